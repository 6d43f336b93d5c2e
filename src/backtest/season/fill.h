/* A day's power at every reserve step. Where production was measured more coarsely, the plant's model fills
 * it in, and each measured mean is kept exactly. */
#ifndef GB_BACKTEST_SEASON_FILL_H
#define GB_BACKTEST_SEASON_FILL_H

#include "backtest/season/season.h"

typedef struct {
    const gb_curve *curve;
    gb_timing timing; /* the meter's, whose steps may be shorter than the reserve's */
    gb_wind wind;
    gb_power_sampler *sampler; /* NULL where the measurements are held */
    double *measured_mw;       /* [step of the day] */
    size_t *row_ends;          /* [step of the day]: the step after its measurement's last */
    double *lanes_mw;          /* [step of the day][GB_BLOCK] */
} gb_fill;

/* `day` is the day as it came. Must not be moved. */
gb_status gb_fill_create(const gb_season *season, const gb_planner *day, gb_fill *fill, gb_error *error);

/* One block of signals, [GB_BLOCK][step of the day]; or the one signal, where the measurements are held. */
gb_status gb_fill_block(gb_fill *fill, size_t block, double *power_mw, gb_error *error);

#endif

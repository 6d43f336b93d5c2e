/* A day's power at every reserve step. Where production was measured more coarsely, the plant's model fills
 * it in, and each measured mean is kept exactly. */
#ifndef GB_BACKTEST_SEASON_FILL_H
#define GB_BACKTEST_SEASON_FILL_H

#include "backtest/season/season.h"

enum { GB_MOST_FILLED_AHEAD_BYTES = 32 << 20 };

typedef struct {
    const gb_season *season;
    gb_timing timing; /* of the plant with the finest meter, whose steps may be shorter than the reserve's */
    size_t plant_count;
    struct gb_plant_fill *plants;
    double *lanes_mw; /* [step of the day][GB_BLOCK] */
    double *plant_mw; /* [GB_BLOCK][step of the day]: a pool's plants are filled in one by one, and summed */
    /* The same: the share of a pool's floor that holds. A plant below its own takes no room from the others.
     * NULL for a lone plant, or without a floor. */
    double *floor_share;
    double floor_mw;
    size_t ready_blocks;
    double *ready_mw; /* [block][GB_BLOCK][step of the day], of those that were made ahead */
} gb_fill;

/* `day` is the day as it came. Must not be moved. */
gb_status gb_fill_create(const gb_season *season, const gb_planner *day, gb_fill *fill, gb_error *error);

/* Makes the first blocks now, as many as take little memory. */
gb_status gb_fill_ahead(gb_arena *arena, gb_fill *fill, gb_error *error);

/* One block of signals, [GB_BLOCK][step of the day]; or the one signal, where all measurements are held. */
gb_status gb_fill_block(gb_fill *fill, size_t block, double *power_mw, gb_error *error);

#endif

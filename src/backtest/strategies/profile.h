/* The daily profile of energy bids that earns most on a sample of days (Giannitrapani et al., section 3). */
#ifndef GB_BACKTEST_STRATEGIES_PROFILE_H
#define GB_BACKTEST_STRATEGIES_PROFILE_H

#include "backtest/strategies/newsvendor.h"
#include "base/arena.h"
#include "settle/case.h"

/* The intervals of the sample's days, one after another. */
typedef struct {
    size_t count, times_of_day;
    double interval_h, rated_mw;
    const double *power_mw;
    const size_t *time_of_day;
    const gb_imbalance_costs *costs; /* [time of day] */
    const double *energy_price;      /* [time of day] */
} gb_profile_sample;

/* Each time of day's optimal quantile (3.13) and, from there, the best bids beside a battery (3.18).
 * `count` is at least 1, and `bids_mw` is [time of day]. */
gb_status gb_profile_optimise(gb_arena *arena, const gb_profile_sample *sample, const gb_battery *battery,
                              double *bids_mw, gb_error *error);

#endif

/* A pool's production and point forecast: the sums of its plants'. Quantiles do not add up, so the pool's
 * `backtest.quantile_forecast` is one power: the sum of the means of whichever forecast each plant bids on.
 * Behind it, `values[1]` says how uncertain those forecasts are together (input/series_sum.h). */
#ifndef GB_PLAN_POOL_HISTORY_H
#define GB_PLAN_POOL_HISTORY_H

#include "plan/day/series.h"

/* `read` gives one plant's series, as gb_plan_whole_series does. Refuses by name plants that share no time.
 */
typedef gb_status gb_plan_series_reader(const gb_planner *planner, const char *path,
                                        const gb_key_series **whole, gb_error *error);
gb_status gb_plan_sum_series(const gb_planner *planner, const char *path, gb_plan_series_reader *read,
                             gb_key_series *sum, gb_error *error);

#endif

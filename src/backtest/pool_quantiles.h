/* A pool's quantile forecast, for the strategies that bid on one. Its plants' quantiles do not add up, so
 * each day's are those that the planner finds for the total at that day's gate. */
#ifndef GB_BACKTEST_POOL_QUANTILES_H
#define GB_BACKTEST_POOL_QUANTILES_H

#include "backtest/history.h"

/* Replaces the history's track, which holds the summed forecast. Days with too little past get none. */
gb_status gb_history_add_pool_quantiles(const gb_planner *planner, gb_history *history, gb_error *error);

#endif

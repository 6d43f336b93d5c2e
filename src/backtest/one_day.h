/* One day of a season's study, for `gustbid bid` and `gustbid run`. */
#ifndef GB_BACKTEST_ONE_DAY_H
#define GB_BACKTEST_ONE_DAY_H

#include "plan/planner.h"

/* Refuses what a replay would, and readies the planner to bid as the replay would on `market.day`. If it
 * `solves`, a study that recalibrates will replay the days before. */
gb_status gb_one_day_prepare(gb_planner *planner, bool solves, bool settles, gb_error *error);

#endif

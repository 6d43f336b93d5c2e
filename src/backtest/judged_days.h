/* Chooses the days that a replay judges, and says why others are left out. */
#ifndef GB_BACKTEST_JUDGED_DAYS_H
#define GB_BACKTEST_JUDGED_DAYS_H

#include "backtest/plan.h"

/* Fills in the case's span and its judged days. Its history and its season must have been planned. */
gb_status gb_backtest_choose_days(const gb_planner *planner, gb_backtest_case *study_case, gb_error *error);

/* The same up to and including `last_date`, without warnings. There may be no such days. */
gb_status gb_backtest_choose_days_until(const gb_planner *planner, int64_t last_date,
                                        gb_backtest_case *study_case, gb_error *error);

#endif

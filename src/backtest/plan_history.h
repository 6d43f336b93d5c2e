/* Reads a study's files and joins them by time. */
#ifndef GB_BACKTEST_PLAN_HISTORY_H
#define GB_BACKTEST_PLAN_HISTORY_H

#include "backtest/history.h"
#include "plan/planner.h"

/* Has the tracks that the study's strategies need, and ends with the production. */
gb_status gb_backtest_history(const gb_planner *planner, const gb_history **history, gb_error *error);

/* The study key that a track comes from. */
const char *gb_track_key(const gb_study *study, gb_track_name name);

/* Whether `optimised` is among the strategies, or decides the study's one day. */
bool gb_backtest_optimises(const gb_study *study);

#endif

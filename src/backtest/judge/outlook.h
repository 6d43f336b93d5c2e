/* Scores the outlooks of a replay's days against what those days earned. */
#ifndef GB_BACKTEST_JUDGE_OUTLOOK_H
#define GB_BACKTEST_JUDGE_OUTLOOK_H

#include "backtest/record.h"
#include "backtest/replay.h"

/* Into the row of the day that begins at a position among the judged periods. NaN where there is none. */
void gb_outlook_copy(const gb_backtest_case *study_case, const gb_replay *replay, size_t position,
                     gb_day_row *day);

void gb_outlook_score(const gb_day_row *days, size_t count, gb_summary_row *summary);

/* The columns are left out unless some case asks for the outlook. */
void gb_outlook_omit_if_unscored(const gb_backtest_plan *plan, gb_backtest_record *record);

#endif

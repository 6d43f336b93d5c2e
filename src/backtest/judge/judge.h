/* Settles the replays against what happened, and compares them. */
#ifndef GB_BACKTEST_JUDGE_JUDGE_H
#define GB_BACKTEST_JUDGE_JUDGE_H

#include "backtest/record.h"
#include "backtest/replay.h"

/* Fills all of the record but its provenance. */
gb_status gb_backtest_judge(gb_arena *arena, const gb_backtest_plan *plan, const gb_replay *replays,
                            size_t count, gb_backtest_record *record, gb_error *error);

#endif

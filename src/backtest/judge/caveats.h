/* What the evidence behind a replay's optimised bids cannot show. */
#ifndef GB_BACKTEST_JUDGE_CAVEATS_H
#define GB_BACKTEST_JUDGE_CAVEATS_H

#include "backtest/plan.h"

/* `caveats` is [case]: those of its last judged day, which has the most history behind it. Where that has
 * none, they are those of the first day, which has the least. */
gb_status gb_backtest_caveats(gb_arena *arena, const gb_backtest_plan *plan, const char *const **caveats,
                              gb_error *error);

#endif

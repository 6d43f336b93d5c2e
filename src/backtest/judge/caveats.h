/* What the evidence behind a replay's optimised bids cannot show. */
#ifndef GB_BACKTEST_JUDGE_CAVEATS_H
#define GB_BACKTEST_JUDGE_CAVEATS_H

#include "backtest/plan.h"
#include "backtest/record.h"

/* Sets the judged record's caveats. A case has those of its last judged day, which has the most history
 * behind it. Where that has none, they are those of the first day, which has the least. Those of the market
 * follow. */
gb_status gb_backtest_caveats(gb_arena *arena, const gb_backtest_plan *plan, gb_backtest_record *record,
                              gb_error *error);

#endif

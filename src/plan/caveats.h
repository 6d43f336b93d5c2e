/* What the evidence behind a day's bids cannot show, for the answer of `bid`, `run` and a replay alike. */
#ifndef GB_PLAN_CAVEATS_H
#define GB_PLAN_CAVEATS_H

#include "plan/planner.h"

/* Whole sentences, or "" where there is nothing to say. Only if some bid `lacks_reserve` does it ask whether
 * the signals were too few to certify any, which solves the bids unless they are at hand. */
gb_status gb_plan_caveats(const gb_planner *planner, bool lacks_reserve, const char **sentences,
                          gb_error *error);

#endif

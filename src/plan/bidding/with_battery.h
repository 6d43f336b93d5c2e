/* Bids that count on the battery: `bidding.use_battery`.
 *
 * The solvers know no battery. So they bid at a looser level than the limit, and in-sample days that are
 * settled with and without the battery tell how much looser it may be. Over the day's time sold, let the bids
 * of a level fail the share `covered` with the battery and `bare` without it. The level passes if
 *
 *   level x covered / bare <= limit
 *
 * by more than the days' sampling error. That credits the battery only with the failures that it prevents.
 * Testing `covered` alone would credit the smallest battery with the slack of the periods in which the limit
 * does not bind. A model that knows no gusts may fail more than its level, so there covered <= limit must
 * hold too. */
#ifndef GB_PLAN_BIDDING_WITH_BATTERY_H
#define GB_PLAN_BIDDING_WITH_BATTERY_H

#include "plan/bidding/bidding.h"

/* Replaces the bids that were solved without the task's battery. No reserve bid gets smaller. */
gb_status gb_bids_count_on_battery(const gb_planner *planner, const gb_bidding *bidding,
                                   gb_solved_bids *solved, gb_error *error);

#endif

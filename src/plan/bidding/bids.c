/* A case's bids: those of the solvers, or larger ones that count on a battery. */
#include "plan/bidding/with_battery.h"

static gb_status make_bids(const gb_planner *planner, void *part, gb_error *error) {
    const gb_bidding *bidding;
    const gb_solved_bids *plain;
    GB_TRY(gb_plan_bidding(planner, &bidding, error));
    GB_TRY(gb_plan_plain_bids(planner, &plain, error));
    *(gb_solved_bids *)part = *plain;
    return bidding->counts_on_battery ? gb_bids_count_on_battery(planner, bidding, part, error) : GB_OK;
}

gb_status gb_plan_bids(const gb_planner *planner, const gb_solved_bids **solved, gb_error *error) {
    GB_PLAN_ONCE(planner, make_bids, solved, error);
}

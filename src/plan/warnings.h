/* Studies that are valid, but whose answer is likely not the one that the user is after. */
#ifndef GB_PLAN_WARNINGS_H
#define GB_PLAN_WARNINGS_H

#include "bid/problem.h"
#include "plan/planner.h"

/* Of bids that the plant cannot make, penalties that reward failing, and a product on the wrong grid. */
gb_status gb_plan_warn_of_market(const gb_planner *planner, gb_error *error);

/* Of turbulence that the reserve step hides. */
gb_status gb_plan_warn_of_wind(const gb_planner *planner, const gb_wind *wind, gb_error *error);

/* Of a bidder who knows too much, or whom the prices drive to bid everything or nothing. */
gb_status gb_plan_warn_of_bidder(const gb_planner *planner, const gb_bid_problem *day, gb_error *error);

#endif

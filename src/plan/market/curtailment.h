/* What the bidder expects of curtailment. It pays on the days whose imbalance price is negative, which the
 * mean price hides. A battery's charging turns on those days' prices too. */
#ifndef GB_PLAN_MARKET_CURTAILMENT_H
#define GB_PLAN_MARKET_CURTAILMENT_H

#include "bid/problem.h"
#include "plan/planner.h"

/* Gives the day's prices their negative parts, if the plant curtails and either the bidder looks back or the
 * plant acts late. */
gb_status gb_plan_expect_curtailment(const gb_planner *planner, gb_bid_problem *day, gb_error *error);

/* [period]: the day's prices with one draw for each of the days that the bidder expects, or with none if it
 * knows its imbalance prices. Only those differ between the draws, whatever prices the study settles on. */
gb_status gb_plan_expect_price_days(const gb_planner *planner, const gb_bid_problem *day,
                                    const gb_prices **prices, gb_error *error);

#endif

/* A balancing market's calls and depth: in which intervals the regulating price calls the reserve, and how
 * much of it the operator buys. */
#ifndef GB_PLAN_MARKET_BALANCING_H
#define GB_PLAN_MARKET_BALANCING_H

#include "plan/day/past_days.h"

/* One way in which the delivery day turns out. */
typedef struct {
    const double *energy; /* [period]: the day-ahead price, without a premium */
    /* The past day that stands in for what the gate hides. With NULL the calls are the means over the
     * history, and the volume bounds nothing. */
    const int64_t *date;
    bool expected; /* by the bidder, whose own `bidding.prices` come first */
} gb_price_day;

/* Adds the calls and the volume to `prices`, [period], which hold the day's other prices. */
gb_status gb_plan_balancing(const gb_planner *planner, const gb_rules *rules, const gb_price_day *day,
                            gb_prices *prices, gb_error *error);

/* Adds the series that a past day must have whole, if it is to stand in. */
gb_status gb_plan_list_balancing(const gb_planner *planner, gb_past_days *days, gb_error *error);

/* Whether the bidder reads the regulating prices that came on the delivery day. */
gb_status gb_plan_foresees_calls(const gb_planner *planner, bool *foresees, gb_error *error);

#endif

/* The imbalance prices as the plant learns of them: `market.price_delay_min` late. */
#ifndef GB_PLAN_MARKET_LATE_PRICES_H
#define GB_PLAN_MARKET_LATE_PRICES_H

#include "plan/market/balancing.h"
#include "plan/market/past_prices.h"

/* Adds the late prices to `prices`, [period], which hold the day's own. Without a delay in the study they are
 * GB_USUAL_PRICE_DELAY_MIN late, and only show what foresight is worth. */
gb_status gb_plan_late_prices(const gb_planner *planner, const gb_price_day *day, gb_prices *prices,
                              gb_error *error);

/* What the first `lag` intervals of a day act on. */
typedef struct {
    size_t lag;
    double *prices[GB_IMBALANCE_SIDES]; /* [interval], without a premium */
} gb_evening_prices;

/* The end of the day before. It needs only the first of `day->energy`. */
gb_status gb_plan_evening_prices(const gb_planner *planner, const gb_price_day *day, gb_evening_prices *found,
                                 gb_error *error);

/* How many imbalance intervals back the last price lies that is old enough. */
size_t gb_plan_late_intervals(const gb_planner *planner, double interval_s);

#endif

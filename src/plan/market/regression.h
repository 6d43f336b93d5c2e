/* A forecast of the day-ahead energy price, by least squares over some past days. For day j and period t:
 *
 *   price(j, t) = b0 + b1 price(j - 1, t) + b2 mean_t price(j - 1, t) + b3 mean_{k = 1..7} price(j - k, t)
 *                    + b4 power(j, t) + b5 power(j - 1, t)
 *
 * `power` is a season's forecast of its output. A study without a history has no such terms. */
#ifndef GB_PLAN_MARKET_REGRESSION_H
#define GB_PLAN_MARKET_REGRESSION_H

#include "plan/planner.h"

typedef struct {
    const double *of_delivery; /* [period] */
    const double *of_past; /* [day][period], each from the other days, so that its error is not flattered */
} gb_price_regression;

/* `dates` are days with whole prices, the latest first. With too few of them, it forecasts their means. */
gb_status gb_plan_regress_energy_price(const gb_planner *planner, const int64_t *dates, size_t days,
                                       gb_price_regression *regression, gb_error *error);

#endif

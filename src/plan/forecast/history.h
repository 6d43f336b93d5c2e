/* The forecast of a season's study: quantiles of power, from its history. */
#ifndef GB_PLAN_FORECAST_HISTORY_H
#define GB_PLAN_FORECAST_HISTORY_H

#include "plan/planner.h"

/* One quantile is a certainty. */
typedef struct {
    size_t count;
    const double *levels;
    const double *mw; /* [period][quantile], rising, between 0 and the rated power */
    size_t errors;    /* that each period's were taken from; 0 if they were given */
} gb_power_quantiles;

/* `backtest.quantile_forecast`, or else the point forecast dressed with its errors. Once the day is
 * delivered, each period's measured mean. */
gb_status gb_plan_power_quantiles(const gb_planner *planner, const gb_power_quantiles **quantiles,
                                  gb_error *error);

#endif

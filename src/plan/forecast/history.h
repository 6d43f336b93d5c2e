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

/* The key that those quantiles come from. For a pool, see plan/pool/history.h. */
const char *gb_plan_power_forecast_key(const gb_planner *planner);

/* [day][period]: that forecast as one power, the mean of its columns. NaN where it is missing. */
gb_status gb_plan_forecast_power_on(const gb_planner *planner, const int64_t *dates, size_t days,
                                    double **power_mw, gb_error *error);

/* [day][period]: today's forecast at the rank that the output of some whole past days had in its own. What
 * an output lay beyond its forecast's ends is added. */
gb_status gb_plan_ranked_powers(const gb_planner *planner, const int64_t *dates, size_t days,
                                double **power_mw, gb_error *error);

#endif

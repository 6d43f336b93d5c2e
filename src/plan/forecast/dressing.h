/* Quantiles for a point forecast, from the errors that similar forecasts made before the gate. A pool's
 * summed forecast is dressed too, with each error scaled by how uncertain its plants' forecasts were. */
#ifndef GB_PLAN_FORECAST_DRESSING_H
#define GB_PLAN_FORECAST_DRESSING_H

#include "plan/forecast/history.h"

enum { GB_LEAST_ERROR_DAYS = 7 };

gb_status gb_plan_dress_point_forecast(const gb_planner *planner, double rated_mw,
                                       gb_power_quantiles *quantiles, gb_error *error);

/* The level of each output's error among the errors that dress its forecast today. All arrays are [count]. */
gb_status gb_plan_rank_errors(const gb_planner *planner, const double *forecast_mw, const double *output_mw,
                              size_t count, double *ranks, gb_error *error);

#endif

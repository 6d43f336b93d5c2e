/* Quantiles for a point forecast, from the errors that similar forecasts made before the gate. */
#ifndef GB_PLAN_FORECAST_DRESSING_H
#define GB_PLAN_FORECAST_DRESSING_H

#include "plan/forecast/history.h"

enum { GB_LEAST_ERROR_DAYS = 7 };

gb_status gb_plan_dress_point_forecast(const gb_planner *planner, double rated_mw,
                                       gb_power_quantiles *quantiles, gb_error *error);

#endif

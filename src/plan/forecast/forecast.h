/* The `forecast` section: what bids are made from. */
#ifndef GB_PLAN_FORECAST_FORECAST_H
#define GB_PLAN_FORECAST_FORECAST_H

#include "forecast/forecast.h"
#include "plan/planner.h"

/* Whether the study forecasts the wind at all. */
bool gb_plan_has_forecast(const gb_planner *planner);

/* `forecasts` is [period]. Refuses a study without one. */
gb_status gb_plan_forecast(const gb_planner *planner, const gb_forecast **forecasts, gb_error *error);

/* The same, but for `bidding.model: distribution`, where `forecast.histogram` or `forecast.model` comes
 * first. Where that model's forecast has no bins, its scenarios stand for the powers within the period. */
gb_status gb_plan_forecast_to_bid_on(const gb_planner *planner, const gb_forecast **forecasts,
                                     gb_error *error);

#endif

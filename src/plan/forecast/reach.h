/* How far into its lower tail a forecast is evidence, and what to say of a risk limit that lies further out.
 */
#ifndef GB_PLAN_FORECAST_REACH_H
#define GB_PLAN_FORECAST_REACH_H

#include "forecast/forecast.h"
#include "plan/planner.h"

typedef struct {
    const char *words; /* a sentence without its capital and full stop; NULL if every limit is within reach */
    double limit;      /* the highest that is not */
    bool extrapolated; /* the forecast is of quantiles, whose tail was continued to reach that limit */
} gb_overreach;

/* `forecasts` is [period]. */
gb_status gb_plan_overreach(const gb_planner *planner, const gb_forecast *forecasts, bool certified,
                            gb_overreach *overreach, gb_error *error);

/* Appends how often the output fell below that level of its own day's forecast, in the last year before the
 * gate. It needs a season's study, and appends nothing if no such period is known. */
gb_status gb_plan_describe_past_tail(const gb_planner *planner, double level, gb_text *text, gb_error *error);

#endif

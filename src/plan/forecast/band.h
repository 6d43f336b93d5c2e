/* The forecast as a band of power, for a day's chart. */
#ifndef GB_PLAN_FORECAST_BAND_H
#define GB_PLAN_FORECAST_BAND_H

#include "plan/planner.h"

enum { GB_BAND_LOW, GB_BAND_MEDIAN, GB_BAND_HIGH, GB_BAND_LEVELS };
static const double gb_band_levels[GB_BAND_LEVELS] = {0.1, 0.5, 0.9};

/* `power_mw` is [level][period], of each period's mean power. It is NULL without a forecast. */
gb_status gb_plan_forecast_band(const gb_planner *planner, const double **power_mw, gb_error *error);

#endif

/* Warns where a long reserve step distorts revenue. The `site` generator is metered between its steps, and
 * recorded power is averaged as a meter would, so neither is concerned. */
#ifndef GB_PLAN_WIND_COARSE_STEPS_H
#define GB_PLAN_WIND_COARSE_STEPS_H

#include "input/recording.h"
#include "plan/planner.h"

/* The `rescaled` generator gives its steps the whole turbulence, however few they are. That inflates
 * imbalance. This reads the prices, so a part that sweeps of prices should share must not call it. */
gb_status gb_plan_warn_of_coarse_gusts(const gb_planner *planner, const gb_wind *wind, gb_error *error);

/* Measured speeds are averaged within a step before they meet the power curve, which is not linear. */
gb_status gb_plan_warn_of_averaged_speeds(const gb_planner *planner, const char *section,
                                          const gb_recording *recording, gb_error *error);

#endif

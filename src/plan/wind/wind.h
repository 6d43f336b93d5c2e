/* The pieces of a gb_wind that the settled wind (gb_plan_wind) and the in-sample wind have in common. */
#ifndef GB_PLAN_WIND_WIND_H
#define GB_PLAN_WIND_WIND_H

#include "plan/wind/shape.h"

/* All of the settled wind but its seed, so that a sweep over seeds makes it once. */
gb_status gb_plan_unseeded_wind(const gb_planner *planner, const gb_wind **wind, gb_error *error);

/* The same for a wind that bids learn from, as in_sample.h describes it: in sample, or for calibration. */
gb_status gb_plan_unseeded_wind_to_learn(const gb_planner *planner, gb_stream stream, size_t signals,
                                         gb_wind *wind, gb_error *error);

/* Draws the means from the unreduced forecast. */
gb_status gb_plan_forecast_means(const gb_planner *planner, gb_wind *wind, gb_error *error);

/* Sets the kind of wind and what its generator needs. `path` is the key that names the model. */
gb_status gb_plan_generator(const gb_planner *planner, const char *path, gb_wind *wind, gb_error *error);

#endif

/* How many turbines there are, and where they stand. */
#ifndef GB_PLAN_WIND_FARM_H
#define GB_PLAN_WIND_FARM_H

#include "plan/planner.h"
#include "signal/plant/farm.h"

/* The rows of `turbine.layout`, or else `turbine.count`. */
gb_status gb_plan_turbine_count(const gb_planner *planner, size_t *count, gb_error *error);

gb_status gb_plan_farm_distances(const gb_planner *planner, gb_farm_distances *farm, gb_error *error);

gb_status gb_plan_outages(const gb_planner *planner, gb_outages *outages, gb_error *error);

#endif

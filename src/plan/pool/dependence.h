/* How the forecast errors of a pool's plants go together: by `forecast.plant_correlation`, or as they did. */
#ifndef GB_PLAN_POOL_DEPENDENCE_H
#define GB_PLAN_POOL_DEPENDENCE_H

#include "plan/planner.h"
#include "signal/wind/copula.h"

bool gb_plan_learns_copula(const gb_planner *planner);

gb_status gb_plan_copula(const gb_planner *planner, const gb_copula **copula, gb_error *error);

#endif

/* What a case's battery costs. */
#ifndef GB_PLAN_BATTERY_COST_H
#define GB_PLAN_BATTERY_COST_H

#include "plan/planner.h"

/* For each hour, of 8760 in a year. NaN if no case of the study gives a cost. A battery of no size costs
 * nothing. */
gb_status gb_plan_battery_cost(const gb_planner *planner, double *cost_per_h, gb_error *error);

#endif

/* What the history tells of how the plants' forecast errors go together. */
#ifndef GB_PLAN_POOL_PAST_ERRORS_H
#define GB_PLAN_POOL_PAST_ERRORS_H

#include "plan/day/lack.h"
#include "plan/planner.h"
#include "signal/wind/copula.h"

/* From the last year of hours before the gate in which every plant has its production and its forecast:
 * where each plant's output ranked among the outcomes that its forecast allowed. */
gb_status gb_plan_past_copula(const gb_planner *planner, gb_copula *copula, gb_error *error);

/* Of the plants' forecasts and past errors. */
gb_status gb_plan_pool_lack(const gb_planner *planner, gb_day_lack *lack, gb_error *error);

#endif

/* The winds of a study: its one plant's, or the sum of a pool's. */
#ifndef GB_PLAN_POOL_WIND_H
#define GB_PLAN_POOL_WIND_H

#include "plan/planner.h"

/* `plan` makes one plant's wind. Either all plants follow the same past days, or none does. */
typedef gb_status gb_plant_wind(const gb_planner *plant, const void *context, gb_wind *wind, gb_error *error);
gb_status gb_plan_join_winds(const gb_planner *planner, gb_plant_wind *plan, const void *context,
                             gb_wind *wind, gb_error *error);

#endif

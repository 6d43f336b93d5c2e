/* Each plant of a pool as it would bid on its own, to tell what pooling adds. */
#ifndef GB_PLAN_POOL_ALONE_H
#define GB_PLAN_POOL_ALONE_H

#include "plan/planner.h"

/* How many plants are compared: none without `plants`, or with fixed bids. */
size_t gb_plan_alone_count(const gb_planner *planner);

/* The same over all cases of the sweep. Refuses too many. */
gb_status gb_plan_count_alone(const gb_planner *planner, size_t *count, gb_error *error);

/* The plant has a part of the pool's battery, by its rated power. It has a log of its own, since the pool's
 * has told all that there is to tell. */
gb_status gb_plan_alone(const gb_planner *planner, size_t index, gb_planner *alone, gb_error *error);

#endif

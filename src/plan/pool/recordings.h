/* Plants that play their recordings as they were. No forecast joins those: the weather that they shared does,
 * so they must all be played at the same moments. */
#ifndef GB_PLAN_POOL_RECORDINGS_H
#define GB_PLAN_POOL_RECORDINGS_H

#include "plan/planner.h"
#include "signal/source/pool.h"

/* Whether the plants' winds are all such recordings. Refuses a pool in which only some are, or whose
 * recordings are not of the same moments. */
gb_status gb_plan_check_simultaneous(const gb_planner *planner, const gb_pool_plant *plants,
                                     bool *as_recorded, gb_error *error);

#endif

/* The results that have been corrected since the first release. A job must not mix numbers from before and
 * after a correction, so it starts afresh if its checkpoint is older than one that touches its study. */
#ifndef GB_RUN_CHECKPOINT_CORRECTIONS_H
#define GB_RUN_CHECKPOINT_CORRECTIONS_H

#include "plan/plan.h"

size_t gb_correction_count(void);

/* Whether this correction touches the study. `plan` is NULL for all jobs but `run`. */
gb_status gb_correction_touches(size_t number, const gb_planner *planner, const gb_plan *plan, bool *touched,
                                gb_error *error);

#endif

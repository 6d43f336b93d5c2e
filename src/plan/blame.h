/* Puts the place of a study's key before the message of a call that failed. */
#ifndef GB_PLAN_BLAME_H
#define GB_PLAN_BLAME_H

#include "plan/planner.h"

/* Passes on the status of a call that knows no study; a refusal gets the place of the key at `path`. */
static inline gb_status gb_plan_blame(const gb_planner *planner, const char *path, gb_status status,
                                      gb_error *error) {
    return gb_study_blame_status(&planner->study, path, status, error);
}

#endif

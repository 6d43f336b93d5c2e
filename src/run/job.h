/* The main job: the ranks solve the bids and settle them, in batches that they share or take whole. */
#ifndef GB_RUN_JOB_H
#define GB_RUN_JOB_H

#include "plan/plan.h"
#include "run/frame.h"
#include "settle/outcome.h"

/* Results from before the main job, such as a search's trials, which its checkpoints must keep. Their owner
 * reads them back. */
typedef struct {
    void *owner;
    gb_status (*store)(void *owner, gb_checkpoint *checkpoint,
                       gb_error *error); /* NULL if there is nothing */
} gb_job_preface;

/* Every rank calls this, and only rank 0 has a plan. That rank gets `outcomes`, [case]. */
gb_status gb_job_run(gb_plan *plan, gb_frame *frame, gb_job_preface preface, const gb_case_outcome **outcomes,
                     gb_error *error);

#endif

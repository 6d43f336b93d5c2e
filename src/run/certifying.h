/* Solves bids ahead of the main job, where their certificates take long. The ranks share each count of the
 * calibration signals, and a checkpoint keeps the count in progress and every bid that is solved. */
#ifndef GB_RUN_CERTIFYING_H
#define GB_RUN_CERTIFYING_H

#include "bid/calibration.h"
#include "run/job.h"

typedef struct {
    gb_plan *plan;
    gb_frame *frame;
    gb_job_preface before; /* what came before this stage */
    bool all_bids; /* no main job follows, so rank 0 also solves the other bids, and fills the cases */
    /* Its own. */
    gb_calibration *count; /* in progress, or NULL */
    size_t blocks, blocks_done;
    uint64_t place; /* of the checkpoint that is being written or read */
} gb_certifying;

/* Every rank calls this, and only rank 0 has a plan. */
gb_status gb_certifying_run(gb_certifying *stage, gb_error *error);

/* What the main job's checkpoints must keep of this stage and the one before. */
gb_job_preface gb_certifying_preface(gb_certifying *stage);

#endif

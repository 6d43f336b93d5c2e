/* Where batches are many and short, each is an errand that one rank settles whole. Only that rank sets it up,
 * and no tally is merged.
 *
 * Such a batch is never stored half done. A rank gives it back if it would take too long, if it fails, or if
 * the rank is told to stop. The ranks then share it by blocks, which also is where checkpoints are written.
 */
#ifndef GB_RUN_WHOLE_BATCHES_H
#define GB_RUN_WHOLE_BATCHES_H

#include "run/frame.h"
#include "run/queue.h"

/* For rank 0, which leads the others (summons.h). It moves the queue on through its solved cases, until a
 * checkpoint is due or a batch is `given_back`. */
gb_status gb_whole_batches_deal(gb_case_queue *queue, gb_frame *frame, bool *given_back, gb_error *error);

#endif

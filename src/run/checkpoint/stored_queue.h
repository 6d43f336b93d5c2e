/* What a run's checkpoint holds of its cases: the bids so far, and the finished cases' outcomes. */
#ifndef GB_RUN_CHECKPOINT_STORED_QUEUE_H
#define GB_RUN_CHECKPOINT_STORED_QUEUE_H

#include "run/frame.h"

/* `recounting` says that the batch in progress has outcomes already, and is only refining their tails. */
gb_status gb_queue_store(gb_case_queue *queue, bool recounting, gb_checkpoint *checkpoint, gb_error *error);

/* Fills the queue from the frame's checkpoint. */
gb_status gb_queue_restore(gb_case_queue *queue, gb_frame *frame, gb_error *error);

extern const gb_field gb_bid_fields[];

#endif

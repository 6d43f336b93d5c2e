/* Shares the solving of bids among the ranks, when the workers have no batch to settle.
 *
 * A worker skips a bid if it meets a fault or is told to stop. Rank 0 solves such a bid itself when it needs
 * it, and so reports the fault just as a single rank would. */
#ifndef GB_RUN_SOLVING_H
#define GB_RUN_SOLVING_H

#include "run/queue.h"

/* Rank 0 calls this before each gb_queue_gather, and gb_solving_dismiss at the end, whatever has happened. */
gb_status gb_solving_share(gb_case_queue *queue, gb_error *error);
void gb_solving_dismiss(void);

/* The workers call this, and solve what they are sent until rank 0 dismisses them. */
void gb_solving_serve(void);

#endif

/* Shares the solving of bids among the ranks.
 *
 * A worker skips a bid if it meets a fault or is told to stop. Rank 0 solves such a bid itself when it needs
 * it, and so reports the fault just as a single rank would. */
#ifndef GB_RUN_SOLVING_H
#define GB_RUN_SOLVING_H

#include "run/queue.h"

/* Rank 0, which leads the others (summons.h), calls this before each gb_queue_solve. */
gb_status gb_solving_share(gb_case_queue *queue, gb_error *error);

#endif

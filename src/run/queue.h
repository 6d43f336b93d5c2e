/* The order in which a plan's cases are solved and settled, and how far that has come. Cases that share
 * their wind and frequency form a batch. Rank 0 gathers the next batch, solving its bids, while the workers
 * settle this one. */
#ifndef GB_RUN_QUEUE_H
#define GB_RUN_QUEUE_H

#include "plan/memory.h"
#include "run/batch_cases.h"
#include "settle/outcome.h"

typedef struct {
    gb_plan *plan;
    gb_hosts hosts;
    size_t loading_warnings; /* how many warnings the plan's log had before any bid was solved */
    size_t count;
    size_t *order; /* case numbers; those of equal conditions stand together, and case 0 is first */
    gb_case_outcome *outcomes; /* in that order */
    /* Places in that order. */
    uint64_t batch_first, batch_end; /* the batch in progress; all cases before it are done */
    size_t next_batch_end;           /* the batch that is being gathered begins at `batch_end` */
    size_t next_batch_bids;
    double next_batch_bytes;
} gb_case_queue;

/* Refuses a plan that cannot fit in memory. */
gb_status gb_queue_create(gb_arena *arena, gb_plan *plan, gb_case_queue *queue, gb_error *error);

gb_case *gb_queue_case(const gb_case_queue *queue, size_t place);

/* Whether one more case belongs in the next batch. */
bool gb_queue_can_gather(const gb_case_queue *queue);
/* Solves that case's bids and adds it. Refuses it if they are too many to fit in memory. */
gb_status gb_queue_gather(gb_case_queue *queue, gb_error *error);
/* Makes the gathered batch the one in progress. */
void gb_queue_advance(gb_case_queue *queue);

/* Lists the cases of the batch in progress, to be sent to the workers. */
gb_status gb_queue_batch(gb_arena *arena, const gb_case_queue *queue, gb_batch_cases *batched,
                         gb_error *error);

#endif

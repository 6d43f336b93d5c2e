/* The order in which a plan's cases are solved and settled, and how far that has come. Cases that share
 * their wind and frequency form a batch. */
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
    gb_case_outcome *outcomes; /* in that order; a case has its arrays once its batch has begun */
    /* Places in that order. */
    uint64_t batch_first, batch_end; /* the batch in progress; all cases before it are done */
    size_t solved_end;
} gb_case_queue;

/* Refuses a plan that cannot fit in memory. */
gb_status gb_queue_create(gb_arena *arena, gb_plan *plan, gb_case_queue *queue, gb_error *error);

gb_case *gb_queue_case(const gb_case_queue *queue, size_t place);

/* Solves the bids of the case at `solved_end`. Refuses them if they are too many to fit in memory. */
gb_status gb_queue_solve(gb_case_queue *queue, gb_error *error);

/* A batch closes at this many distinct bids, which is 16 MB of histograms. */
enum { GB_BATCH_BIDS = 1024 };

/* Solved cases that stand together, with their distinct bids and the memory that those take. */
typedef struct {
    size_t first, end, bids;
    double bytes;
} gb_case_span;

/* Whether the next case, solved or not, belongs in one batch with these. */
bool gb_queue_joins(const gb_case_queue *queue, const gb_case_span *span, size_t most_bids);
void gb_queue_extend(const gb_case_queue *queue, gb_case_span *span);
/* The batch that begins at a place. */
gb_case_span gb_queue_cut(const gb_case_queue *queue, size_t first, size_t most_bids);

/* Makes the cases from `batch_end` to `end` the batch in progress. */
gb_status gb_queue_begin(gb_case_queue *queue, size_t end, gb_error *error);

/* Lists a batch's cases, to be sent to workers. */
gb_status gb_queue_batch(gb_arena *arena, const gb_case_queue *queue, gb_case_span span,
                         gb_batch_cases *batched, gb_error *error);

#endif

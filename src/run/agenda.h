/* The order in which a plan's cases are solved and settled, and how far that has come. */
#ifndef GB_RUN_AGENDA_H
#define GB_RUN_AGENDA_H

#include "plan/memory.h"
#include "run/parcel.h"
#include "settle/outcome.h"

typedef struct {
    gb_plan *plan;
    gb_node node;
    size_t loading_warnings; /* those of the plan's log that came before any solving */
    size_t count;
    size_t *order;             /* case numbers; those of one scene stand together, and case 0 is first */
    gb_case_outcome *outcomes; /* in that order */
    /* Places in that order. */
    uint64_t batch_first, batch_end; /* the batch at hand; all before it are done */
    size_t next_batch_end;           /* the batch that is being gathered begins at `batch_end` */
    size_t next_batch_cells;
    double next_batch_bytes;
} gb_agenda;

/* Refuses a plan that cannot fit in memory, as gb_agenda_gather does a case whose bids turn out too many. */
gb_status gb_agenda_create(gb_arena *arena, gb_plan *plan, gb_agenda *agenda, gb_error *error);

gb_case *gb_agenda_case(const gb_agenda *agenda, size_t place);

/* Whether one more case belongs in the next batch. */
bool gb_agenda_can_gather(const gb_agenda *agenda);
/* Solves that case's bids. */
gb_status gb_agenda_gather(gb_agenda *agenda, gb_error *error);
/* Makes the gathered batch the one at hand. */
void gb_agenda_advance(gb_agenda *agenda);

gb_status gb_agenda_parcel(gb_arena *arena, const gb_agenda *agenda, gb_parcel *parcel, gb_error *error);

#endif

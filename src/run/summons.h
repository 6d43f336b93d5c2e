/* Parts of a job in which rank 0 goes its own way, and summons the workers whenever it has work to share.
 * Meanwhile they also do its errands (base/errands.h). */
#ifndef GB_RUN_SUMMONS_H
#define GB_RUN_SUMMONS_H

#include "base/errands.h"

typedef gb_status gb_team_part(void *context, gb_error *error);

/* Every rank calls this. Rank 0 runs `lead`, and all get its status. */
gb_status gb_summons_lead(gb_team_part *lead, void *context, gb_error *error);

/* For rank 0 within `lead`: every worker runs `duty` on its own context. What that gives is not heard, so the
 * ranks must agree on any fault within it. */
void gb_summon(gb_team_part *duty);

/* How many ranks do errands. */
size_t gb_summons_errand_ranks(void);

#endif

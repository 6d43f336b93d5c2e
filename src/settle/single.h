/* Settles one case on one rank: the same bits as `gustbid run`, with no MPI. */
#ifndef GB_SETTLE_SINGLE_H
#define GB_SETTLE_SINGLE_H

#include "settle/case.h"
#include "settle/outcome.h"

/* Only the outcome's arrays stay in the arena. */
gb_status gb_case_settle(gb_arena *arena, const gb_case *study_case, gb_case_outcome *outcome,
                         gb_error *error);

#endif

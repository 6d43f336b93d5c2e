/* How much memory a run takes. */
#ifndef GB_PLAN_MEMORY_H
#define GB_PLAN_MEMORY_H

#include "plan/memory_need.h"
#include "plan/plan.h"

/* Equal bids are settled once. Until a case is solved, each of its fronts counts as one. */
size_t gb_case_distinct_bids(const gb_case *study_case);
/* What those bids take on one rank. */
double gb_case_bid_bytes(const gb_case *study_case);

/* Of the largest of the first `count` cases. Solving can only raise it. */
gb_memory_need gb_plan_memory_need(const gb_plan *plan, size_t count);
/* Refuses any case from `first` to before `end` that does not fit. */
gb_status gb_plan_check_memory(const gb_plan *plan, size_t first, size_t end, const gb_hosts *hosts,
                               gb_error *error);

#endif

#include "run/queue.h"

#include "run/team.h"

/* A batch closes at this many distinct bids, which is 16 MB of histograms on every rank; or sooner, where
 * very many realisations or steps make each bid large. */
enum { BATCH_BIDS = 1024, BATCH_BYTES = 1 << 27 };

gb_status gb_queue_create(gb_arena *arena, gb_plan *plan, gb_case_queue *queue, gb_error *error) {
    *queue = (gb_case_queue){
        .plan = plan, .hosts = gb_team_hosts(), .loading_warnings = plan->planner.log->warning_count};
    GB_TRY(gb_plan_check_memory(plan, 0, plan->case_count, &queue->hosts, error));
    GB_NEW(arena, queue->order, plan->case_count, error);
    GB_NEW(arena, queue->outcomes, plan->case_count, error);
    for (size_t conditions = 0; conditions < plan->conditions_count; conditions++)
        for (size_t index = 0; index < plan->case_count; index++)
            if (plan->cases[index].conditions_id == conditions)
                queue->order[queue->count++] = index;
    for (size_t place = 0; place < queue->count; place++)
        GB_TRY(gb_case_outcome_create(arena, gb_queue_case(queue, place), &queue->outcomes[place], error));
    return GB_OK;
}

gb_case *gb_queue_case(const gb_case_queue *queue, size_t place) {
    return &queue->plan->cases[queue->order[place]].study_case;
}

bool gb_queue_can_gather(const gb_case_queue *queue) {
    if (queue->next_batch_end == queue->count)
        return false;
    if (queue->next_batch_end == queue->batch_end)
        return true;
    /* A case that asks for a precision has its own number of signals, so it is settled alone. */
    const gb_planned_case *first = &queue->plan->cases[queue->order[queue->batch_end]];
    const gb_planned_case *next = &queue->plan->cases[queue->order[queue->next_batch_end]];
    return next->conditions_id == first->conditions_id && queue->next_batch_bids < BATCH_BIDS &&
           queue->next_batch_bytes < BATCH_BYTES && !gb_case_asks_precision(&first->study_case) &&
           !gb_case_asks_precision(&next->study_case);
}

gb_status gb_queue_gather(gb_case_queue *queue, gb_error *error) {
    const size_t index = queue->order[queue->next_batch_end];
    GB_TRY(gb_plan_solve(queue->plan, index, error));
    GB_TRY(gb_plan_check_memory(queue->plan, index, index + 1, &queue->hosts, error));
    const gb_case *solved = gb_queue_case(queue, queue->next_batch_end++);
    queue->next_batch_bids += gb_case_distinct_bids(solved);
    queue->next_batch_bytes += gb_case_bid_bytes(solved);
    return GB_OK;
}

void gb_queue_advance(gb_case_queue *queue) {
    queue->batch_first = queue->batch_end;
    queue->batch_end = queue->next_batch_end;
    queue->next_batch_bids = 0;
    queue->next_batch_bytes = 0;
}

gb_status gb_queue_batch(gb_arena *arena, const gb_case_queue *queue, gb_batch_cases *batched,
                         gb_error *error) {
    batched->member_count = queue->batch_end - queue->batch_first;
    const bool compared =
        queue->plan->sweep->case_count > 1 && queue->batch_first < queue->plan->sweep->case_count;
    batched->first_case = compared ? gb_queue_case(queue, 0) : NULL;
    batched->members = gb_arena_alloc(arena, batched->member_count, sizeof(gb_case *));
    if (!batched->members)
        return GB_OUT_OF_MEMORY(error);
    for (size_t member = 0; member < batched->member_count; member++)
        batched->members[member] = gb_queue_case(queue, queue->batch_first + member);
    return GB_OK;
}

#include "run/queue.h"

#include "run/team.h"

/* A batch closes early where very many realisations or steps make each bid large. */
enum { BATCH_BYTES = 1 << 27 };

gb_status gb_queue_create(gb_arena *arena, gb_plan *plan, gb_case_queue *queue, gb_error *error) {
    *queue = (gb_case_queue){
        .plan = plan, .hosts = gb_team_hosts(), .loading_warnings = plan->planner.log->warning_count};
    GB_TRY(gb_plan_check_memory(plan, 0, plan->case_count, &queue->hosts, error));
    GB_NEW(arena, queue->order, plan->case_count, error);
    GB_NEW(arena, queue->outcomes, plan->case_count, error);
    size_t *next_place; /* [conditions] */
    GB_NEW(arena, next_place, plan->conditions_count + 1, error);
    for (size_t index = 0; index < plan->case_count; index++)
        next_place[plan->cases[index].conditions_id + 1]++;
    for (size_t conditions = 1; conditions < plan->conditions_count; conditions++)
        next_place[conditions] += next_place[conditions - 1];
    for (; queue->count < plan->case_count; queue->count++)
        queue->order[next_place[plan->cases[queue->count].conditions_id]++] = queue->count;
    return GB_OK;
}

gb_case *gb_queue_case(const gb_case_queue *queue, size_t place) {
    return &queue->plan->cases[queue->order[place]].study_case;
}

gb_status gb_queue_solve(gb_case_queue *queue, gb_error *error) {
    const size_t index = queue->order[queue->solved_end++];
    GB_TRY(gb_plan_solve(queue->plan, index, error));
    return gb_plan_check_memory(queue->plan, index, index + 1, &queue->hosts, error);
}

bool gb_queue_joins(const gb_case_queue *queue, const gb_case_span *span, size_t most_bids) {
    if (span->end == span->first)
        return true;
    /* A case that asks for a precision has its own number of signals, so it is settled alone. */
    const gb_planned_case *first = &queue->plan->cases[queue->order[span->first]];
    const gb_planned_case *next = &queue->plan->cases[queue->order[span->end]];
    return next->conditions_id == first->conditions_id && span->bids < most_bids &&
           span->bytes < BATCH_BYTES && !gb_case_asks_precision(&first->study_case) &&
           !gb_case_asks_precision(&next->study_case);
}

void gb_queue_extend(const gb_case_queue *queue, gb_case_span *span) {
    const gb_case *solved = gb_queue_case(queue, span->end++);
    span->bids += gb_case_distinct_bids(solved);
    span->bytes += gb_case_bid_bytes(solved);
}

gb_case_span gb_queue_cut(const gb_case_queue *queue, size_t first, size_t most_bids) {
    gb_case_span span = {.first = first, .end = first};
    while (span.end < queue->solved_end && gb_queue_joins(queue, &span, most_bids))
        gb_queue_extend(queue, &span);
    return span;
}

gb_status gb_queue_begin(gb_case_queue *queue, size_t end, gb_error *error) {
    for (queue->batch_first = queue->batch_end; queue->batch_end < end; queue->batch_end++)
        GB_TRY(gb_case_outcome_create(queue->plan->planner.arena, gb_queue_case(queue, queue->batch_end),
                                      &queue->outcomes[queue->batch_end], error));
    return GB_OK;
}

gb_status gb_queue_batch(gb_arena *arena, const gb_case_queue *queue, gb_case_span span,
                         gb_batch_cases *batched, gb_error *error) {
    batched->member_count = span.end - span.first;
    const bool compared = queue->plan->sweep->case_count > 1 && span.first < queue->plan->sweep->case_count;
    batched->first_case = compared ? gb_queue_case(queue, 0) : NULL;
    batched->members = gb_arena_alloc(arena, batched->member_count, sizeof(gb_case *));
    if (!batched->members)
        return GB_OUT_OF_MEMORY(error);
    for (size_t member = 0; member < batched->member_count; member++)
        batched->members[member] = gb_queue_case(queue, span.first + member);
    return GB_OK;
}

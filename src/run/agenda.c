#include "run/agenda.h"

#include "base/memory.h"
#include "run/team.h"

/* A batch closes at this many distinct bids, which is 32 MB of histograms on every rank; or sooner, where
 * very many realisations or steps make each bid large. */
enum { BATCH_CELLS = 1024, BATCH_BYTES = 1 << 27 };

gb_status gb_agenda_create(gb_arena *arena, gb_plan *plan, gb_agenda *agenda, gb_error *error) {
    *agenda = (gb_agenda){.plan = plan,
                          .node = {gb_team_node_size(), gb_memory_limit_bytes()},
                          .loading_warnings = plan->log->warning_count};
    GB_TRY(gb_plan_check_memory(plan, 0, plan->sweep->case_count, agenda->node, error));
    GB_NEW(arena, agenda->order, plan->sweep->case_count, error);
    GB_NEW(arena, agenda->outcomes, plan->sweep->case_count, error);
    for (size_t scene = 0; scene < plan->scene_count; scene++)
        for (size_t index = 0; index < plan->sweep->case_count; index++)
            if (plan->cases[index].scene_id == scene)
                agenda->order[agenda->count++] = index;
    for (size_t place = 0; place < agenda->count; place++)
        GB_TRY(gb_case_outcome_create(arena, gb_agenda_case(agenda, place), &agenda->outcomes[place], error));
    return GB_OK;
}

gb_case *gb_agenda_case(const gb_agenda *agenda, size_t place) {
    return &agenda->plan->cases[agenda->order[place]].study_case;
}

bool gb_agenda_can_gather(const gb_agenda *agenda) {
    if (agenda->next_batch_end == agenda->count)
        return false;
    if (agenda->next_batch_end == agenda->batch_end)
        return true;
    /* A case that asks for a precision has its own number of signals, so it is settled alone. */
    const gb_planned_case *first = &agenda->plan->cases[agenda->order[agenda->batch_end]];
    const gb_planned_case *next = &agenda->plan->cases[agenda->order[agenda->next_batch_end]];
    return next->scene_id == first->scene_id && agenda->next_batch_cells < BATCH_CELLS &&
           agenda->next_batch_bytes < BATCH_BYTES && !gb_case_asks_precision(&first->study_case) &&
           !gb_case_asks_precision(&next->study_case);
}

gb_status gb_agenda_gather(gb_agenda *agenda, gb_error *error) {
    const size_t index = agenda->order[agenda->next_batch_end];
    GB_TRY(gb_plan_solve(agenda->plan, index, error));
    GB_TRY(gb_plan_check_memory(agenda->plan, index, index + 1, agenda->node, error));
    const gb_case *solved = gb_agenda_case(agenda, agenda->next_batch_end++);
    agenda->next_batch_cells += gb_case_distinct_bids(solved);
    agenda->next_batch_bytes += gb_case_bid_bytes(solved);
    return GB_OK;
}

void gb_agenda_advance(gb_agenda *agenda) {
    agenda->batch_first = agenda->batch_end;
    agenda->batch_end = agenda->next_batch_end;
    agenda->next_batch_cells = 0;
    agenda->next_batch_bytes = 0;
}

gb_status gb_agenda_parcel(gb_arena *arena, const gb_agenda *agenda, gb_parcel *parcel, gb_error *error) {
    parcel->member_count = agenda->batch_end - agenda->batch_first;
    parcel->first_case = agenda->count > 1 ? gb_agenda_case(agenda, 0) : NULL;
    parcel->members = gb_arena_alloc(arena, parcel->member_count, sizeof(gb_case *));
    if (!parcel->members)
        return GB_OUT_OF_MEMORY(error);
    for (size_t member = 0; member < parcel->member_count; member++)
        parcel->members[member] = gb_agenda_case(agenda, agenda->batch_first + member);
    return GB_OK;
}

#include "incentive/trial.h"

#include "base/memory.h"
#include "plan/memory.h"
#include "run/team.h"
#include "settle/batch.h"

/* Trials that are settled together draw their signals once. A row takes some 5 kB, and 40 kB with pairs. */
enum { MOST_AT_ONCE = 128, MOST_ROWS = 8192, MOST_ROWS_WITH_PAIRS = 1024, MOST_ROW_SIGNALS = 1 << 27 };

static const gb_case *origin_of(const gb_question *question, const double *points, size_t trial) {
    return &question->plan.cases[(size_t)points[trial * (1 + question->key_count)]].study_case;
}

static gb_status check_shapes(const gb_question *question, const double *points, const gb_plan *plan,
                              gb_error *error) {
    for (size_t i = 0; i < plan->sweep->case_count; i++) {
        const gb_case *trial = &plan->cases[i].study_case;
        const gb_case *origin = origin_of(question, points, i);
        if (trial->conditions.wind.set_count == origin->conditions.wind.set_count &&
            trial->limit_count == origin->limit_count)
            continue;
        const gb_study faulty = gb_study_case(&plan->planner.study, i);
        gb_error_set(error, "the number of wind sets or risk limits changes");
        gb_study_blame_case(&faulty, error);
        return GB_BAD_INPUT;
    }
    return GB_OK;
}

static gb_status plan_trials(const gb_question *question, gb_planner planner, const double *points,
                             size_t count, gb_plan *plan, gb_error *error) {
    gb_status status = gb_study_at_points(planner.arena, &question->plan.planner.study, points, count,
                                          &planner.study, error);
    if (status == GB_OK)
        status = gb_plan_load(&planner, plan, error);
    if (status == GB_OK)
        status = check_shapes(question, points, plan, error);
    if (status == GB_BAD_INPUT)
        gb_error_set(error,
                     "%s. Every value within the ranges of `%s` must be valid: narrow them, or use a sweep",
                     error->message, question->method->section);
    GB_TRY(status);
    /* Every rank does all that rank 0 does in the main job. */
    gb_host share = gb_team_own_host();
    share.limit_bytes /= (double)share.ranks;
    share.ranks = 1;
    share.leads = true;
    return gb_plan_check_memory(plan, 0, count, &(gb_hosts){share, share}, error);
}

static void note_varied_names(gb_question *question, const gb_case *trial, const gb_case *origin) {
    for (size_t set = 0; set < trial->conditions.wind.set_count; set++)
        question->set_is_varied[set] |=
            strcmp(trial->conditions.wind.sets[set].name, origin->conditions.wind.sets[set].name) != 0;
    for (size_t limit = 0; limit < trial->limit_count; limit++)
        question->limit_is_varied[limit] |=
            islessgreater(trial->risk_limits[limit], origin->risk_limits[limit]);
}

gb_status gb_trials_check(gb_question *question, const gb_trials *probes, gb_error *error) {
    const size_t at_once = gb_trials_most_at_once(question);
    for (size_t first = 0; first < probes->count; first += at_once) {
        const size_t count = gb_size_min(at_once, probes->count - first);
        const double *points = probes->points + first * probes->point_width;
        GB_SCRATCH(arena);
        gb_plan plan;
        GB_TRY(plan_trials(question, (gb_planner){.arena = &arena, .log = question->planner.log}, points,
                           count, &plan, error));
        for (size_t i = 0; i < count; i++)
            note_varied_names(question, &plan.cases[i].study_case, origin_of(question, points, i));
    }
    return GB_OK;
}

static size_t limits_settled(const gb_question *question, const gb_case *study_case) {
    return question->limits == GB_EVERY_LIMIT ? study_case->limit_count : question->limits == GB_USUAL_LIMIT;
}

size_t gb_trials_most_at_once(const gb_question *question) {
    size_t most = MOST_AT_ONCE;
    for (size_t c = 0; c < question->plan.sweep->case_count; c++) {
        const gb_case *study_case = &question->plan.cases[c].study_case;
        const gb_wind *wind = &study_case->conditions.wind;
        const size_t bids = gb_case_period_rows(study_case) *
                            (limits_settled(question, study_case) + question->settles_free_bid);
        most = gb_size_min(most, (question->needs_pairs ? MOST_ROWS_WITH_PAIRS : MOST_ROWS) /
                                     (bids * wind->set_count));
        most = gb_size_min(most, MOST_ROW_SIGNALS / (bids * gb_wind_signal_total(wind)));
    }
    return gb_size_max(most, 1);
}

/* Leaves the case with the bids that the question looks at. `solved` is its record. */
static gb_status choose_bids(gb_arena *arena, const gb_question *question, const gb_record_case *solved,
                             gb_case *study_case, gb_error *error) {
    const size_t first = question->limits == GB_USUAL_LIMIT ? gb_record_focus(solved, false) : 0;
    const size_t limits = limits_settled(question, study_case);
    const size_t count = limits + (question->settles_free_bid && study_case->free_bids);
    const size_t fronts = gb_case_bid_count(study_case) / study_case->limit_count;
    double *risk_limits;
    gb_bid *bids;
    GB_NEW(arena, risk_limits, count, error);
    GB_NEW(arena, bids, fronts * count, error);
    for (size_t i = 0; i < count; i++) {
        risk_limits[i] = i < limits ? study_case->risk_limits[first + i] : 1;
        for (size_t front = 0; front < fronts; front++)
            bids[front * count + i] = i < limits
                                          ? study_case->bids[front * study_case->limit_count + first + i]
                                          : study_case->free_bids[front];
    }
    study_case->limit_count = count;
    study_case->risk_limits = risk_limits;
    study_case->bids = bids;
    return GB_OK;
}

static gb_status solve(const gb_question *question, gb_plan *plan, gb_error *error) {
    gb_arena *arena = plan->planner.arena;
    for (size_t i = 0; i < plan->sweep->case_count; i++) {
        gb_team_attend();
        GB_TRY(gb_plan_solve(plan, i, error));
    }
    gb_record solved = {0};
    if (question->limits == GB_USUAL_LIMIT)
        GB_TRY(gb_record_make(arena, plan, NULL, &solved, error));
    for (size_t i = 0; i < plan->sweep->case_count; i++)
        GB_TRY(choose_bids(arena, question, solved.cases ? &solved.cases[i] : NULL,
                           &plan->cases[i].study_case, error));
    return GB_OK;
}

/* Settles the trial `first` with the later ones that share its signals. `outcomes` is [trial]. */
static gb_status settle_from(const gb_question *question, const gb_plan *plan, size_t first,
                             gb_case_outcome *outcomes, gb_error *error) {
    const gb_case *members[MOST_AT_ONCE];
    gb_case_outcome found[MOST_AT_ONCE];
    size_t count = 0;
    const gb_planned_case *leader = &plan->cases[first];
    for (size_t i = first; i < plan->sweep->case_count; i++) {
        const gb_case *trial = &plan->cases[i].study_case;
        const bool alone = gb_case_asks_precision(trial) || gb_case_asks_precision(&leader->study_case);
        if (i > first && (alone || plan->cases[i].conditions_id != leader->conditions_id))
            continue;
        GB_TRY(gb_case_outcome_create(plan->planner.arena, trial, &outcomes[i], error));
        members[count] = trial;
        found[count++] = outcomes[i];
    }
    GB_SCRATCH(arena);
    gb_batch batch;
    GB_TRY(question->needs_pairs ? gb_batch_create(&arena, members, count, NULL, &batch, error)
                                 : gb_batch_create_for_means(&arena, members, count, &batch, error));
    if (!question->needs_energy_only) /* which would settle every bid a second time */
        batch.settlement.tally.gains = NULL;
    if (!question->needs_intervals && !gb_case_asks_precision(members[0]))
        batch.settlement.tally.subseries = NULL;
    while (batch.round.phase != GB_PHASE_DONE) {
        gb_team_attend();
        GB_TRY(gb_batch_settle(&batch, batch.round.next++, error));
        if (batch.round.next == batch.round.end)
            GB_TRY(gb_batch_conclude(&batch, found, error));
    }
    return GB_OK;
}

gb_status gb_trials_run(const gb_question *question, const double *points, size_t count, double *results,
                        gb_error *error) {
    GB_SCRATCH(arena);
    gb_input_log unheard = {.arena = &arena}; /* the ends of the ranges have given their warnings */
    gb_plan plan;
    gb_case_outcome *outcomes;
    gb_record record;
    GB_TRY(
        plan_trials(question, (gb_planner){.arena = &arena, .log = &unheard}, points, count, &plan, error));
    GB_TRY(solve(question, &plan, error));
    GB_NEW(&arena, outcomes, count, error);
    for (size_t i = 0; i < count; i++)
        if (!outcomes[i].outcomes)
            GB_TRY(settle_from(question, &plan, i, outcomes, error));
    GB_TRY(gb_record_make(&arena, &plan, outcomes, &record, error));
    for (size_t i = 0; i < count; i++)
        question->method->observe(question, &record.cases[i], results + i * question->result_width);
    return GB_OK;
}

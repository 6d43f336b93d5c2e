/* A plan in words: the size of its work, and what its bids rest on. */
#include "plan/caveats.h"
#include "plan/market/prices.h"
#include "plan/memory.h"

static const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

static void describe_case(const gb_planned_case *planned, gb_text *text) {
    const gb_case *study_case = &planned->study_case;
    const gb_conditions *conditions = &study_case->conditions;
    const gb_timing *timing = &conditions->timing;
    gb_text_add(text, "  time: %zu period%s of %g min", timing->periods, plural(timing->periods),
                60 * gb_timing_period_h(timing));
    if (planned->calendar->day && planned->calendar->labels)
        gb_text_add(text, " from %s", planned->calendar->labels[0]);
    gb_text_add(text, ", with %zu imbalance interval%s and %zu step%s of %g s%s\n", timing->intervals,
                plural(timing->intervals), timing->steps, plural(timing->steps), timing->step_s,
                timing->periods > 1 ? " each" : "");
    const bool capped = gb_case_asks_precision(study_case);
    for (const gb_wind_set *set = conditions->wind.sets;
         set < conditions->wind.sets + conditions->wind.set_count; set++)
        gb_text_add(text, "  wind set %s: %s%zu signal%s\n", set->name, capped ? "up to " : "", set->signals,
                    plural(set->signals));
    gb_text_add(text, "  frequency: %zu %s realisation%s\n", conditions->frequency.realisations,
                conditions->frequency.recorded ? "recorded" : "synthetic",
                plural(conditions->frequency.realisations));
    gb_text_add(text, "  bids: %zu for each period%s\n", study_case->limit_count,
                study_case->bids_per_set ? " and wind set" : "");
}

void gb_plan_describe(const gb_plan *plan, gb_text *text) {
    const size_t cases = plan->sweep->case_count;
    double pairs = 0;
    for (size_t i = 0; i < cases; i++) {
        const gb_conditions *conditions = &plan->cases[i].study_case.conditions;
        pairs += (double)gb_wind_signal_total(&conditions->wind) *
                 (double)conditions->frequency.realisations * (double)conditions->timing.periods;
    }
    if (cases > 1)
        gb_text_add(text, "Work: %zu cases on %zu set%s of signals. The first case has\n", cases,
                    plan->swept_conditions_count, plural(plan->swept_conditions_count));
    else
        gb_text_add(text, "Work: one case\n");
    describe_case(&plan->cases[0], text);
    gb_text_add(text, "In all, up to %.15g pairs of a wind period and a frequency period for each bid.\n",
                pairs);
    if (plan->case_count > cases)
        gb_text_add(text, "Each plant is also bid for and settled alone: %zu more case%s.\n",
                    plan->case_count - cases, plural(plan->case_count - cases));
    const gb_memory_need need = gb_plan_memory_need(plan, cases);
    gb_memory_need_describe(&need, text);
    gb_text_add(text, "; more where bids differ widely.\n");
}

gb_status gb_plan_assumptions(const gb_plan *plan, size_t case_index, const char **words, gb_error *error) {
    const gb_bidding *bidding = plan->cases[case_index].bidding;
    gb_planner planner = plan->planner;
    planner.study = gb_study_case(&planner.study, case_index);
    gb_text text = {.arena = planner.arena};
    if (plan->cases[case_index].calendar->day)
        GB_TRY(gb_plan_describe_prices(&planner, &text, error));
    for (size_t i = 0; bidding->steered_levels && i < bidding->limit_count; i++)
        gb_text_add(&text, "%s %g%% to %s%.3g%%",
                    !i                             ? "; recalibration moved the risk limit of"
                    : i + 1 < bidding->limit_count ? ", that of"
                                                   : " and that of",
                    100 * bidding->risk_limits[i], i ? "" : "a level of ", 100 * bidding->steered_levels[i]);
    *words = gb_text_string(&text);
    return gb_text_status(&text, error);
}

gb_status gb_plan_case_caveats(const gb_plan *plan, size_t case_index, const char **sentences,
                               gb_error *error) {
    const gb_case *study_case = &plan->cases[case_index].study_case;
    gb_planner planner = plan->planner;
    planner.study = gb_study_case(&planner.study, case_index);
    bool lacks_reserve = false;
    for (size_t i = 0; i < gb_case_bid_count(study_case); i++)
        lacks_reserve |=
            study_case->bids[i].reserve_mw == 0 && study_case->risk_limits[i % study_case->limit_count] > 0;
    return gb_plan_caveats(&planner, lacks_reserve, sentences, error);
}

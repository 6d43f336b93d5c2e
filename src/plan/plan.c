#include "plan/plan.h"

#include <math.h>
#include <string.h>

#include "bid/problem.h"
#include "input/vary.h"
#include "plan/battery_cost.h"
#include "plan/bidding/risk_limits.h"
#include "plan/blame.h"
#include "plan/cases.h"
#include "plan/day/gate.h"
#include "plan/market/product.h"
#include "plan/outlook/outlook.h"
#include "plan/pool/alone.h"
#include "plan/recording/signals.h"
#include "plan/wind/coarse_steps.h"

static gb_status make_conditions(const gb_planner *planner, void *part, gb_error *error) {
    const gb_calendar *calendar;
    const gb_curve *curve;
    gb_wind wind;
    const gb_frequency *frequency;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_curve(planner, &curve, error));
    GB_TRY(gb_plan_outlook_wind(planner, &wind, error));
    GB_TRY(gb_plan_frequency(planner, &frequency, error));
    /* Prices for both sides go into the tables of frequency. Asking for them keeps other prices' cases apart.
     */
    const gb_market *market;
    if (gb_study_given(&planner->study, "market.down_activation_price") ||
        (gb_study_given(&planner->study, "market.premium_price") &&
         gb_plan_direction(planner) == GB_PRODUCT_SYMMETRIC))
        GB_TRY(gb_plan_market(planner, &market, error));
    *(gb_conditions *)part = (gb_conditions){calendar->timing, *curve, wind, *frequency};
    return GB_OK;
}

static gb_status plan_conditions(const gb_planner *planner, const gb_conditions **conditions,
                                 gb_error *error) {
    GB_PLAN_ONCE(planner, make_conditions, conditions, error);
}

static gb_status check_revenue(const gb_planner *planner, const gb_prices *prices,
                               const gb_conditions *conditions, gb_error *error) {
    const gb_timing *timing = &conditions->timing;
    const double rated_mwh = conditions->curve.rated_mw * gb_timing_period_h(timing);
    const gb_status status = gb_revenue_check(prices, timing->periods, timing->intervals, rated_mwh, error);
    return gb_plan_blame(planner, "market", status, error);
}

gb_status gb_plan_case(const gb_planner *planner, gb_case *study_case, gb_error *error) {
    const gb_market *market;
    const gb_conditions *conditions;
    const gb_bidding *bidding;
    const gb_outlook *outlook;
    gb_precision precision;
    GB_TRY(gb_plan_precision(planner, &precision, error));
    GB_TRY(gb_plan_market(planner, &market, error));
    GB_TRY(plan_conditions(planner, &conditions, error));
    if (gb_wind_source(&conditions->wind)->recorded && gb_study_has(&planner->study, "precision"))
        return GB_REFUSE_KEY(&planner->study, "precision", error,
                             "cannot be used with wind.file or wind.power: every recorded period is settled, "
                             "and there are no more to draw");
    GB_TRY(gb_plan_warn_of_coarse_gusts(planner, &conditions->wind, error));
    GB_TRY(gb_plan_outlook(planner, &outlook, error));
    GB_TRY(check_revenue(planner, outlook->prices, conditions, error));
    GB_TRY(gb_plan_bidding(planner, &bidding, error));
    *study_case = (gb_case){.conditions = *conditions,
                            .rules = market->rules,
                            .battery = gb_plan_battery(planner),
                            .precision = precision,
                            .sample_pairs = gb_study_is(&planner->study, "frequency.pairs", "sampled"),
                            .by_whole_days = outlook->by_whole_days,
                            .prices = outlook->prices,
                            .limit_count = bidding->limit_count,
                            .risk_limits = bidding->risk_limits,
                            .bids_per_set = bidding->bids_per_set};
    study_case->rules.limit_periods = bidding->limit_periods;
    if (gb_plan_stratifies(planner, &conditions->wind))
        study_case->conditions.wind.replicates = gb_strata_replicates(outlook->prices->draws);
    return GB_OK;
}

/* The replicates follow the price days. They are kept apart, so that a sweep of prices shares the rest. */
typedef struct {
    const gb_conditions *planned;
    size_t replicates;
} signals_key;

typedef struct {
    gb_plan *plan;
    signals_key *distinct_conditions; /* those of the cases so far */
} loading;

static gb_status load_case(const gb_planner *planner, void *context, gb_error *error) {
    gb_plan *plan = ((loading *)context)->plan;
    signals_key *distinct_conditions = ((loading *)context)->distinct_conditions;
    gb_planned_case *planned =
        &plan->cases[planner->study.plant ? plan->case_count++ : planner->study.case_index];
    const gb_conditions *conditions;
    GB_TRY(gb_plan_calendar(planner, &planned->calendar, error));
    GB_TRY(gb_plan_case(planner, &planned->study_case, error));
    GB_TRY(gb_plan_bidding(planner, &planned->bidding, error));
    GB_TRY(plan_conditions(planner, &conditions, error));
    GB_TRY(gb_plan_battery_cost(planner, &planned->battery_cost_per_h, error));
    const signals_key own = {conditions, planned->study_case.conditions.wind.replicates};
    while (planned->conditions_id < plan->conditions_count &&
           memcmp(&distinct_conditions[planned->conditions_id], &own, sizeof own) != 0)
        planned->conditions_id++;
    if (planned->conditions_id == plan->conditions_count)
        distinct_conditions[plan->conditions_count++] = own;
    return GB_OK;
}

static gb_status load_plants_alone(const gb_planner *planner, void *context, gb_error *error) {
    gb_plan *plan = ((loading *)context)->plan;
    for (size_t index = 0; index < gb_plan_alone_count(planner); index++) {
        gb_planner *alone;
        GB_NEW(planner->arena, alone, 1, error);
        GB_TRY(gb_plan_alone(planner, index, alone, error));
        plan->cases[plan->case_count].alone = alone;
        GB_TRY(load_case(alone, context, error));
    }
    return GB_OK;
}

static gb_status check_rows(size_t rows, gb_error *error) {
    if (rows <= GB_MAX_ROWS)
        return GB_OK;
    return GB_REFUSE(error,
                     "the results would have %zu rows, and the limit is %d: use fewer cases, periods, wind "
                     "sets or bidding.risk_limits",
                     rows, GB_MAX_ROWS);
}

/* From the keys alone, so that too large a study is refused before any file is read. Measured and learned
 * wind count as one set. */
static gb_status add_least_rows(const gb_planner *planner, void *rows, gb_error *error) {
    const gb_study *study = &planner->study;
    const gb_calendar *calendar;
    const gb_risk_limits *limits;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_risk_limits(planner, &limits, error));
    const bool spectral = !gb_study_given(study, "wind.file") && !gb_study_given(study, "wind.model") &&
                          !gb_study_given(study, "wind.site") && !gb_study_given(study, "wind.power");
    const size_t sets =
        spectral && !gb_plan_has_history(planner) ? gb_study_length(study, "wind.turbulence") : 1;
    *(size_t *)rows += (calendar->timing.periods + (calendar->timing.periods > 1)) * sets * limits->count;
    return GB_OK;
}

static gb_status count_rows(gb_plan *plan, gb_error *error) {
    for (size_t i = 0; i < plan->case_count; i++) {
        plan->row_count += gb_case_rows(&plan->cases[i].study_case);
        plan->most_steps = gb_size_max(plan->most_steps, plan->cases[i].study_case.conditions.timing.steps);
    }
    return check_rows(plan->row_count, error);
}

gb_status gb_plan_load(const gb_planner *planner, gb_plan *plan, gb_error *error) {
    gb_arena *arena = planner->arena;
    *plan = (gb_plan){.sweep = gb_study_sweep(&planner->study), .planner = *planner};
    plan->case_count = plan->sweep->case_count;
    size_t alone = 0;
    if (!gb_study_is_varied(&planner->study)) /* a trial asks only about the pool */
        GB_TRY(gb_plan_count_alone(planner, &alone, error));
    const size_t cases = plan->case_count + alone;
    signals_key *distinct_conditions;
    GB_NEW(arena, distinct_conditions, cases, error);
    GB_NEW(arena, plan->cases, cases, error);
    gb_planner silent = plan->planner;
    silent.progress = NULL;
    size_t least_rows = 0;
    GB_TRY(gb_plan_read_cases(&silent, add_least_rows, &least_rows, error));
    GB_TRY(check_rows(least_rows, error));
    GB_TRY(gb_plan_read_cases(&plan->planner, load_case, &(loading){plan, distinct_conditions}, error));
    plan->swept_conditions_count = plan->conditions_count;
    if (alone)
        GB_TRY(gb_plan_read_cases(&silent, load_plants_alone, &(loading){plan, distinct_conditions}, error));
    if (!gb_study_is_varied(&planner->study)) /* whose trials may yet need them */
        GB_TRY(gb_plan_release_recordings(&plan->planner, error));
    return count_rows(plan, error);
}

/* Makes [period][set][count] from [period][count]. */
static gb_status repeat_for_sets(gb_arena *arena, const gb_conditions *conditions, size_t count,
                                 const gb_bid **bids, gb_error *error) {
    const size_t sets = conditions->wind.set_count;
    gb_bid *repeated;
    GB_NEW(arena, repeated, conditions->timing.periods * sets * count, error);
    for (size_t row = 0; row < conditions->timing.periods * sets; row++)
        for (size_t i = 0; i < count; i++)
            repeated[row * count + i] = (*bids)[row / sets * count + i];
    *bids = repeated;
    return GB_OK;
}

gb_planner gb_plan_case_planner(const gb_plan *plan, size_t case_index) {
    if (plan->cases[case_index].alone)
        return *plan->cases[case_index].alone;
    gb_planner planner = plan->planner;
    planner.study = gb_study_case(&planner.study, case_index);
    return planner;
}

gb_status gb_plan_solve(gb_plan *plan, size_t case_index, gb_error *error) {
    const gb_planner planner = gb_plan_case_planner(plan, case_index);
    gb_case *study_case = &plan->cases[case_index].study_case;
    const gb_solved_bids *solved = NULL;
    const gb_status status = gb_plan_bids(&planner, &solved, error);
    if (status != GB_OK && status != GB_STOPPED)
        gb_study_blame_case(&planner.study, error);
    GB_TRY(status);
    gb_solved_bids bids = *solved;
    if (!study_case->bids_per_set) {
        GB_TRY(repeat_for_sets(planner.arena, &study_case->conditions, study_case->limit_count, &bids.bids,
                               error));
        if (bids.free_bids)
            GB_TRY(repeat_for_sets(planner.arena, &study_case->conditions, 1, &bids.free_bids, error));
    }
    study_case->bids = bids.bids;
    study_case->free_bids = bids.free_bids;
    return GB_OK;
}

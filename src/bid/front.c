#include "bid/front.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bid/imbalance.h"
#include "bid/mip.h"
#include "bid/scan.h"

static const double RISK_TOLERANCE = 1e-9;
/* The smallest shares of the largest price that GLPK, and that plain doubles, can be trusted to see. */
static const double GLPK_SHARE = 4e-9, DOUBLE_SHARE = 1e-13;
/* The tie price stays under this share of the day-ahead prices, even if a penalty is huge. */
static const double HARMLESS_SHARE = 4e-6;
/* Of the rated power. */
static const double SNAP_SHARE = 1e-11, BEYOND_SHARE = 1e-10;

typedef struct {
    double value; /* first the risk limit, then the largest reserve bid that it allows */
    size_t limit;
} ceiling;

typedef struct {
    gb_arena arena;
    gb_search search;
    gb_solver solver;
    gb_scan scan;
    gb_choice choice;
    gb_bid *candidate, *best; /* [period] */
    double best_per_h;
    double reached_mw; /* every reserve bid up to this has been searched */
} front_search;

static int compare_ceilings(const void *left, const void *right) {
    const double a = ((const ceiling *)left)->value;
    const double b = ((const ceiling *)right)->value;
    return (a > b) - (a < b);
}

/* Turns rising risk limits into the power of the first breakpoint whose failure would break them. */
static gb_status limits_to_mw(front_search *c, ceiling *ceilings, size_t count, gb_error *error) {
    const gb_bid_problem *problem = c->search.problem;
    const gb_breakpoints *sorted = &c->search.sorted;
    double *risk = NULL;
    bool *has_failed = NULL;
    GB_NEW(&c->arena, risk, problem->periods, error);
    GB_NEW(&c->arena, has_failed, sorted->path_count, error);
    size_t next = 0;
    size_t period = 0;
    double period_risk = 0; /* kept apart, since adding through memory is several times as slow */
    for (size_t i = 0; i < sorted->count && next < count && ceilings[next].value < 1; i++) {
        const gb_breakpoint *breakpoint = &sorted->breakpoints[i];
        const gb_breakpoint_path *path = &sorted->paths[breakpoint->path];
        if (path->period != period) {
            risk[period] = period_risk;
            period = path->period;
            period_risk = risk[period];
        }
        if (!problem->rules.limit_periods) {
            period_risk += path->point_probability;
        } else if (!has_failed[breakpoint->path]) {
            period_risk += path->probability;
            has_failed[breakpoint->path] = true;
        }
        while (next < count && ceilings[next].value < 1 &&
               period_risk > ceilings[next].value + RISK_TOLERANCE)
            ceilings[next++].value = breakpoint->mw;
    }
    while (next < count)
        ceilings[next++].value = INFINITY;
    return GB_OK;
}

/* In rising order. */
static gb_status find_ceilings(front_search *c, const gb_bid_front *front, ceiling *ceilings,
                               gb_error *error) {
    for (size_t limit = 0; limit < front->limit_count; limit++) {
        ceilings[limit] = (ceiling){front->risk_limits[limit], limit};
        if (!(ceilings[limit].value >= 0 && ceilings[limit].value <= 1))
            return GB_REFUSE(error, "a risk limit is %g: it must be from 0 to 1", ceilings[limit].value);
    }
    qsort(ceilings, front->limit_count, sizeof *ceilings, compare_ceilings);
    GB_TRY(limits_to_mw(c, ceilings, front->limit_count, error));
    const double room_mw = gb_rules_room_mw(&c->search.problem->rules, c->search.problem->rated_mw);
    for (size_t i = 0; i < front->limit_count; i++) {
        const double cap_mw = front->reserve_caps_mw ? front->reserve_caps_mw[ceilings[i].limit] : INFINITY;
        const double most_mw = fmin(fmin(ceilings[i].value, cap_mw), room_mw);
        ceilings[i].value = gb_lots_floor_mw(c->search.lots, most_mw);
    }
    qsort(ceilings, front->limit_count, sizeof *ceilings, compare_ceilings);
    return GB_OK;
}

/* A solver's answer, to be replaced by the nearest exact value that differs from it by rounding alone. */
typedef struct {
    double found_mw, distance_mw, mw;
} snap;

static snap snap_start(const gb_search *search, double found_mw) {
    return (snap){found_mw, SNAP_SHARE * search->problem->rated_mw, found_mw};
}

static void snap_offer(snap *s, double exact_mw) {
    if (fabs(exact_mw - s->found_mw) < s->distance_mw) {
        s->distance_mw = fabs(exact_mw - s->found_mw);
        s->mw = exact_mw;
    }
}

static double snap_reserve(const gb_search *search, gb_reserve_range range, double found_mw) {
    if (search->lots.units > 0)
        return found_mw;
    const gb_breakpoints *sorted = &search->sorted;
    const size_t above = gb_breakpoints_passed(sorted, found_mw);
    snap s = snap_start(search, found_mw);
    snap_offer(&s, above ? fmax(sorted->breakpoints[above - 1].mw, range.low_mw) : range.low_mw);
    snap_offer(&s,
               above < sorted->count ? fmin(sorted->breakpoints[above].mw, range.high_mw) : range.high_mw);
    return s.mw;
}

static double snap_energy(const gb_search *search, size_t period, double reserve_mw, double found_mw) {
    const gb_bid_problem *problem = search->problem;
    const double least_mw = gb_energy_band_least_mw(&search->bands[period], &problem->rules, reserve_mw);
    const double room_mw = gb_energy_band_most_mw(&search->bands[period], &problem->rules, reserve_mw);
    snap s = snap_start(search, found_mw);
    if (found_mw < least_mw + s.distance_mw)
        return least_mw;
    snap_offer(&s, room_mw);
    const gb_imbalances *imbalances = &search->imbalances[period];
    for (size_t index = 0; index < imbalances->count; index++) {
        snap_offer(&s, imbalances->each[index].most_mw);
        snap_offer(&s, imbalances->each[index].least_mw);
    }
    return gb_clamp(s.mw, least_mw, room_mw);
}

/* Keeps the range's best bid if it beats those of all ranges below. */
static gb_status search_range(front_search *c, gb_reserve_range range, gb_error *error) {
    const gb_search *search = &c->search;
    const gb_bid_problem *problem = search->problem;
    c->reached_mw = range.high_mw;
    for (gb_energy_band *band = search->bands; band < search->bands + problem->periods; band++)
        if (!band->exhausted && gb_energy_band_most_mw(band, &problem->rules, range.low_mw) == 0) {
            band->exhausted = true;
            c->scan.probe.reserve_mw = NAN; /* its bound does not hold beyond this */
        }
    if (c->solver == GB_SOLVER_GLPK && gb_mip_search(search, range, &c->choice, error) != GB_OK)
        c->solver = GB_SOLVER_BREAKPOINT;
    if (c->solver == GB_SOLVER_BREAKPOINT) {
        if (!c->scan.bounds)
            GB_TRY(gb_scan_create(&c->arena, search, &c->scan, error));
        const double needed_per_h = range.low_mw < range.high_mw ? c->best_per_h : -INFINITY;
        if (!gb_scan_search(&c->scan, range, needed_per_h, &c->choice))
            return GB_OK;
    }
    const double reserve_mw = snap_reserve(search, range, c->choice.reserve_mw);
    double per_h = 0;
    for (size_t period = 0; period < problem->periods; period++) {
        gb_imbalances_move(&search->imbalances[period], reserve_mw);
        const double energy_mw = snap_energy(search, period, reserve_mw, c->choice.energy_mw[period]);
        const gb_bid bid =
            gb_bid_promise_on(problem, period, search->imbalances[period].each, energy_mw, reserve_mw);
        per_h += (bid.expected_energy + bid.expected_reserve) / problem->period_h -
                 search->tie_price * (reserve_mw + energy_mw / 2);
        c->candidate[period] = bid;
        if (range.high_mw > 0)
            c->candidate[period].energy_only_mw = c->best[period].energy_only_mw;
    }
    if (per_h > c->best_per_h + search->noise_per_h) {
        c->best_per_h = per_h;
        memcpy(c->best, c->candidate, problem->periods * sizeof *c->best);
    }
    return GB_OK;
}

/* An energy bid stops falling where the reserve exhausts its band, so no range may span that place. */
static gb_status search_up_to(front_search *c, double most_mw, gb_error *error) {
    const gb_search *search = &c->search;
    const double withheld_share = gb_rules_product(&search->problem->rules)->withheld_share;
    while (c->reached_mw < most_mw) {
        double end_mw = most_mw;
        for (size_t period = 0; withheld_share > 0 && period < search->problem->periods; period++)
            if (search->bands[period].most_mw / withheld_share > c->reached_mw)
                end_mw = fmin(end_mw, search->bands[period].most_mw / withheld_share);
        const double below_mw = gb_lots_floor_mw(search->lots, end_mw);
        const double above_mw = gb_lots_ceil_mw(search->lots, end_mw);
        GB_TRY(search_range(c,
                            below_mw > c->reached_mw ? (gb_reserve_range){c->reached_mw, below_mw}
                                                     : (gb_reserve_range){above_mw, above_mw},
                            error));
    }
    return GB_OK;
}

/* Also takes the problem from GLPK where its tolerances would blur the day-ahead prices. */
static void set_tie_price(front_search *c) {
    const gb_bid_problem *problem = c->search.problem;
    const double price =
        gb_prices_largest(problem->prices, problem->periods, problem->intervals, problem->activation);
    const double largest = price > 0 ? price : 1;
    double day_ahead = 0;
    for (size_t period = 0; period < problem->periods; period++)
        day_ahead = fmax(day_ahead,
                         fmax(fabs(problem->prices[period].energy), fabs(problem->prices[period].reserve)));
    c->search.noise_per_h = DOUBLE_SHARE * largest * problem->rated_mw * (double)problem->periods;
    c->search.tie_price = GLPK_SHARE * largest;
    if (day_ahead > 0 && c->search.tie_price > HARMLESS_SHARE * day_ahead) {
        c->search.tie_price = fmax(HARMLESS_SHARE * day_ahead, DOUBLE_SHARE * largest);
        c->solver = GB_SOLVER_BREAKPOINT;
    }
}

static gb_status start(front_search *c, const gb_bid_problem *problem, const gb_bid_front *front,
                       gb_error *error) {
    c->search =
        (gb_search){.problem = problem, .lots = gb_lots_of(problem->rules.bid_step_mw, problem->rated_mw)};
    set_tie_price(c);
    GB_NEW(&c->arena, c->search.bands, problem->periods, error);
    GB_NEW(&c->arena, c->search.imbalances, problem->periods, error);
    for (size_t period = 0; period < problem->periods; period++) {
        GB_TRY(gb_imbalances_create(&c->arena, problem, period, &c->search.imbalances[period], error));
        GB_TRY(gb_energy_band_find(&c->arena, problem, period, &c->search.bands[period], error));
        const gb_prices *prices = &problem->prices[period];
        const double failing_costs = gb_called_price(&problem->rules, prices) +
                                     gb_other_side_price(&problem->rules, prices) +
                                     prices->activation_penalty;
        if (problem->activation * failing_costs < 0 &&
            gb_search_reserve_rates(&c->search, period).per_failed * problem->rated_mw >
                c->search.noise_per_h) {
            c->search.beyond_mw = BEYOND_SHARE * problem->rated_mw;
            c->solver = GB_SOLVER_BREAKPOINT; /* GLPK knows no strict inequality */
        }
    }
    GB_NEW(&c->arena, c->choice.energy_mw, problem->periods, error);
    GB_NEW(&c->arena, c->candidate, problem->periods, error);
    GB_NEW(&c->arena, c->best, problem->periods, error);
    double most_risk = 0;
    for (size_t limit = 0; limit < front->limit_count; limit++)
        most_risk = fmax(most_risk, front->risk_limits[limit]);
    return gb_breakpoints_sort(&c->arena, problem, most_risk, &c->search.sorted, error);
}

/* The nearest lot, unless that leaves the band and the lot on the other side does not. */
static double round_energy_mw(const gb_search *search, size_t period, double energy_mw, double reserve_mw) {
    const gb_rules *rules = &search->problem->rules;
    const double rated_mw = search->problem->rated_mw;
    const double slack_mw = GB_LOTS_SLACK_SHARE * rated_mw;
    const double least_mw = gb_energy_band_least_mw(&search->bands[period], rules, reserve_mw) - slack_mw;
    const double most_mw = gb_energy_band_most_mw(&search->bands[period], rules, reserve_mw) + slack_mw;
    const double nearest_mw = gb_lots_round_energy_mw(rules, rated_mw, energy_mw, reserve_mw);
    const double other_mw = gb_lots_round_energy_mw(
        rules, rated_mw, nearest_mw + copysign(rules->energy_step_mw, energy_mw - nearest_mw), reserve_mw);
    const bool nearest_fits = nearest_mw >= least_mw && nearest_mw <= most_mw;
    return !nearest_fits && other_mw >= least_mw && other_mw <= most_mw ? other_mw : nearest_mw;
}

/* The search itself knows no lots of energy, so that a limit's bid does not depend on the other limits. */
static gb_bid on_energy_lot(const gb_search *search, size_t period, const gb_bid *best) {
    if (search->problem->rules.energy_step_mw == 0)
        return *best;
    const double energy_mw = round_energy_mw(search, period, best->energy_mw, best->reserve_mw);
    gb_bid bid = gb_bid_promise(search->problem, period, energy_mw, best->reserve_mw);
    bid.risk = best->risk;
    bid.energy_only_mw = round_energy_mw(search, period, best->energy_only_mw, 0);
    return bid;
}

static gb_status search_front(front_search *c, const gb_bid_problem *problem, gb_bid_front *front,
                              gb_error *error) {
    ceiling *ceilings = NULL;
    GB_NEW(&c->arena, ceilings, front->limit_count, error);
    GB_TRY(start(c, problem, front, error));
    GB_TRY(find_ceilings(c, front, ceilings, error));
    GB_TRY(search_range(c, (gb_reserve_range){0, 0}, error));
    const double least_mw = gb_lots_ceil_mw(c->search.lots, problem->rules.min_bid_mw);
    for (size_t i = 0; i < front->limit_count; i++) {
        const double most_mw = ceilings[i].value;
        if (c->reached_mw < least_mw && least_mw <= most_mw)
            GB_TRY(search_range(c, (gb_reserve_range){least_mw, least_mw}, error));
        if (least_mw <= c->reached_mw)
            GB_TRY(search_up_to(c, most_mw, error));
        for (size_t period = 0; period < problem->periods; period++)
            front->bids[period * front->limit_count + ceilings[i].limit] =
                on_energy_lot(&c->search, period, &c->best[period]);
    }
    return GB_OK;
}

gb_status gb_bid_front_solve(const gb_bid_problem *problem, gb_bid_front *front, gb_error *error) {
    GB_TRY(gb_bid_problem_check(problem, error));
    front_search c = {.solver = gb_mip_suits(problem) ? front->solver : GB_SOLVER_BREAKPOINT,
                      .best_per_h = -INFINITY};
    const gb_status status = search_front(&c, problem, front, error);
    front->solver = c.solver;
    gb_arena_free(&c.arena);
    return status;
}

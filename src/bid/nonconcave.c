/* Branch and bound on the reserve bid R. A period earns
 *
 *     base(R) + a E - sum of price_i x max(E - level_i(R), 0),
 *
 * so the best energy bid E lies on a level whose price is positive. The band's ends are such levels too.
 *
 * Over a range of R, the base and the levels are replaced by lines that can only add revenue. Let E follow
 * one of those lines. Charge the positive hinges that lie below it in the middle of the range linearly, and
 * the others not at all: that again can only add revenue. What remains is convex in R, and so is its maximum
 * over the lines, so the bound is largest at an end of the range. It is exact unless the range holds a
 * breakpoint, or another level crosses the best one. Ranges are split at those places, so the search ends. */
#include "bid/nonconcave.h"

#include <stdlib.h>
#include <string.h>

enum { LOW, HIGH, ENDS, BAND_HINGES = 3 };

/* Levels that cross within this share of the rated power from a range's end cross there by rounding alone. */
static const double NARROW_SHARE = 1e-12;

typedef struct {
    double order; /* what it is sorted by */
    double price, level_mw[ENDS];
    double price_sum, worth_sum; /* of price and price x level, up to and including it */
} hinge;

/* One period over a range: `constant` + `per_energy` x E, less the hinges. */
typedef struct {
    double constant[ENDS], per_energy;
    hinge *positive, *negative;
    size_t positives, negatives;
} period_model;

struct gb_nonconcave {
    gb_probe *probe;
    gb_probe_hinge *at_low, *at_high; /* all periods' hinges, and one period's */
    hinge *positive, *negative;
    double *energy_mw; /* [period]: the best at the high end of the last range */
    gb_choice *choice;
    double best_per_h;
};

typedef struct {
    double per_h[ENDS];
    double crossing[ENDS]; /* where a level crosses that end's best ones, as a share of the range; or 0 */
} bound;

gb_status gb_nonconcave_create(gb_arena *arena, gb_probe *probe, gb_nonconcave **solver, gb_error *error) {
    const size_t periods = probe->search->problem->periods;
    const size_t hinges = GB_PROBE_LEVELS * probe->search->sorted.first_imbalance[periods] + BAND_HINGES;
    gb_nonconcave *made;
    GB_NEW(arena, made, 1, error);
    made->probe = probe;
    GB_NEW(arena, made->at_low, hinges, error);
    GB_NEW(arena, made->at_high, hinges, error);
    GB_NEW(arena, made->positive, hinges, error);
    GB_NEW(arena, made->negative, hinges, error);
    GB_NEW(arena, made->energy_mw, periods, error);
    *solver = made;
    return GB_OK;
}

/* A hinge that `faces_down` is price x max(level - E, 0), which differs by a linear term. */
static void add_hinge(period_model *model, double price, double low_mw, double high_mw, bool faces_down) {
    hinge *added = price > 0 ? &model->positive[model->positives++] : &model->negative[model->negatives++];
    *added = (hinge){low_mw + high_mw, price, .level_mw = {low_mw, high_mw}};
    for (int end = LOW; faces_down && end < ENDS; end++)
        model->constant[end] -= price * added->level_mw[end];
}

/* Leaving the band costs more than any energy bid could gain by it. */
static void add_band(period_model *model, const gb_search *search, size_t period, gb_reserve_range range,
                     double price) {
    const gb_rules *rules = &search->problem->rules;
    const gb_energy_band *band = &search->bands[period];
    add_hinge(model, price, gb_energy_band_most_mw(band, rules, range.low_mw),
              gb_energy_band_most_mw(band, rules, range.high_mw), false);
    add_hinge(model, price, 0, 0, true);
    add_hinge(model, price, gb_rules_left_mw(rules, band->least_mw, range.low_mw),
              gb_rules_left_mw(rules, band->least_mw, range.high_mw), true);
    model->per_energy += 2 * price;
}

/* The most that may be injected is convex in R, and the least concave. So a chord favours a hinge of positive
 * price. One of negative price gets the chord moved by the most that its level can sag or bulge. */
static period_model model_period(const gb_nonconcave *solver, size_t period, const gb_probe_hinge *at_low,
                                 size_t count, gb_reserve_range range) {
    period_model model = {.per_energy = gb_probe_per_energy(solver->probe, period),
                          .positive = solver->positive,
                          .negative = solver->negative};
    double steepest = fabs(model.per_energy) + solver->probe->search->tie_price;
    for (size_t i = 0; i < count; i++) {
        const gb_probe_hinge *low = &at_low[i], *high = &solver->at_high[i];
        const double moved_mw =
            low->price > 0 ? 0 : (low->slope - high->slope) * (range.high_mw - range.low_mw) / 4;
        add_hinge(&model, low->price, low->level_mw + moved_mw, high->level_mw + moved_mw, low->is_least);
        steepest += fabs(low->price);
    }
    add_band(&model, solver->probe->search, period, range, 2 * steepest);
    return model;
}

static int by_order(const void *left, const void *right) {
    const double a = ((const hinge *)left)->order;
    const double b = ((const hinge *)right)->order;
    return (a > b) - (a < b);
}

static void sum_up(hinge *hinges, size_t count, int end) {
    double price_sum = 0, worth_sum = 0;
    for (size_t i = 0; i < count; i++) {
        hinges[i].price_sum = price_sum += hinges[i].price;
        hinges[i].worth_sum = worth_sum += hinges[i].price * hinges[i].level_mw[end];
    }
}

static double charge_up_to(const hinge *last, double energy_mw) {
    return last->price_sum * energy_mw - last->worth_sum;
}

/* The positive hinges stand in the order that they have in the middle of the range. */
static const hinge *best_level(const period_model *model, int end, double *best_per_h) {
    for (size_t i = 0; i < model->negatives; i++)
        model->negative[i].order = model->negative[i].level_mw[end];
    qsort(model->negative, model->negatives, sizeof(hinge), by_order);
    sum_up(model->negative, model->negatives, end);
    sum_up(model->positive, model->positives, end);
    const hinge *best = model->positive;
    *best_per_h = -INFINITY;
    for (const hinge *tried = model->positive; tried < model->positive + model->positives; tried++) {
        const double energy_mw = tried->level_mw[end];
        const size_t below = gb_count_up_to(&model->negative->order, model->negatives,
                                            sizeof(hinge) / sizeof energy_mw, energy_mw);
        const double per_h = model->constant[end] + model->per_energy * energy_mw -
                             charge_up_to(tried, energy_mw) -
                             (below ? charge_up_to(&model->negative[below - 1], energy_mw) : 0);
        if (per_h > *best_per_h) {
            *best_per_h = per_h;
            best = tried;
        }
    }
    return best;
}

/* Keeps the crossing that is nearest to the middle of the range. */
static void find_crossing(const period_model *model, const hinge *best, double *crossing) {
    for (const hinge *other = model->positive; other < model->positive + model->positives; other++) {
        const double low_mw = other->level_mw[LOW] - best->level_mw[LOW];
        const double high_mw = other->level_mw[HIGH] - best->level_mw[HIGH];
        if (low_mw * high_mw < 0 && fabs(low_mw / (low_mw - high_mw) - 0.5) < fabs(*crossing - 0.5))
            *crossing = low_mw / (low_mw - high_mw);
    }
}

/* The number of breakpoints that the bid fails. */
static size_t segment_of(const gb_nonconcave *solver, double reserve_mw) {
    return gb_breakpoints_passed(&solver->probe->search->sorted, nextafter(reserve_mw, -INFINITY));
}

/* The chord of the base, lifted by the most that the base exceeds it. `line` is the base in segment `first`.
 */
static bound bound_base(gb_probe *probe, gb_reserve_range range, size_t first, size_t last,
                        gb_revenue_line line) {
    const double low_per_h = gb_revenue_line_at(line, range.low_mw);
    const double high_per_h = gb_revenue_line_at(gb_probe_base(probe, last), range.high_mw);
    double lift_per_h = 0;
    for (size_t segment = first; segment < last; segment++) {
        const gb_breakpoint *breakpoint = &probe->search->sorted.breakpoints[segment];
        const double share = (breakpoint->mw - range.low_mw) / (range.high_mw - range.low_mw);
        const double before_per_h = gb_revenue_line_at(line, breakpoint->mw);
        gb_probe_cross(probe, breakpoint, 1, &line);
        const double per_h = fmax(before_per_h, gb_revenue_line_at(line, breakpoint->mw));
        lift_per_h = fmax(lift_per_h, per_h - low_per_h - share * (high_per_h - low_per_h));
    }
    return (bound){.per_h = {low_per_h + lift_per_h, high_per_h + lift_per_h}};
}

/* For a range of one bid, the bound is its revenue. */
static bound bound_range(gb_nonconcave *solver, gb_reserve_range range) {
    gb_probe *probe = solver->probe;
    const size_t periods = probe->search->problem->periods;
    const bool one_bid = range.low_mw == range.high_mw;
    const size_t last = segment_of(solver, range.high_mw);
    const size_t first = one_bid ? last : gb_breakpoints_passed(&probe->search->sorted, range.low_mw);
    const gb_revenue_line base = gb_probe_base(probe, first);
    for (size_t period = 0, listed = 0; period < periods; period++)
        listed += gb_probe_hinges(probe, period, range.low_mw, solver->at_low + listed);
    bound found = bound_base(probe, range, first, last, base);
    for (size_t period = 0, listed = 0; period < periods; period++) {
        const size_t count = gb_probe_hinges(probe, period, range.high_mw, solver->at_high);
        const period_model model = model_period(solver, period, solver->at_low + listed, count, range);
        listed += count;
        qsort(model.positive, model.positives, sizeof(hinge), by_order);
        for (int end = one_bid ? HIGH : LOW; end < ENDS; end++) {
            double per_h;
            const hinge *best = best_level(&model, end, &per_h);
            found.per_h[end] += per_h;
            solver->energy_mw[period] = best->level_mw[end];
            find_crossing(&model, best, &found.crossing[end]);
        }
    }
    return found;
}

static void try_bid(gb_nonconcave *solver, double reserve_mw) {
    const double per_h = bound_range(solver, (gb_reserve_range){reserve_mw, reserve_mw}).per_h[HIGH];
    if (per_h <= solver->best_per_h)
        return;
    solver->best_per_h = per_h;
    solver->choice->reserve_mw = reserve_mw;
    memcpy(solver->choice->energy_mw, solver->energy_mw,
           solver->probe->search->problem->periods * sizeof(double));
}

/* An allowed bid inside the range, or NaN if none there can beat both ends. */
static double split_mw(const gb_search *search, gb_reserve_range range, size_t last, double crossing) {
    if (search->lots.units > 0) {
        const double below = gb_lots_count(search->lots, range.low_mw);
        const double steps = gb_lots_count(search->lots, range.high_mw) - below;
        return steps < 2 ? NAN : gb_lots_mw(search->lots, below + floor(steps / 2));
    }
    const size_t first = gb_breakpoints_passed(&search->sorted, range.low_mw);
    if (first < last)
        return search->sorted.breakpoints[(first + last) / 2].mw;
    if (search->beyond_mw > 0 && first && search->sorted.breakpoints[first - 1].mw == range.low_mw)
        return range.low_mw + search->beyond_mw < range.high_mw ? range.low_mw + search->beyond_mw : NAN;
    const double width_mw = range.high_mw - range.low_mw;
    return fmin(crossing, 1 - crossing) * width_mw > NARROW_SHARE * search->problem->rated_mw
               ? range.low_mw + crossing * width_mw
               : NAN;
}

/* Both ends have been tried. */
static void search_inside(gb_nonconcave *solver, gb_reserve_range range) {
    const gb_search *search = solver->probe->search;
    const bound found = bound_range(solver, range);
    const int better = found.per_h[HIGH] > found.per_h[LOW] ? HIGH : LOW;
    const double middle_mw =
        split_mw(search, range, segment_of(solver, range.high_mw), found.crossing[better]);
    if (found.per_h[better] <= solver->best_per_h + search->noise_per_h || isnan(middle_mw))
        return;
    try_bid(solver, middle_mw);
    const gb_reserve_range halves[ENDS] = {{range.low_mw, middle_mw}, {middle_mw, range.high_mw}};
    search_inside(solver, halves[better]);
    search_inside(solver, halves[HIGH - better]);
}

bool gb_nonconcave_search(gb_nonconcave *solver, gb_reserve_range range, double needed_per_h,
                          gb_choice *choice) {
    solver->choice = choice;
    solver->best_per_h = needed_per_h;
    try_bid(solver, range.high_mw);
    if (range.low_mw < range.high_mw)
        search_inside(solver, range);
    return solver->best_per_h > needed_per_h;
}

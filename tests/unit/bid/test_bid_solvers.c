/* Seeded random problems: the two solvers against each other, and against a brute force that shares no code
 * with them. GUSTBID_PROBLEMS sets how many there are of each kind. */
#include <stdlib.h>

#include "base/random.h"
#include "bid/front.h"
#include "unit.h"

enum { MAX_PERIODS = 3, MAX_INTERVALS = 3, MAX_PATHS = 12, MAX_POINTS = 64, LIMITS = 6, DAYS = 3 };
typedef enum { SCENARIOS, SIGNALS, HISTOGRAM } sample_kind;
typedef enum { THE_MOST, THE_LEAST, THE_BID, INJECTIONS } injection;
typedef enum { PLAIN, EVERY_RULE, LATE_PRICES } rule_mix;

typedef struct {
    gb_random random;
    bool coarse; /* few distinct values, and so many ties */
    gb_bid_problem problem;
    gb_prices prices[MAX_PERIODS];
    gb_bid_sample samples[MAX_PERIODS];
    double surplus[MAX_PERIODS][MAX_INTERVALS], deficit[MAX_PERIODS][MAX_INTERVALS];
    double shift[MAX_PERIODS][MAX_INTERVALS]
                [DAYS]; /* of both imbalance prices on a past day; the mean is 0 */
    double negative_surplus[MAX_PERIODS][MAX_INTERVALS], negative_deficit[MAX_PERIODS][MAX_INTERVALS];
    gb_call calls[MAX_PERIODS][MAX_INTERVALS];
    injection told[MAX_PERIODS][MAX_INTERVALS][DAYS]; /* by the late prices */
    double power_mw[MAX_PERIODS][MAX_POINTS], probability[MAX_PERIODS][MAX_PATHS];
    double limits[LIMITS], band[2];
    double price_unit;
    int steps_per_mw;
} instance;

static bool one_in(instance *t, size_t count) {
    return gb_random_below(&t->random, count) == 0;
}

static double draw(instance *t, double low, double high) {
    const double share =
        t->coarse ? (double)gb_random_below(&t->random, 11) / 10 : gb_random_uniform(&t->random);
    return low + (high - low) * share;
}

static void draw_prices(instance *t, size_t period) {
    const double unit = t->price_unit;
    const double energy = unit * (one_in(t, 4) ? draw(t, -40, 10) : draw(t, 20, 40));
    const bool single = one_in(t, 5);
    const bool varying = one_in(t, 2);
    for (size_t i = 0; i < MAX_INTERVALS; i++) {
        const bool fresh = !i || varying;
        t->surplus[period][i] = fresh ? energy - unit * draw(t, -4, 36) : t->surplus[period][0];
        const double deficit = single ? -INFINITY : energy + unit * draw(t, -4, 36);
        t->deficit[period][i] = fresh ? fmax(deficit, t->surplus[period][i]) : t->deficit[period][0];
    }
    const double reserve = one_in(t, 6) ? fabs(energy) : unit * draw(t, 0, 60);
    const double activation = one_in(t, 2) ? 0 : unit * draw(t, -20, 80);
    t->prices[period] =
        (gb_prices){.energy = energy,
                    .reserve = reserve,
                    .shortfall_penalty = one_in(t, 3) ? reserve : unit * draw(t, 0, 100),
                    .activation = activation,
                    .activation_penalty = one_in(t, 2) ? -activation : unit * draw(t, 20, 120),
                    .surplus = t->surplus[period],
                    .deficit = t->deficit[period]};
    if (t->problem.rules.product == GB_PRODUCT_DOWN && one_in(t, 3))
        t->prices[period].activation_penalty = 0;
    if (t->problem.rules.product == GB_PRODUCT_SYMMETRIC && one_in(t, 2))
        t->prices[period].down_activation = unit * draw(t, -60, 40);
    if (one_in(t, 4))
        t->prices[period].premium = unit * draw(t, -10, 40);
}

/* What one MWh of activation earns, on both sides together. */
static double paid_if_called(const instance *t, const gb_prices *prices) {
    static const double INJECTED[] = {
        [GB_PRODUCT_UP] = 1, [GB_PRODUCT_SYMMETRIC] = 0, [GB_PRODUCT_DOWN] = -1};
    return prices->activation + prices->down_activation +
           INJECTED[t->problem.rules.product] * prices->premium;
}

static void draw_price_days(instance *t, size_t period) {
    for (size_t i = 0; i < MAX_INTERVALS; i++) {
        double *shift = t->shift[period][i];
        shift[0] = t->price_unit * draw(t, -100, 0);
        shift[1] = t->price_unit * draw(t, -30, 30);
        shift[2] = -shift[0] - shift[1];
        for (size_t day = 0; day < DAYS; day++) {
            const double surplus = t->surplus[period][i] + shift[day],
                         deficit = t->deficit[period][i] + shift[day];
            const bool late = t->problem.rules.acts_late;
            const injection told = t->told[period][i][day] =
                late ? (injection)gb_random_below(&t->random, INJECTIONS) : THE_MOST;
            t->negative_surplus[period][i] += (late ? (told != THE_MOST) * surplus : fmin(surplus, 0)) / DAYS;
            t->negative_deficit[period][i] +=
                (late ? (told == THE_LEAST) * deficit : fmin(deficit, 0)) / DAYS;
        }
    }
    t->prices[period].negative_surplus = t->negative_surplus[period];
    t->prices[period].negative_deficit = t->negative_deficit[period];
}

static void draw_calls(instance *t, size_t period) {
    const double penalty = one_in(t, 2) ? 0 : t->price_unit * draw(t, -20, 100);
    for (size_t i = 0; i < MAX_INTERVALS; i++) {
        const double share = one_in(t, 3) ? 0 : one_in(t, 2) ? 1 : draw(t, 0, 1);
        t->calls[period][i] = (gb_call){share, share * t->price_unit * draw(t, -50, 100), share * penalty};
    }
    t->prices[period].calls = t->calls[period];
}

static void draw_sample(instance *t, size_t period, sample_kind kind) {
    const size_t paths =
        1 + gb_random_below(&t->random, kind == SIGNALS ? 4 : MAX_PATHS / t->problem.periods);
    const size_t points = kind == SIGNALS ? t->problem.intervals * (1 + gb_random_below(&t->random, 3)) : 1;
    const double rated_mw = t->problem.rated_mw;
    for (size_t i = 0; i < paths * points; i++)
        t->power_mw[period][i] = one_in(t, 12) ? 0 : one_in(t, 8) ? rated_mw : draw(t, 0, rated_mw);
    double sum = 0;
    for (size_t path = 0; path < paths; path++)
        sum += t->probability[period][path] = draw(t, path ? 0 : 1, 2);
    for (size_t path = 0; path < paths; path++)
        t->probability[period][path] /= sum;
    t->samples[period] =
        (gb_bid_sample){paths, points, t->power_mw[period], one_in(t, 2) ? NULL : t->probability[period],
                        .pooled = kind == HISTOGRAM};
}

static void draw_instance(instance *t, size_t number, sample_kind kind, rule_mix mix) {
    const bool with_rules = mix != PLAIN;
    static const double RATED_MW[] = {1, 5.3, 4, 0.002, 2000};
    static const double PRICE_UNITS[] = {1, 1, 0.001, 1000};
    *t = (instance){.random = gb_random_start(kind, GB_STREAM_BOOTSTRAP, GB_DRAW_PLAIN, number, mix)};
    t->coarse = one_in(t, 2);
    t->price_unit = PRICE_UNITS[gb_random_below(&t->random, GB_COUNT(PRICE_UNITS))];
    gb_bid_problem *problem = &t->problem;
    *problem = (gb_bid_problem){.period_h = 0.25, .periods = 1, .prices = t->prices, .samples = t->samples};
    problem->rated_mw = RATED_MW[gb_random_below(&t->random, GB_COUNT(RATED_MW))];
    problem->intervals = 1 + gb_random_below(&t->random, MAX_INTERVALS);
    problem->activation = draw(t, 0, 0.2);
    problem->rules.capacity_rule = one_in(t, 2) ? GB_CAPACITY_PROPORTIONAL : GB_CAPACITY_ALL_OR_NOTHING;
    if (with_rules) {
        problem->periods = one_in(t, 3) ? 2 + gb_random_below(&t->random, MAX_PERIODS - 1) : 1;
        problem->rules.product = gb_random_below(&t->random, GB_PRODUCTS);
        problem->rules.capacity_rule = (gb_capacity_rule)gb_random_below(&t->random, 3);
        problem->rules.floor_mw = one_in(t, 3) ? draw(t, 0, problem->rated_mw / 2) : 0;
        t->band[0] = draw(t, 0, 1);
        t->band[1] = fmin(draw(t, t->band[0], 1), 1);
        problem->energy_band = one_in(t, 2) ? t->band : NULL;
        problem->rules.curtail = mix == LATE_PRICES || one_in(t, 2);
        problem->rules.acts_late = mix == LATE_PRICES;
        problem->rules.limit_periods = one_in(t, 4);
        problem->rules.min_bid_mw = one_in(t, 3) ? draw(t, 0, problem->rated_mw / 2) : 0;
        t->steps_per_mw = problem->rated_mw < 10 && one_in(t, 2) ? (problem->rated_mw < 1 ? 10000 : 10) : 0;
        problem->rules.bid_step_mw = t->steps_per_mw ? 1.0 / t->steps_per_mw : 0;
    }
    for (size_t period = 0; period < problem->periods; period++) {
        draw_prices(t, period);
        if (problem->rules.curtail && (problem->rules.acts_late || one_in(t, 2)))
            draw_price_days(t, period);
        if (with_rules && one_in(t, 3))
            draw_calls(t, period);
        draw_sample(t, period, kind);
    }
    for (size_t i = 0; i < LIMITS; i++)
        t->limits[i] = i == 1 ? 1 : i == 2 ? 0 : draw(t, 0, 1);
}

/* One period under one reserve bid, step by step as the model's definition reads. */
typedef struct {
    size_t count;
    double weight[MAX_POINTS], unheld_mw[MAX_POINTS], least_mw[MAX_POINTS]; /* [path][interval] */
    double lowest_energy_mw, highest_energy_mw;
    double reserve_per_h, risk, any_shortfall;
} settled;

static double probability_of(const gb_bid_sample *sample, size_t path) {
    return sample->probability ? sample->probability[path] : 1 / (double)sample->paths;
}

static double room_mw(const instance *t, double power_mw) {
    return fmax(power_mw - t->problem.rules.floor_mw, 0) /
           (t->problem.rules.product == GB_PRODUCT_SYMMETRIC ? 2 : 1);
}

static double withheld_mw(const instance *t, double held_mw) {
    return t->problem.rules.product == GB_PRODUCT_DOWN ? 0 : held_mw;
}

/* The least mean power of a path that is not exceeded with this probability; a histogram has one mean. */
static double quantile_mw(const gb_bid_sample *sample, double level) {
    double means_mw[MAX_PATHS] = {0};
    double pooled_mw = 0;
    double least_mw = INFINITY;
    for (size_t path = 0; path < sample->paths; path++) {
        for (size_t i = 0; i < sample->points; i++)
            means_mw[path] += sample->power_mw[path * sample->points + i] / (double)sample->points;
        pooled_mw += probability_of(sample, path) * means_mw[path];
    }
    for (size_t path = 0; path < sample->paths; path++) {
        double not_above = 0;
        for (size_t other = 0; other < sample->paths; other++)
            not_above += means_mw[other] <= means_mw[path] ? probability_of(sample, other) : 0;
        if (probability_of(sample, path) > 0 && not_above >= level - 1e-9)
            least_mw = fmin(least_mw, means_mw[path]);
    }
    return sample->pooled ? pooled_mw : least_mw;
}

static settled settle(const instance *t, size_t period, double reserve_mw) {
    const gb_bid_problem *problem = &t->problem;
    const gb_rules *rules = &problem->rules;
    const gb_bid_sample *sample = &t->samples[period];
    const gb_prices *prices = &t->prices[period];
    const size_t steps = sample->points == 1 ? problem->intervals : sample->points;
    settled s = {.count = problem->intervals * (sample->pooled ? 1 : sample->paths)};
    double worst_short_mw = 0;
    for (size_t path = 0; path < sample->paths; path++) {
        const double probability = probability_of(sample, path);
        const double share = probability / (double)steps;
        double most_short_mw = 0;
        for (size_t step = 0; step < steps; step++) {
            const double power_mw = sample->power_mw[path * sample->points + step % sample->points];
            const bool failed = room_mw(t, power_mw) < reserve_mw;
            const double held_mw = failed ? room_mw(t, power_mw) : reserve_mw;
            const double short_mw[] = {reserve_mw - held_mw, failed * reserve_mw, 0};
            const double called = failed ? -prices->activation_penalty : paid_if_called(t, prices);
            s.reserve_per_h += share * (prices->reserve * reserve_mw -
                                        prices->shortfall_penalty * short_mw[rules->capacity_rule] +
                                        reserve_mw * problem->activation * called);
            /* A histogram knows no order, so each of its powers meets every interval. */
            const size_t met = sample->pooled ? problem->intervals : 1;
            for (size_t i = 0; i < met; i++) {
                const gb_call *call =
                    &t->calls[period][sample->pooled ? i : step * problem->intervals / steps];
                s.reserve_per_h += share * (call->pay * held_mw - call->penalty * short_mw[0]) / (double)met;
            }
            s.risk += failed * share;
            most_short_mw = fmax(most_short_mw, reserve_mw - held_mw);
            const size_t at =
                (sample->pooled ? 0 : path * problem->intervals) + step * problem->intervals / steps;
            s.weight[at] += share;
            s.unheld_mw[at] += share * (power_mw - withheld_mw(t, held_mw));
            s.least_mw[at] +=
                share * ((rules->product == GB_PRODUCT_UP ? 0 : held_mw) + fmin(power_mw, rules->floor_mw));
        }
        s.any_shortfall += (most_short_mw > 0) * probability;
        worst_short_mw = sample->pooled ? fmax(worst_short_mw, (probability > 0) * most_short_mw)
                                        : worst_short_mw + probability * most_short_mw;
    }
    if (rules->capacity_rule == GB_CAPACITY_WORST_STEP)
        s.reserve_per_h -= prices->shortfall_penalty * worst_short_mw;
    for (size_t i = 0; i < s.count; i++) {
        s.unheld_mw[i] /= s.weight[i] > 0 ? s.weight[i] : 1;
        s.least_mw[i] /= s.weight[i] > 0 ? s.weight[i] : 1;
    }
    const bool banded = problem->energy_band;
    s.lowest_energy_mw = fmax((banded ? quantile_mw(sample, t->band[0]) : 0) - withheld_mw(t, reserve_mw), 0);
    s.highest_energy_mw =
        fmax((banded ? quantile_mw(sample, t->band[1]) : problem->rated_mw) - withheld_mw(t, reserve_mw), 0);
    return s;
}

static double revenue_per_h(const instance *t, size_t period, const settled *s, double energy_mw) {
    const gb_rules *rules = &t->problem.rules;
    double sum = s->reserve_per_h + t->prices[period].energy * energy_mw;
    for (size_t i = 0; i < s->count; i++) {
        const double least_mw = s->least_mw[i];
        const double injected_mw[] = {s->unheld_mw[i], least_mw,
                                      fmin(fmax(energy_mw, least_mw), s->unheld_mw[i])};
        const size_t interval = i % t->problem.intervals;
        for (size_t day = 0; day < DAYS; day++) {
            double best = -INFINITY;
            for (size_t option = 0; option < (rules->curtail ? GB_COUNT(injected_mw) : 1); option++) {
                const double gap_mw = injected_mw[option] - energy_mw;
                const double price = (gap_mw > 0 ? t->surplus : t->deficit)[period][interval];
                if (!rules->acts_late || option == t->told[period][interval][day])
                    best = fmax(best, gap_mw * (price + t->shift[period][interval][day]));
            }
            sum += s->weight[i] * best / DAYS;
        }
    }
    return sum;
}

typedef struct {
    double reserve_mw, per_h, risk;
} trial;

/* Tries every allowed energy bid at which revenue can bend. */
static double best_energy_per_h(const instance *t, size_t period, const settled *s) {
    double best = fmax(revenue_per_h(t, period, s, s->lowest_energy_mw),
                       revenue_per_h(t, period, s, s->highest_energy_mw));
    for (size_t i = 0; i < 2 * s->count; i++) {
        const double bend_mw = (i % 2 ? s->least_mw : s->unheld_mw)[i / 2];
        best = fmax(best, revenue_per_h(t, period, s,
                                        fmin(fmax(bend_mw, s->lowest_energy_mw), s->highest_energy_mw)));
    }
    return best;
}

static trial try_reserve(const instance *t, double reserve_mw) {
    trial tried = {.reserve_mw = reserve_mw};
    for (size_t period = 0; period < t->problem.periods; period++) {
        const settled s = settle(t, period, reserve_mw);
        tried.per_h += best_energy_per_h(t, period, &s);
        tried.risk = fmax(tried.risk, t->problem.rules.limit_periods ? s.any_shortfall : s.risk);
    }
    return tried;
}

static bool is_allowed(const instance *t, double mw) {
    const bool on_step = !t->steps_per_mw || round(mw * t->steps_per_mw) / t->steps_per_mw == mw;
    const double most_mw = room_mw(t, t->problem.rated_mw);
    return mw == 0 || (mw >= t->problem.rules.min_bid_mw && mw <= most_mw && on_step);
}

static void assert_not_beaten(const instance *t, const trial *best, double reserve_mw) {
    if (!is_allowed(t, reserve_mw))
        return;
    const double scale = t->price_unit * t->problem.rated_mw;
    const trial rival = try_reserve(t, reserve_mw);
    for (size_t limit = 0; limit < LIMITS; limit++) {
        const bool smaller = reserve_mw < best[limit].reserve_mw - 1e-4 * t->problem.rated_mw;
        if (rival.risk <= t->limits[limit] + 1e-9 &&
            rival.per_h > best[limit].per_h + (smaller ? -1e-12 : 1e-7) * scale)
            fail_msg("problem %u: %.17g MW earns %.17g, and the solver's %.17g MW %.17g",
                     t->random.counter[2], reserve_mw, rival.per_h, best[limit].reserve_mw,
                     best[limit].per_h);
    }
}

static trial assert_promises_hold(const instance *t, const gb_bid *bids, size_t limit) {
    const double scale = t->price_unit * t->problem.rated_mw;
    const trial tried = try_reserve(t, bids[limit].reserve_mw);
    double per_h = 0;
    for (size_t period = 0; period < t->problem.periods; period++) {
        const gb_bid *bid = &bids[period * LIMITS + limit];
        const settled s = settle(t, period, tried.reserve_mw);
        const double own_per_h = revenue_per_h(t, period, &s, bid->energy_mw);
        assert_true(bid->reserve_mw == tried.reserve_mw && bid->energy_mw >= 0);
        assert_true(bid->energy_mw <= t->problem.rated_mw - withheld_mw(t, bid->reserve_mw));
        assert_near(bid->energy_mw, fmin(fmax(bid->energy_mw, s.lowest_energy_mw), s.highest_energy_mw),
                    1e-12 * t->problem.rated_mw);
        const settled alone = settle(t, period, 0);
        assert_near(revenue_per_h(t, period, &alone, bid->energy_only_mw),
                    best_energy_per_h(t, period, &alone), 1e-7 * scale);
        assert_near(bid->risk, s.risk, 1e-12);
        assert_near(bid->expected_reserve / t->problem.period_h, s.reserve_per_h, 1e-11 * scale);
        assert_near(bid->expected_energy / t->problem.period_h, own_per_h - s.reserve_per_h, 1e-11 * scale);
        const double smaller_mw = bid->energy_mw - 1e-4 * t->problem.rated_mw;
        assert_true(smaller_mw < s.lowest_energy_mw ||
                    revenue_per_h(t, period, &s, smaller_mw) < own_per_h - 1e-12 * scale);
        per_h += own_per_h;
    }
    assert_true(is_allowed(t, tried.reserve_mw) && tried.risk <= t->limits[limit] + 1e-9);
    assert_near(per_h, tried.per_h, 1e-7 * scale);
    return tried;
}

/* The rivals: every power, a grid, every bid step, and the solver's own close neighbours. */
static void assert_optimal(const instance *t, const gb_bid *bids) {
    const gb_bid_problem *problem = &t->problem;
    trial best[LIMITS];
    for (size_t limit = 0; limit < LIMITS; limit++)
        best[limit] = assert_promises_hold(t, bids, limit);
    assert_not_beaten(t, best, problem->rules.min_bid_mw);
    for (int i = 0; i <= 60; i++)
        assert_not_beaten(t, best,
                          t->steps_per_mw ? (double)i / t->steps_per_mw : problem->rated_mw * i / 60);
    for (size_t limit = 0; limit < LIMITS; limit++) {
        assert_not_beaten(t, best, best[limit].reserve_mw * 0.9999);
        assert_not_beaten(t, best, best[limit].reserve_mw + problem->rated_mw * 0.0001);
    }
    for (size_t period = 0; period < problem->periods; period++)
        for (size_t i = 0; i < t->samples[period].paths * t->samples[period].points; i++) {
            assert_not_beaten(t, best, room_mw(t, t->power_mw[period][i]));
            assert_not_beaten(t, best, room_mw(t, t->power_mw[period][i]) + 1e-6 * problem->rated_mw);
        }
}

static bool failing_spares_payment(const instance *t) {
    for (const gb_prices *of = t->prices; of < t->prices + t->problem.periods; of++)
        if (paid_if_called(t, of) + of->activation_penalty < 0)
            return true;
    return false;
}

static void compare_solvers(sample_kind kind, rule_mix mix, size_t usual_count) {
    const char *asked = getenv("GUSTBID_PROBLEMS");
    const size_t count = asked ? strtoul(asked, NULL, 10) : usual_count;
    gb_error error;
    size_t taken_over = 0;
    for (size_t number = 0; number < count; number++) {
        instance t;
        draw_instance(&t, number, kind, mix);
        gb_bid bids[2][MAX_PERIODS * LIMITS];
        for (gb_solver solver = GB_SOLVER_GLPK; solver <= GB_SOLVER_BREAKPOINT; solver++) {
            gb_bid_front front = {LIMITS, t.limits, NULL, solver, bids[solver]};
            assert_ok(gb_bid_front_solve(&t.problem, &front, &error));
            taken_over += front.solver != solver;
            /* Only late prices, tiny day-ahead prices, or a payment that failing spares, may take a small
             * problem from GLPK. */
            if (front.solver != solver && mix != LATE_PRICES && !failing_spares_payment(&t) &&
                fmax(fabs(t.prices[0].energy), t.prices[0].reserve) > 0.1 * t.price_unit)
                fail_msg("problem %zu: GLPK gave up", number);
        }
        assert_optimal(&t, bids[GB_SOLVER_BREAKPOINT]);
        for (size_t i = 0; i < t.problem.periods * LIMITS; i++) {
            const gb_bid *a = &bids[0][i];
            const gb_bid *b = &bids[1][i];
            const double off_mw = fabs(a->reserve_mw - b->reserve_mw) + fabs(a->energy_mw - b->energy_mw);
            if (!(off_mw <= 1e-9 * t.problem.rated_mw && fabs(a->risk - b->risk) <= 1e-12))
                fail_msg("problem %zu: GLPK bids (%.17g, %.17g), breakpoint (%.17g, %.17g)", number,
                         a->energy_mw, a->reserve_mw, b->energy_mw, b->reserve_mw);
        }
    }
    assert_true(taken_over <= count / 2);
}

static void scenarios_agree(void **state) {
    (void)state;
    compare_solvers(SCENARIOS, PLAIN, 1000);
}

static void scenarios_agree_under_every_rule(void **state) {
    (void)state;
    compare_solvers(SCENARIOS, EVERY_RULE, 1250);
}

static void signals_agree(void **state) {
    (void)state;
    compare_solvers(SIGNALS, PLAIN, 300);
}

static void signals_agree_under_every_rule(void **state) {
    (void)state;
    compare_solvers(SIGNALS, EVERY_RULE, 1250);
}

static void histograms_agree_under_every_rule(void **state) {
    (void)state;
    compare_solvers(HISTOGRAM, EVERY_RULE, 1250);
}

static void all_agree_on_late_prices(void **state) {
    (void)state;
    for (sample_kind kind = SCENARIOS; kind <= HISTOGRAM; kind++)
        compare_solvers(kind, LATE_PRICES, 200);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scenarios_agree),
        cmocka_unit_test(scenarios_agree_under_every_rule),
        cmocka_unit_test(signals_agree),
        cmocka_unit_test(signals_agree_under_every_rule),
        cmocka_unit_test(histograms_agree_under_every_rule),
        cmocka_unit_test(all_agree_on_late_prices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

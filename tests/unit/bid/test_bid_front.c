/* Bids whose answer is published or can be worked out by hand, and problems of unkind size or scale. */
#include "base/random.h"
#include "bid/front.h"
#include "unit.h"

enum { INTERVALS = 4, MAX_LIMITS = 21 };

typedef struct {
    gb_bid_problem problem;
    gb_prices prices;
    gb_bid_sample sample;
    double surplus[INTERVALS], deficit[INTERVALS];
    gb_bid bids[MAX_LIMITS];
} market;

static void set_imbalance(market *m, double surplus, double deficit) {
    for (size_t i = 0; i < INTERVALS; i++) {
        m->surplus[i] = surplus;
        m->deficit[i] = deficit;
    }
}

/* The thesis's Table 4.2. */
static void start(market *m, const double *power_mw, size_t paths) {
    *m = (market){.prices = {33, 36, 36, 40, 60, .surplus = m->surplus, .deficit = m->deficit},
                  .sample = {.paths = paths, .points = 1, .power_mw = power_mw}};
    m->problem = (gb_bid_problem){.rated_mw = 5.3,
                                  .period_h = 1,
                                  .intervals = INTERVALS,
                                  .activation = 0.0305,
                                  .periods = 1,
                                  .prices = &m->prices,
                                  .samples = &m->sample};
    set_imbalance(m, 30, 40);
}

static void solve_by(market *m, gb_solver wanted, gb_solver used, const double *limits, size_t count) {
    gb_error error;
    gb_bid_front front = {count, limits, NULL, wanted, m->bids};
    assert_ok(gb_bid_front_solve(&m->problem, &front, &error));
    assert_int_equal(front.solver, used);
}

/* Both solvers must give the same bids. */
static void solve(market *m, const double *limits, size_t count) {
    solve_by(m, GB_SOLVER_GLPK, GB_SOLVER_GLPK, limits, count);
    const market by_glpk = *m;
    solve_by(m, GB_SOLVER_BREAKPOINT, GB_SOLVER_BREAKPOINT, limits, count);
    for (size_t i = 0; i < count; i++) {
        assert_near(m->bids[i].reserve_mw, by_glpk.bids[i].reserve_mw, 1e-10 * m->problem.rated_mw);
        assert_near(m->bids[i].energy_mw, by_glpk.bids[i].energy_mw, 1e-10 * m->problem.rated_mw);
        assert_near(m->bids[i].risk, by_glpk.bids[i].risk, 0);
    }
}

static double total(const gb_bid *bid) {
    return bid->expected_energy + bid->expected_reserve;
}

static void gives_the_classic_rows_of_table_5_3(void **state) {
    (void)state;
    static const double power_mw[] = {1.4226, 1.96, 2.092, 2.7, 3.34};
    static const double printed[] = {77.63, 78.28, 78.33};
    market m;
    start(&m, power_mw, 5);
    m.prices = (gb_prices){33, 35, 40, 0, 0, .surplus = m.surplus, .deficit = m.deficit};
    set_imbalance(&m, 31, 36);
    solve(&m, (const double[]){0, 0.2, 0.4}, 3);
    for (size_t i = 0; i < 3; i++) {
        assert_near(m.bids[i].reserve_mw, power_mw[i], 0);
        assert_near(total(&m.bids[i]), printed[i], 0.025);
    }
    /* Any energy bid from the second scenario's spare power to the third's earns the same. */
    assert_near(m.bids[0].energy_mw, power_mw[1] - power_mw[0], 0);
}

static void gives_the_first_case_of_chapter_3(void **state) {
    (void)state;
    market m;
    start(&m, (const double[]){0.8028}, 1);
    m.prices = (gb_prices){33, 112, 112, 50, 60, .surplus = m.surplus, .deficit = m.deficit};
    m.problem.period_h = 0.25;
    m.problem.activation = 0.078;
    m.problem.rules.capacity_rule = GB_CAPACITY_ALL_OR_NOTHING;
    solve(&m, (const double[]){0}, 1);
    assert_near(m.bids[0].reserve_mw, 0.8028, 0);
    assert_near(m.bids[0].energy_mw, 0, 0);
    assert_near(total(&m.bids[0]), 23.26, 0.005);
}

/* Energy and reserve pay alike, so the best bid is the one that leaves no imbalance. */
static void finds_an_optimum_between_two_powers(void **state) {
    (void)state;
    /* Two steps an interval. Unheld power is (4 - R) / 2 on one path and 3 - R on the other, equal at R = 2.
     */
    static const double power_mw[] = {0, 4, 3, 3};
    market m;
    start(&m, power_mw, 2);
    m.sample.points = 2;
    m.problem.intervals = 1;
    m.prices = (gb_prices){30, 30, 30, 0, 0, .surplus = m.surplus, .deficit = m.deficit};
    set_imbalance(&m, 20, 40);
    solve(&m, (const double[]){1}, 1);
    assert_near(m.bids[0].reserve_mw, 2, 1e-12);
    assert_near(m.bids[0].energy_mw, 1, 1e-12);
    assert_near(total(&m.bids[0]), 75, 1e-12);
}

static void three_steps_of_a_tenth_are_three_tenths(void **state) {
    (void)state;
    double power_mw[] = {0.3, 2};
    market m;
    start(&m, power_mw, 2);
    m.problem.rules.bid_step_mw = 0.1;
    solve(&m, (const double[]){0}, 1);
    assert_near(m.bids[0].reserve_mw, 0.3, 0);
    assert_near(m.bids[0].risk, 0, 0);

    /* One bit less, and 0.3 MW fails. */
    power_mw[0] = nextafter(0.3, 0);
    m.prices.shortfall_penalty = 1000;
    m.problem.rules.capacity_rule = GB_CAPACITY_ALL_OR_NOTHING;
    solve(&m, (const double[]){1}, 1);
    assert_near(m.bids[0].reserve_mw, 0.2, 0);
}

static void powers_one_bit_apart_stay_apart(void **state) {
    (void)state;
    const double power_mw[] = {1, nextafter(1, 2), 1 + 1e-12, 1 + 1e-8, 3};
    market m;
    start(&m, power_mw, 5);
    m.prices.shortfall_penalty = 1000;
    m.problem.rules.capacity_rule = GB_CAPACITY_ALL_OR_NOTHING;
    solve(&m, (const double[]){1}, 1);
    assert_near(m.bids[0].reserve_mw, 1, 0);
}

static void a_huge_penalty_does_not_blur_the_other_prices(void **state) {
    (void)state;
    market m;
    start(&m, (const double[]){1, 2, 3, 4}, 4);
    m.prices = (gb_prices){33, 33.01, 1e9, 0, 0, .surplus = m.surplus, .deficit = m.deficit};
    solve_by(&m, GB_SOLVER_GLPK, GB_SOLVER_BREAKPOINT, (const double[]){1}, 1);
    assert_near(m.bids[0].reserve_mw, 1, 0);
    assert_near(m.bids[0].energy_mw, 1, 0);
}

static void draw_powers(double *power_mw, size_t paths, size_t points, double rated_mw, uint64_t seed) {
    gb_random random = gb_random_start(seed, GB_STREAM_IN_SAMPLE, GB_DRAW_PLAIN, 0, 0);
    for (size_t path = 0; path < paths; path++) {
        const double mean = 0.45 + 0.2 * gb_random_normal(&random);
        for (size_t i = 0; i < points; i++)
            power_mw[path * points + i] = rated_mw * fmin(fmax(mean + 0.2 * gb_random_normal(&random), 0), 1);
    }
}

static void agrees_at_the_largest_size_and_any_scale(void **state) {
    (void)state;
    static const double RATED_MW[] = {0.001, 5.3, 5000};
    double power_mw[GB_GLPK_MAX_POINTS];
    for (size_t i = 0; i < 6; i++) {
        const size_t points = i % 2 ? 20 : 1;
        market m;
        start(&m, power_mw, GB_GLPK_MAX_POINTS / points);
        m.sample.points = points;
        m.problem.rated_mw = RATED_MW[i / 2];
        m.prices.shortfall_penalty = i < 4 ? 36 : 3e4;
        draw_powers(power_mw, m.sample.paths, points, m.problem.rated_mw, i);
        solve(&m, (const double[]){0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1}, 8);
    }
}

static void a_large_sample_has_no_better_bid_nearby(void **state) {
    (void)state;
    enum { PATHS = 200, POINTS = 360 };
    static double power_mw[PATHS * POINTS];
    const double limits[] = {0.1, 1};
    market m;
    start(&m, power_mw, PATHS);
    m.sample.points = POINTS;
    draw_powers(power_mw, PATHS, POINTS, 5.3, 1);
    solve_by(&m, GB_SOLVER_GLPK, GB_SOLVER_BREAKPOINT, limits, 2);
    assert_true(m.bids[0].risk > 0.099 && m.bids[0].risk <= 0.1 + 1e-9);
    gb_random random = gb_random_start(1, GB_STREAM_BOOTSTRAP, GB_DRAW_PLAIN, 0, 0);
    for (size_t i = 0; i < 600; i++) {
        const gb_bid *best = &m.bids[i % 2];
        const double reach_mw = pow(10, -5 * gb_random_uniform(&random));
        const double energy_mw = fabs(best->energy_mw + reach_mw * gb_random_normal(&random));
        const gb_bid rival = gb_bid_promise(&m.problem, 0, energy_mw,
                                            fabs(best->reserve_mw + reach_mw * gb_random_normal(&random)));
        assert_true(rival.risk > limits[i % 2] + 1e-9 || total(&rival) < total(best) + 1e-9);
    }

    /* With one price for everything all bids tie. */
    m.prices = (gb_prices){30, 30, 30, 0, 0, .surplus = m.surplus, .deficit = m.deficit};
    set_imbalance(&m, 30, 30);
    solve_by(&m, GB_SOLVER_BREAKPOINT, GB_SOLVER_BREAKPOINT, limits, 2);
    assert_near(m.bids[1].reserve_mw + m.bids[1].energy_mw, 0, 0);
}

static void refuses_what_has_no_best_bid(void **state) {
    (void)state;
    gb_error error;
    double power_mw[] = {1, 2};
    double limit = 0;
    market m;
    start(&m, power_mw, 2);
    gb_bid_front front = {1, &limit, NULL, GB_SOLVER_GLPK, m.bids};
    limit = NAN;
    assert_refused(gb_bid_front_solve(&m.problem, &front, &error), "risk limit");
    m.sample.probability = (const double[]){0.5, 0.4};
    assert_refused(gb_bid_front_solve(&m.problem, &front, &error), "sum to 0.9");
    power_mw[1] = NAN;
    assert_refused(gb_bid_front_solve(&m.problem, &front, &error), "power is nan");
    m.prices.activation_penalty = -41;
    assert_refused(gb_bid_front_solve(&m.problem, &front, &error), "activation_penalty (-41)");
    m.prices.shortfall_penalty = -1;
    assert_refused(gb_bid_front_solve(&m.problem, &front, &error), "shortfall_penalty (-1)");
    m.surplus[2] = 41;
    assert_refused(gb_bid_front_solve(&m.problem, &front, &error), "surplus_price (41)");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_the_classic_rows_of_table_5_3),
        cmocka_unit_test(gives_the_first_case_of_chapter_3),
        cmocka_unit_test(finds_an_optimum_between_two_powers),
        cmocka_unit_test(three_steps_of_a_tenth_are_three_tenths),
        cmocka_unit_test(powers_one_bit_apart_stay_apart),
        cmocka_unit_test(a_huge_penalty_does_not_blur_the_other_prices),
        cmocka_unit_test(agrees_at_the_largest_size_and_any_scale),
        cmocka_unit_test(a_large_sample_has_no_better_bid_nearby),
        cmocka_unit_test(refuses_what_has_no_best_bid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

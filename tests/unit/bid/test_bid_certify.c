/* Certificates on samples whose true risk is known in closed form, and the samples that bids rest on. */
#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "base/random.h"
#include "bid/caps.h"
#include "bid/certify.h"
#include "bid/draw.h"
#include "unit.h"

enum { PATHS = 400, STEPS = 8, RUNS = 400 };

/* `power_mw` is [path][step]. The blocks come last to first. */
static double cap_mw(const double *power_mw, size_t paths, size_t steps, gb_rules rules, double limit) {
    gb_error error;
    GB_SCRATCH(arena);
    gb_cap_search *search;
    const gb_cap_task task = {rules, 1, 0.9, paths, steps, false, 2, (const double[]){limit / 2, limit}};
    assert_ok(gb_cap_search_create(&arena, &task, &search, &error));
    do
        for (size_t block = gb_pieces(paths, GB_BLOCK); block-- > 0;) {
            double block_mw[STEPS * GB_BLOCK] = {0};
            for (size_t i = block * GB_BLOCK * steps; i < gb_size_min((block + 1) * GB_BLOCK, paths) * steps;
                 i++)
                block_mw[i % steps * GB_BLOCK + i / steps % GB_BLOCK] = power_mw[i];
            if (gb_cap_search_wants(search, block))
                gb_cap_search_add(search, block, block_mw);
        }
    while (gb_cap_search_narrow(search));
    assert_true(gb_cap_search_cap_mw(search, 0) <= gb_cap_search_cap_mw(search, 1));
    return gb_cap_search_cap_mw(search, 1);
}

/* Powers are uniform from 0 to 1 MW, so a bid of R MW fails a share R of the steps. */
static void assert_coverage(bool steady, bool limit_periods, double true_cap_mw, double least_mean_mw) {
    static double power_mw[PATHS * STEPS];
    size_t broken = 0;
    double mean_mw = 0;
    for (size_t run = 0; run < RUNS; run++) {
        gb_random random = gb_random_start(run, GB_STREAM_CALIBRATION, GB_DRAW_PLAIN, 0, 0);
        for (size_t i = 0; i < GB_COUNT(power_mw); i++)
            power_mw[i] = steady && i % STEPS ? power_mw[i - 1] : gb_random_uniform(&random);
        const double mw = cap_mw(power_mw, PATHS, STEPS, (gb_rules){.limit_periods = limit_periods}, 0.2);
        broken += mw > true_cap_mw;
        mean_mw += mw / RUNS;
    }
    /* The binomial test is nearly tight: its 40 expected errors have a deviation of 6. */
    assert_in_range(broken, 0, limit_periods ? 58 : 40);
    assert_true(mean_mw > least_mean_mw);
}

static void keeps_its_confidence_when_steps_fail_together(void **state) {
    (void)state;
    assert_coverage(true, false, 0.2, 0.14);
}

static void costs_less_when_steps_fail_apart(void **state) {
    (void)state;
    assert_coverage(false, false, 0.2, 0.175);
}

static void keeps_its_confidence_for_periods(void **state) {
    (void)state;
    assert_coverage(false, true, 1 - pow(0.8, 1.0 / STEPS), 0.022);
}

/* 0.9^21 = 0.109 and 0.9^22 = 0.098: it takes 22 clean periods to certify a limit of 0.1. */
static void needs_enough_signals(void **state) {
    (void)state;
    double power_mw[22];
    for (size_t i = 0; i < GB_COUNT(power_mw); i++)
        power_mw[i] = 0.5 + (double)i / 100;
    assert_near(cap_mw(power_mw, 21, 1, (gb_rules){.limit_periods = true}, 0.1), 0, 0);
    assert_near(cap_mw(power_mw, 22, 1, (gb_rules){.limit_periods = true}, 0.1), 0.5, 0);
    assert_near(cap_mw(power_mw, 22, 1, (gb_rules){.limit_periods = true, .product = true}, 0.1), 0.25, 0);
    assert_near(cap_mw(power_mw, 21, 1, (gb_rules){0}, 0.1), 0, 0);
    assert_near(cap_mw(power_mw, 22, 1, (gb_rules){0}, 0), 0, 0);
    assert_true(isinf(cap_mw(power_mw, 1, 1, (gb_rules){0}, 1)));
}

/* Under the binomial test that is an order statistic of the paths' lowest powers. They have many ties. */
static void the_cap_is_the_highest_power_that_passes(void **state) {
    (void)state;
    enum { FEW = 60, LEVELS = 500 };
    for (size_t run = 0; run < 100; run++) {
        gb_random random = gb_random_start(run, GB_STREAM_CALIBRATION, GB_DRAW_PLAIN, 0, 0);
        double power_mw[FEW * STEPS];
        double lowest_mw[FEW];
        for (size_t i = 0; i < GB_COUNT(power_mw); i++) {
            const double level = floor((0.01 * (double)run + gb_random_uniform(&random)) * LEVELS);
            power_mw[i] = fmin(level / LEVELS, 1);
            lowest_mw[i / STEPS] = i % STEPS ? fmin(lowest_mw[i / STEPS], power_mw[i]) : power_mw[i];
        }
        gb_sort(lowest_mw, FEW);
        size_t allowed = 0;
        while (gsl_cdf_binomial_P((unsigned)allowed + 1, 0.4, FEW) <= 0.1)
            allowed++;
        assert_near(cap_mw(power_mw, FEW, STEPS, (gb_rules){.limit_periods = true}, 0.4), lowest_mw[allowed],
                    0);
    }
}

static bool passes_at(const double *power_mw, double limit, double needed_mw) {
    double log_factors[(STEPS + 1) * GB_MOST_STAKES];
    gb_risk_test test = {.signals = PATHS, .steps = STEPS, .confidence = 0.9, .log_factors = log_factors};
    int64_t failing[STEPS + 1] = {0};
    for (size_t path = 0; path < PATHS; path++) {
        size_t failed = 0;
        for (size_t step = 0; step < STEPS; step++)
            failed += power_mw[path * STEPS + step] < needed_mw;
        failing[failed]++;
    }
    gb_risk_test_set(&test, limit, 1);
    return gb_risk_test_passes(&test, failing);
}

/* The powers are ties, or neighbours in the last bits, or tiny, or far above the rated power. */
static void a_plain_count_passes_the_cap_and_nothing_higher(void **state) {
    (void)state;
    static double power_mw[PATHS * STEPS];
    for (size_t run = 0; run < 100; run++) {
        gb_random random = gb_random_start(run, GB_STREAM_CALIBRATION, GB_DRAW_PLAIN, 0, 0);
        for (size_t i = 0; i < GB_COUNT(power_mw); i++) {
            const double u = gb_random_uniform(&random);
            power_mw[i] =
                (const double[]){u, floor(20 * u) / 20, 0.3 + 1e-14 * u, pow(u, 40), 50 * u}[run % 5];
        }
        const double limit = 0.1 + 0.008 * (double)run;
        const double mw = cap_mw(power_mw, PATHS, STEPS, (gb_rules){0}, limit);
        assert_true(passes_at(power_mw, limit, mw));
        assert_false(passes_at(power_mw, limit, nextafter(mw, INFINITY)));
    }
}

/* With ten million periods the binomial law is all but normal: 90% confidence takes 1.2816 deviations. */
static void the_binomial_test_holds_for_the_most_signals(void **state) {
    (void)state;
    const int64_t signals = GB_MOST_CALIBRATION_SIGNALS;
    double log_factors[2 * GB_MOST_STAKES];
    gb_risk_test test = {true, (size_t)signals, 1, 0.9, .log_factors = log_factors};
    for (size_t i = 0; i < 5; i++) {
        const double limit = (const double[]){1e-4, 1e-3, 0.01, 0.1, 0.5}[i];
        gb_risk_test_set(&test, limit, 1);
        const double mean = limit * (double)signals, deviation = sqrt(mean * (1 - limit));
        for (size_t j = 0; j < 8; j++) {
            const double score = (const double[]){-30, -5, -1.35, -1.25, -0.5, 0, 1, 30}[j];
            const int64_t failed = (int64_t)(mean + score * deviation);
            assert_int_equal(gb_risk_test_passes(&test, (const int64_t[]){signals - failed, failed}),
                             score < -1.2816);
        }
    }
}

/* The share of the sample under `mw`. Turbulence is 0, and the power in MW equals the speed. */
static double drawn_share_below(const gb_speed_law *law, double mw) {
    gb_error error;
    gb_arena arena = {0};
    const double ends[] = {0, 30};
    const gb_curve curve = {.rated_mw = 30, .points = 2, .speed = ends, .power_mw = ends};
    const gb_timing timing = {.step_s = 450, .steps = STEPS, .intervals = 1, .periods = 1};
    const gb_wind_set set = {.signals = 100};
    const gb_wind wind = {.stream = GB_STREAM_IN_SAMPLE,
                          .set_count = 1,
                          .sets = &set,
                          .mean_speed = law,
                          .deviation_scale = 1,
                          .length_scale_m = 340};
    gb_bid_sample sample;
    assert_ok(gb_draw_stratified(&arena, &(gb_draw_source){&wind, &timing, &curve, .set = 0}, 0, 100, &sample,
                                 &error));
    const gb_prices prices = {.surplus = ends, .deficit = ends};
    const gb_bid_problem problem = {
        .rated_mw = 30, .period_h = 1, .intervals = 1, .periods = 1, .prices = &prices, .samples = &sample};
    assert_ok(gb_bid_problem_check(&problem, &error));
    const double share = gb_bid_promise(&problem, 0, 0, mw).risk;
    gb_arena_free(&arena);
    return share;
}

static void mean_speeds_follow_their_law(void **state) {
    (void)state;
    const gb_speed_law normal = {.kind = GB_SPEED_NORMAL, .mean = 9, .std = 1.5};
    assert_near(drawn_share_below(&normal, 9), 0.5, 1e-12);
    assert_near(drawn_share_below(&normal, 7.5), 0.158655, 0.005);
    const gb_speed_law scenarios = {.kind = GB_SPEED_DISCRETE,
                                    .points = 3,
                                    .speed = (const double[]){5, 8, 11},
                                    .cumulative = (const double[]){0.001, 0.3337, 1}};
    assert_near(drawn_share_below(&scenarios, 6), 0.001, 1e-12);
    assert_near(drawn_share_below(&scenarios, 9), 0.3337, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_its_confidence_when_steps_fail_together),
        cmocka_unit_test(costs_less_when_steps_fail_apart),
        cmocka_unit_test(keeps_its_confidence_for_periods),
        cmocka_unit_test(needs_enough_signals),
        cmocka_unit_test(the_cap_is_the_highest_power_that_passes),
        cmocka_unit_test(a_plain_count_passes_the_cap_and_nothing_higher),
        cmocka_unit_test(the_binomial_test_holds_for_the_most_signals),
        cmocka_unit_test(mean_speeds_follow_their_law),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

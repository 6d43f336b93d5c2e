#include "unit.h"

#include "backtest/history.h"
#include "backtest/judge/block_length.h"
#include "backtest/judge/bootstrap.h"
#include "backtest/strategies/classifier.h"
#include "backtest/strategies/newsvendor.h"
#include "backtest/strategies/tail.h"
#include "base/numbers.h"
#include "base/random.h"

static gb_random stream(size_t item) {
    return gb_random_start(1, GB_STREAM_BACKTEST, GB_DRAW_PLAIN, item, 0);
}

static void mazzis_example_holds_exactly(void **state) {
    (void)state;
    const gb_imbalance_costs costs = {10, 10};
    const double levels[] = {0, 1};
    const gb_quantile_function wide = {2, levels, (const double[]){0, 1}};
    const gb_quantile_function narrow = {2, levels, (const double[]){0.25, 0.75}};
    assert_near(gb_quantile_function_mw(&wide, gb_newsvendor_level(costs)), 0.5, 0);
    assert_near(gb_quantile_function_mw(&narrow, gb_newsvendor_level(costs)), 0.5, 0);
    assert_near(gb_newsvendor_loss_per_h(&wide, costs, 0.5), 2.5, 0);
    assert_near(gb_newsvendor_loss_per_h(&narrow, costs, 0.5), 1.25, 0);
}

static void the_optimal_quantile_has_the_least_loss(void **state) {
    (void)state;
    const gb_quantile_function forecast = {5, (const double[]){0, 0.1, 0.5, 0.8, 1},
                                           (const double[]){0, 0, 2, 7, 9}};
    gb_random random = stream(0);
    for (int trial = 0; trial < 50; trial++) {
        const gb_imbalance_costs costs = {20 * gb_random_uniform(&random), 20 * gb_random_uniform(&random)};
        const double bid_mw = gb_quantile_function_mw(&forecast, gb_newsvendor_level(costs));
        const double least = gb_newsvendor_loss_per_h(&forecast, costs, bid_mw);
        double sampled = 0;
        for (int i = 0; i < 2000; i++) {
            const double gap_mw = gb_quantile_function_mw(&forecast, (i + 0.5) / 2000) - bid_mw;
            sampled += (gap_mw > 0 ? costs.surplus * gap_mw : -costs.deficit * gap_mw) / 2000;
        }
        assert_near(least, sampled, 1e-4);
        for (int rival = 0; rival <= 90; rival++)
            assert_true(gb_newsvendor_loss_per_h(&forecast, costs, rival / 10.0) >= least - 1e-12);
    }
}

/* Rockafellar and Uryasev: the CVaR is the most that eta - E[(eta - x)+] / share can be. */
static void the_tail_mean_is_the_cvar(void **state) {
    (void)state;
    for (size_t trial = 0; trial < 300; trial++) {
        gb_random random = stream(trial);
        gb_weighted sample[40];
        const size_t count = 1 + gb_random_below(&random, 40);
        const double share = trial % 3 ? gb_random_uniform(&random) : 0.25;
        double total = 0;
        for (size_t i = 0; i < count; i++) {
            sample[i] = (gb_weighted){(double)gb_random_below(&random, 12),
                                      trial % 3 ? gb_random_uniform(&random) : 1, i};
            total += sample[i].weight;
        }
        double best = -INFINITY;
        for (int eta = 0; eta < 12; eta++) {
            double below = 0;
            for (size_t i = 0; i < count; i++)
                below += sample[i].weight / total * fmax(eta - sample[i].value, 0);
            best = fmax(best, eta - below / share);
        }
        for (size_t i = 0; i < count; i++)
            sample[i].weight /= total;
        assert_near(gb_tail_mean(sample, count, share), best, 1e-10);
    }
}

static double score(const gb_classifier *classifier, size_t label, const double *point) {
    const double *weights = classifier->weights + 3 * label;
    return weights[0] * point[0] + weights[1] * point[1] + weights[2];
}

/* Weights whose violation equals the dual optimum are optimal. Class 2 of the five stays empty. */
static void the_classifier_solves_its_primal_program(void **state) {
    (void)state;
    enum { COUNT = 120 };
    for (size_t noisy = 0; noisy <= 1; noisy++) {
        gb_arena arena = {0};
        gb_error error;
        gb_random random = stream(noisy);
        double points[COUNT][2];
        size_t labels[COUNT];
        for (size_t i = 0; i < COUNT; i++) {
            labels[i] = 0;
            for (size_t f = 0; f < 2; f++) {
                points[i][f] = 1000 * gb_random_uniform(&random);
                labels[i] +=
                    (points[i][f] + 200 * (double)noisy * gb_random_normal(&random) > 400) * (f ? 3U : 1U);
            }
        }
        gb_classifier classifier;
        assert_ok(gb_classifier_fit(&arena, points[0], labels, COUNT, 2, 5, &classifier, &error));
        double violation = 0;
        size_t hits = 0;
        for (size_t i = 0; i < COUNT; i++) {
            for (size_t rival = 0; rival < 5; rival++)
                if (rival != labels[i] && rival != 2)
                    violation += fmax(1 + score(&classifier, rival, points[i]) -
                                          score(&classifier, labels[i], points[i]),
                                      0) /
                                 (double)classifier.members[labels[i]];
            assert_int_not_equal(gb_classifier_predict(&classifier, points[i]), 2);
            hits += gb_classifier_predict(&classifier, points[i]) == labels[i];
        }
        assert_near(violation, classifier.violation, 1e-7);
        assert_true(noisy ? violation > 1 && hits > COUNT / 2 : hits == COUNT);
        gb_arena_free(&arena);
    }
}

/* A first-order autoregression of variance 1. */
static void draw_days(size_t trial, double correlation, double *daily, size_t days) {
    gb_random random = stream(trial);
    daily[0] = gb_random_normal(&random);
    for (size_t day = 1; day < days; day++)
        daily[day] =
            correlation * daily[day - 1] + sqrt(1 - correlation * correlation) * gb_random_normal(&random);
}

static double coverage(size_t block_days, double correlation) {
    enum { DAYS = 200, TRIALS = 300 };
    gb_error error;
    size_t covered = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        double daily[DAYS];
        draw_days(trial, correlation, daily, DAYS);
        gb_confidence_interval interval;
        assert_ok(gb_bootstrap_sum(&(gb_bootstrap){trial, block_days, 200}, daily, DAYS, &interval, &error));
        covered += interval.low <= 0 && 0 <= interval.high;
    }
    return (double)covered / TRIALS;
}

/* At a day-to-day correlation of 0.5, theory gives 0.93 for blocks of a week and 0.74 for single days. */
static void blocks_keep_the_interval_honest(void **state) {
    (void)state;
    assert_near(coverage(7, 0.5), 0.93, 0.045);
    assert_near(coverage(1, 0.5), 0.74, 0.075);
}

/* For such an autoregression, G / S = 2 r / (1 - r^2). */
static void the_block_is_that_of_the_closed_form(void **state) {
    (void)state;
    enum { DAYS = 20000, TRIALS = 10 };
    static double daily[DAYS];
    static const double correlations[] = {0.3, 0.6, 0.9};
    for (size_t i = 0; i < GB_COUNT(correlations); i++) {
        const double r = correlations[i];
        double block = 0;
        for (size_t trial = 0; trial < TRIALS; trial++) {
            draw_days(trial, r, daily, DAYS);
            block += gb_block_length(daily, DAYS) / TRIALS;
        }
        assert_near(block / cbrt(1.5 * DAYS * pow(2 * r / (1 - r * r), 2)), 1, 0.1);
    }
    draw_days(0, 0, daily, DAYS);
    assert_int_equal(gb_bootstrap_block_days(&(gb_bootstrap){0}, daily, DAYS), 7);
    assert_near(gb_block_length((const double[40]){0}, 40), 0, 0);
}

/* At a correlation of 0.9, blocks of a week see 29% of the variance, so theory gives them 0.73. */
static void a_chosen_block_follows_a_long_memory(void **state) {
    (void)state;
    const double weekly = coverage(7, 0.9);
    assert_near(weekly, 0.73, 0.075);
    assert_true(coverage(0, 0.9) > weekly + 0.08);
    assert_near(coverage(0, 0), 0.95, 0.04);
}

static void the_future_is_unknown(void **state) {
    (void)state;
    gb_arena arena = {0};
    gb_error error;
    double values[12] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
    const gb_delivery_day days[] = {
        {.first = 0, .periods = 4, .known[GB_HISTORY_POINT_FORECAST] = 4},
        {.first = 4, .periods = 4, .known = {[GB_HISTORY_PRODUCTION] = 2, [GB_HISTORY_POINT_FORECAST] = 8}}};
    const gb_history history = {.periods = 12,
                                .days = days,
                                .tracks = {[GB_HISTORY_PRODUCTION] = {values, .width = 1},
                                           [GB_HISTORY_POINT_FORECAST] = {values, .width = 1}}};
    gb_known known;
    assert_ok(gb_known_start(&arena, &history, &known, &error));
    gb_known_advance(&known, &history, 0);
    gb_known_advance(&known, &history, 1);
    for (size_t period = 0; period < 12; period++) {
        assert_int_equal(*gb_history_at(&known.history, GB_HISTORY_PRODUCTION, period) == values[period],
                         period < 2);
        assert_int_equal(*gb_history_at(&known.history, GB_HISTORY_POINT_FORECAST, period) == values[period],
                         period < 8);
    }
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(mazzis_example_holds_exactly),
                                       cmocka_unit_test(the_optimal_quantile_has_the_least_loss),
                                       cmocka_unit_test(the_tail_mean_is_the_cvar),
                                       cmocka_unit_test(the_classifier_solves_its_primal_program),
                                       cmocka_unit_test(blocks_keep_the_interval_honest),
                                       cmocka_unit_test(the_block_is_that_of_the_closed_form),
                                       cmocka_unit_test(a_chosen_block_follows_a_long_memory),
                                       cmocka_unit_test(the_future_is_unknown)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

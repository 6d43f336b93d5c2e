#include "unit.h"

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "base/random.h"
#include "forecast/forecast.h"
#include "forecast/reduce.h"

enum { MOST_PATHS = 60, LONGEST = 24 };

static gb_error error;
static const gb_curve curve = {.rated_mw = 5.3, .cut_in = 3, .rated_speed = 12, .cut_out = 25};
static const gb_forecast_sizes usual = {.draws = 1000, .scenarios = 20};

typedef struct {
    size_t count, length;
    double paths[MOST_PATHS * LONGEST], probability[MOST_PATHS];
} path_set;

/* The definition: each path's probability moves to the nearest kept one. */
static double kantorovich(const path_set *set, const size_t *kept, size_t kept_count, double *moved) {
    double total = 0;
    memset(moved, 0, kept_count * sizeof *moved);
    for (size_t i = 0; i < set->count; i++) {
        double least = INFINITY;
        size_t nearest = 0;
        for (size_t k = 0; k < kept_count; k++) {
            double apart = 0;
            for (size_t t = 0; t < set->length; t++)
                apart = hypot(apart, set->paths[i * set->length + t] - set->paths[kept[k] * set->length + t]);
            nearest = apart < least ? k : nearest;
            least = fmin(least, apart);
        }
        moved[nearest] += set->probability[i];
        total += set->probability[i] * least;
    }
    return total;
}

static double select_plainly(const path_set *set, size_t kept_count, size_t *kept, double *moved) {
    for (size_t round = 0; round < kept_count; round++) {
        double least = INFINITY;
        size_t best = 0;
        for (kept[round] = 0; kept[round] < set->count; kept[round]++) {
            const double distance = kantorovich(set, kept, round + 1, moved);
            best = distance < least ? kept[round] : best;
            least = fmin(least, distance);
        }
        kept[round] = best;
    }
    return kantorovich(set, kept, kept_count, moved);
}

static void reduction_follows_its_definition(void **state) {
    (void)state;
    gb_arena arena = {0};
    for (size_t trial = 0; trial < 90; trial++) {
        gb_random random = gb_random_start(1, GB_STREAM_FORECAST, GB_DRAW_PLAIN, trial, 0);
        const size_t lengths[] = {1, 2, LONGEST};
        path_set set = {.count = 1 + gb_random_below(&random, MOST_PATHS), .length = lengths[trial % 3]};
        for (size_t i = 0; i < set.count * set.length; i++)
            set.paths[i] = gb_random_normal(&random);
        if (set.length == 1 && trial % 2)
            gb_sort(set.paths, set.count);
        for (size_t i = 0; i < set.count; i++)
            set.probability[i] = gb_random_uniform(&random);
        const size_t kept_count = 1 + gb_random_below(&random, set.count < 10 ? set.count : 10);
        size_t kept[MOST_PATHS];
        double moved[MOST_PATHS] = {0};
        const double distance = select_plainly(&set, kept_count, kept, moved);
        gb_reduction reduction;
        assert_ok(gb_reduce(&arena, set.paths, set.probability, set.count, set.length, kept_count, &reduction,
                            &error));
        assert_int_equal(reduction.count, kept_count);
        assert_near(reduction.distance, distance, 1e-11);
        for (size_t k = 0; k < kept_count; k++) {
            assert_int_equal(reduction.index[k], kept[k]);
            assert_near(reduction.probability[k], moved[k], 1e-12);
        }
    }
    gb_arena_free(&arena);
}

/* A second coordinate of 0 changes no distance, but takes the general way. Whole numbers tie and repeat. */
static void sorted_numbers_break_ties_as_paths_do(void **state) {
    (void)state;
    GB_SCRATCH(arena);
    for (size_t trial = 0; trial < 200; trial++) {
        gb_random random = gb_random_start(2, GB_STREAM_FORECAST, GB_DRAW_PLAIN, trial, 0);
        const size_t count = 1 + gb_random_below(&random, MOST_PATHS);
        double numbers[MOST_PATHS], paths[MOST_PATHS][2] = {0};
        for (size_t i = 0; i < count; i++)
            paths[i][0] = numbers[i] = i ? numbers[i - 1] + 0.1 * (double)gb_random_below(&random, 3) : -1;
        gb_reduction quick, general;
        assert_ok(gb_reduce(&arena, numbers, NULL, count, 1, 20, &quick, &error));
        assert_ok(gb_reduce(&arena, *paths, NULL, count, 2, 20, &general, &error));
        assert_int_equal(quick.count, general.count);
        assert_memory_equal(quick.index, general.index, quick.count * sizeof *quick.index);
        assert_memory_equal(quick.probability, general.probability, quick.count * sizeof(double));
    }
}

static void equal_paths_are_kept_once(void **state) {
    (void)state;
    const double paths[] = {2, 7, 2, 2};
    gb_arena arena = {0};
    gb_reduction reduction;
    assert_ok(gb_reduce(&arena, paths, NULL, 4, 1, 9, &reduction, &error));
    assert_int_equal(reduction.count, 2);
    assert_near(reduction.probability[0], 0.75, 0);
    assert_near(reduction.distance, 0, 0);
    gb_arena_free(&arena);
}

static void twenty_scenarios_stand_for_a_normal_speed(void **state) {
    (void)state;
    const gb_speed_law law = {.kind = GB_SPEED_NORMAL, .mean = 9, .std = 1.5};
    gb_arena arena = {0};
    gb_forecast forecast;
    assert_ok(gb_forecast_from_law(&arena, &curve, &law, usual, &forecast, &error));
    const gb_scenarios *kept = &forecast.scenarios;
    assert_int_equal(kept->count, 20);
    double cumulative = 0;
    double mean = 0;
    double variance = 0;
    for (size_t i = 0; i < kept->count; i++) {
        assert_near(kept->power_mw[i], gb_curve_power_mw(&curve, kept->speed[i]), 0);
        cumulative += kept->probability[i];
        mean += kept->probability[i] * kept->speed[i];
        variance += kept->probability[i] * pow(kept->speed[i] - 9, 2);
        const double border = i + 1 < kept->count ? (kept->speed[i] + kept->speed[i + 1]) / 2 : 99;
        assert_near(cumulative, gsl_cdf_gaussian_P(border - 9, 1.5), 0.00051);
    }
    assert_near(mean, 9, 0.02);
    assert_near(sqrt(variance), 1.5, 0.04);
    gb_arena_free(&arena);
}

static void quantiles_of_power_come_back_through_the_curve(void **state) {
    (void)state;
    const double levels[] = {0.1, 0.5, 0.9};
    const double power_mw[] = {1, 2, 5};
    gb_arena arena = {0};
    gb_forecast forecast;
    assert_ok(gb_forecast_from_quantiles(&arena, &curve, GB_FORECAST_POWER, levels, power_mw, 3, usual,
                                         &forecast, &error));
    const double expected[][2] = {{1e-9, 0.75}, {0.1, 1}, {0.3333, 1.58325}, {0.7, 3.5}, {0.95, 5.15}};
    for (size_t i = 0; i < GB_COUNT(expected); i++) {
        const double speed = gb_speed_law_at(&forecast.law, gsl_cdf_ugaussian_Pinv(expected[i][0]));
        assert_near(gb_curve_power_mw(&curve, speed), expected[i][1], 1e-4);
    }
    gb_arena_free(&arena);
}

static void given_scenarios_are_sorted_and_keep_their_power(void **state) {
    (void)state;
    const double power_mw[] = {3.1, 0, 4, 1.2};
    const double probability[] = {0.5, 0.2, 0, 0.3};
    gb_arena arena = {0};
    gb_forecast forecast;
    assert_ok(gb_forecast_from_scenarios(&arena, &curve, GB_FORECAST_POWER, power_mw, probability, 4, 4,
                                         &forecast, &error));
    assert_int_equal(forecast.scenarios.count, 3);
    assert_near(forecast.scenarios.power_mw[1], 1.2, 0);
    assert_near(forecast.scenarios.probability[1], 0.3, 1e-15);
    assert_near(gb_speed_law_at(&forecast.law, -0.1), 12 * cbrt(1.2 / 5.3), 1e-12);
    assert_near(gb_speed_law_at(&forecast.law, 0.1), 12 * cbrt(3.1 / 5.3), 1e-12);
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reduction_follows_its_definition),
        cmocka_unit_test(sorted_numbers_break_ties_as_paths_do),
        cmocka_unit_test(equal_paths_are_kept_once),
        cmocka_unit_test(twenty_scenarios_stand_for_a_normal_speed),
        cmocka_unit_test(quantiles_of_power_come_back_through_the_curve),
        cmocka_unit_test(given_scenarios_are_sorted_and_keep_their_power),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

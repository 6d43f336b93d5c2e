/* What every source of power must do, and hand-worked blocks of the recorded ones. */
#include "unit.h"

#include "base/numbers.h"
#include "signal/site/site_spectrum.h"
#include "signal/source/sampler.h"

enum { STEPS = 12, PERIODS = 6, SIGNALS = 20, VALUES = STEPS * GB_BLOCK };

static gb_error error;
static gb_arena arena;
static const gb_curve turbine = {.rated_mw = 5, .cut_in = 3, .rated_speed = 12, .cut_out = 25};
static const gb_timing timing = {.step_s = 150, .steps = STEPS, .intervals = 1, .periods = PERIODS};

static const double *draw(gb_power_sampler *sampler, gb_block_place at, const double *mean_speed) {
    double *power_mw = array_of(VALUES, sizeof *power_mw);
    assert_ok(gb_power_sampler_draw(sampler, at, mean_speed, power_mw, &error));
    return power_mw;
}

static gb_power_sampler *sampler_of(const gb_wind *wind) {
    gb_power_sampler *sampler;
    assert_ok(gb_power_sampler_create(&arena, wind, &timing, &turbine, &sampler, &error));
    return sampler;
}

/* The value tells its own place, and rises past the rated power. */
static double value_at(size_t signal, size_t period, size_t step) {
    return (double)signal / 3 + (double)period / 70 + (double)step / 900;
}

static gb_wind_set recording(void) {
    double *values = array_of((size_t)SIGNALS * PERIODS * STEPS, sizeof *values);
    for (size_t i = 0; i < (size_t)SIGNALS * PERIODS * STEPS; i++)
        values[i] = value_at(i / STEPS / PERIODS, i / STEPS % PERIODS, i % STEPS);
    return (gb_wind_set){.signals = SIGNALS, .recorded = values};
}

static void given_power_keeps_its_bits_and_recorded_power_is_capped(void **state) {
    (void)state;
    const gb_wind_set set = recording();
    const gb_wind given = {.source = GB_FROM_GIVEN_POWER, .set_count = 1, .sets = &set};
    const gb_wind recorded = {.source = GB_FROM_RECORDED_POWER,
                              .set_count = 1,
                              .sets = &set,
                              .deviation_scale = 1,
                              .mw_per_speed = 2};
    const gb_block_place at = {.period = 4, .block = 1};
    const double *given_mw = draw(sampler_of(&given), at, NULL);
    const double *recorded_mw = draw(sampler_of(&recorded), at, NULL);
    for (size_t i = 0; i < VALUES; i++) {
        const double value = value_at((GB_BLOCK + i % GB_BLOCK) % SIGNALS, 4, i / GB_BLOCK);
        assert_near(given_mw[i], value, 0);
        assert_near(recorded_mw[i], fmin(2 * value, 5), 0);
    }
    gb_arena_free(&arena);
}

static gb_status white_noise(const void *model, size_t learned_class, gb_random *random, size_t steps,
                             double *deviations, gb_error *unused) {
    (void)unused;
    for (size_t step = 0; step < steps; step++)
        deviations[step] = ((const double *)model)[learned_class] * gb_random_normal(random);
    return GB_OK;
}

static const gb_site *point_site(void) {
    const gb_plant_shape shape = {.length_scale_m = 340.2};
    gb_site *site = array_of(1, sizeof *site);
    for (size_t row = 0; row < GB_SITE_ROWS; row++)
        site->climate.rows[row] = (gb_climate){.spread = 0.3, .slow_std = 0.5, .slow_spread = 0.3};
    gb_site_spectrum_create(&shape, &site->spectrum);
    assert_ok(gb_gust_frames_create(&arena, &shape, timing.step_s, &site->frames, &error));
    assert_ok(gb_smoothed_curve_create(&arena, &turbine, &site->smoothed, &error));
    return site;
}

/* Ranks and restarts meet the blocks in any order, so nothing that a source keeps may show in its power. */
static void a_block_does_not_depend_on_the_draws_before_it(void **state) {
    (void)state;
    gb_wind_set sets[] = {recording(), recording()};
    sets[0].turbulence = 0.1;
    sets[1].turbulence = 0.3;
    sets[1].learned_class = 1;
    gb_speed_law laws[PERIODS];
    double given_means[GB_BLOCK];
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        given_means[lane] = 4 + (double)lane / 2;
    gb_wind wind = {.seed = 5,
                    .set_count = 2,
                    .sets = sets,
                    .mean_speed = laws,
                    .period_correlation = 0.8,
                    .deviation_scale = 1,
                    .length_scale_m = 340.2,
                    .site = point_site(),
                    .mw_per_speed = 0.25,
                    .model = (const double[]){0.5, 2},
                    .generate = white_noise};
    assert_ok(gb_outages_create(&arena, 5, 0.8, 0.2, &wind.outages, &error));
    gb_random dice = gb_random_start(1, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    for (wind.source = 0; wind.source <= GB_FROM_GIVEN_POWER; wind.source++)
        for (int spread = 0; spread <= 1; spread++) { /* under a fixed mean, sources keep the most */
            for (size_t period = 0; period < PERIODS; period++)
                laws[period] = (gb_speed_law){.mean = 8 + spread * (double)period / 2, .std = spread};
            gb_power_sampler *used = sampler_of(&wind);
            for (int i = 0; i < 60; i++) {
                const size_t word = gb_random_word(&dice);
                const gb_block_place at = {word % 2, word / 64 % PERIODS, word / 2 % 4 == 0};
                const double *mean_speed = word / 8 % 8 ? NULL : given_means;
                const double *power_mw = draw(used, at, mean_speed);
                assert_memory_equal(power_mw, draw(sampler_of(&wind), at, mean_speed),
                                    VALUES * sizeof(double));
                assert_true(gb_deviation(power_mw, VALUES) > 0);
            }
        }
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(given_power_keeps_its_bits_and_recorded_power_is_capped),
        cmocka_unit_test(a_block_does_not_depend_on_the_draws_before_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

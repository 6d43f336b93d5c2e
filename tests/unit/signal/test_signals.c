/* Synthetic wind and frequency against closed forms, GSL and the C library. */
#include "unit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics.h>

#include "base/portable_math.h"
#include "base/vector.h"
#include "signal/frequency/frequency.h"
#include "signal/source/mean_power.h"
#include "signal/source/sampler.h"

static gb_error error;
static const gb_speed_law nine = {.mean = 9};
static const gb_curve turbine = {.rated_mw = 5.3, .cut_in = 3, .rated_speed = 12, .cut_out = 25};
static const gb_timing hour = {.step_s = 10, .steps = 360, .intervals = 4, .periods = 1};

static gb_wind spectral(const gb_wind_set *sets, size_t set_count) {
    return (gb_wind){.seed = 7,
                     .stream = GB_STREAM_OUT_OF_SAMPLE,
                     .set_count = set_count,
                     .sets = sets,
                     .mean_speed = &nine,
                     .deviation_scale = 1,
                     .length_scale_m = 340.2};
}

static void draw_speeds(gb_power_sampler *sampler, size_t set, size_t period, size_t signal, size_t steps,
                        double *speed) {
    assert_ok(
        gb_power_sampler_draw(sampler, (gb_block_place){set, period, signal / GB_BLOCK}, NULL, NULL, &error));
    gb_block_copy_lane(gb_power_sampler_speed(sampler), steps, signal % GB_BLOCK, speed);
}

static void elementary_functions_match_the_c_library(void **state) {
    (void)state;
    gb_random random = gb_random_start(1, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    for (int i = 0; i < 20000; i++) {
        const double uniform = gb_random_uniform(&random);
        const double x = 80 * uniform - 40;
        assert_near(gb_exp(x) / exp(x), 1, 2e-15);
        assert_near(gb_log(exp(x)), x, 2e-14);
        assert_near(gb_phasor_of(uniform).sine, sin(2 * M_PI * uniform), 3e-15);
        assert_near(gb_phasor_of(uniform).cosine, cos(2 * M_PI * uniform), 3e-15);
    }
}

static void speed_laws_follow_their_levels(void **state) {
    (void)state;
    const double speed[] = {4, 14};
    gb_speed_law law = {
        .kind = GB_SPEED_QUANTILES, .points = 2, .speed = speed, .cumulative = (double[]){0, 1}};
    for (int tenths = -90; tenths <= 90; tenths++)
        assert_near(gb_speed_law_at(&law, tenths / 10.0), 4 + 10 * gsl_cdf_ugaussian_P(tenths / 10.0), 1e-12);
    law.kind = GB_SPEED_DISCRETE;
    law.cumulative = (double[]){0.3, 1};
    assert_near(gb_speed_law_at(&law, gsl_cdf_ugaussian_Pinv(0.29)), 4, 0);
    assert_near(gb_speed_law_at(&law, gsl_cdf_ugaussian_Pinv(0.31)), 14, 0);
}

static double harmonic_power(const double *speed, size_t steps, size_t harmonic) {
    double real = 0;
    double imaginary = 0;
    for (size_t t = 0; t < steps; t++) {
        real += speed[t] * cos(2 * M_PI * (double)(harmonic * t) / (double)steps);
        imaginary += speed[t] * sin(2 * M_PI * (double)(harmonic * t) / (double)steps);
    }
    return real * real + imaginary * imaginary;
}

static double spectral_density(gb_spectrum spectrum, size_t harmonic, size_t steps) {
    const double x = (double)harmonic / (10 * (double)steps) * 340.2 / 9;
    return spectrum == GB_SPECTRUM_KAIMAL ? pow(1 + 6 * x, -5.0 / 3) : pow(1 + 71 * x * x, -5.0 / 6);
}

static void every_length_has_the_exact_moments_and_spectrum(void **state) {
    (void)state;
    const size_t lengths[] = {2, 3, 7, 90, 91, 194, 360};
    const gb_wind_set set = {.signals = 40, .turbulence = 0.3};
    for (size_t i = 0; i < 2 * GB_COUNT(lengths); i++) {
        gb_arena arena = {0};
        gb_wind wind = spectral(&set, 1);
        wind.spectrum = i % 2 ? GB_SPECTRUM_VON_KARMAN : GB_SPECTRUM_KAIMAL;
        const size_t steps = lengths[i / 2];
        const gb_timing timing = {.step_s = 10, .steps = steps, .intervals = 1, .periods = 1};
        gb_power_sampler *sampler;
        assert_ok(gb_power_sampler_create(&arena, &wind, &timing, NULL, &sampler, &error));
        for (size_t signal = 3; signal < 40; signal += 9) {
            double speed[360];
            draw_speeds(sampler, 0, 0, signal, steps, speed);
            assert_near(gb_mean(speed, steps), 9, 1e-12);
            assert_near(gb_deviation(speed, steps), 2.7, 1e-12);
            for (size_t k = 2; 2 * k < steps; k += 5)
                assert_near(harmonic_power(speed, steps, k) / harmonic_power(speed, steps, 1),
                            spectral_density(wind.spectrum, k, steps) /
                                spectral_density(wind.spectrum, 1, steps),
                            1e-10);
        }
        gb_arena_free(&arena);
    }
}

static void kaimal_signals_are_correlated_in_time_and_not_with_each_other(void **state) {
    (void)state;
    gb_arena arena = {0};
    const gb_wind_set set = {.signals = 512, .turbulence = 0.1};
    const gb_wind wind = spectral(&set, 1);
    gb_power_sampler *sampler;
    assert_ok(gb_power_sampler_create(&arena, &wind, &hour, NULL, &sampler, &error));
    static double speed[512][360];
    for (size_t signal = 0; signal < 512; signal++)
        draw_speeds(sampler, 0, 0, signal, 360, speed[signal]);
    const struct {
        size_t signals, steps;
        double correlation, tolerance;
    } lags[] = {
        {0, 1, 0.685, 0.002}, {0, 6, 0.171, 0.002}, {1, 0, 0, 0.02}, {8, 0, 0, 0.02}, {16, 0, 0, 0.02}};
    for (size_t i = 0; i < GB_COUNT(lags); i++) {
        double sum = 0;
        for (size_t signal = 0; signal < 512; signal++)
            for (size_t t = 0; t < 360; t++)
                sum += (speed[signal][t] - 9) *
                       (speed[(signal + lags[i].signals) % 512][(t + lags[i].steps) % 360] - 9);
        assert_near(sum / (512 * 360 * 0.81), lags[i].correlation, lags[i].tolerance);
    }
    gb_arena_free(&arena);
}

static void a_days_mean_speeds_are_coupled(void **state) {
    (void)state;
    gb_arena arena = {0};
    const gb_wind_set set = {.signals = 8000};
    const gb_timing day = {.step_s = 3600, .steps = 1, .intervals = 1, .periods = 3};
    gb_wind wind = spectral(&set, 1);
    wind.mean_speed = (gb_speed_law[]){{.mean = 9, .std = 1}, {.mean = 10, .std = 1}, {.mean = 12, .std = 2}};
    wind.period_correlation = 0.8;
    gb_power_sampler *sampler;
    assert_ok(gb_power_sampler_create(&arena, &wind, &day, NULL, &sampler, &error));
    static double speed[3][8000];
    for (size_t period = 0; period < 3; period++)
        for (size_t signal = 0; signal < 8000; signal++)
            draw_speeds(sampler, 0, period, signal, 1, &speed[period][signal]);
    assert_near(gb_mean(speed[2], 8000), 12, 0.09);
    assert_near(gb_deviation(speed[2], 8000), 2, 0.07);
    assert_near(gsl_stats_correlation(speed[0], 1, speed[1], 1, 8000), 0.8, 0.02);
    assert_near(gsl_stats_correlation(speed[0], 1, speed[2], 1, 8000), 0.64, 0.03);
    gb_arena_free(&arena);
}

static void frequency_is_a_stationary_ornstein_uhlenbeck_process(void **state) {
    (void)state;
    enum { COUNT = 8000 };
    const gb_frequency frequency = {
        .seed = 3, .std_hz = 0.025, .correlation_s = 250, .curve = {2, {0.01, 0.2}, {0, 1}, 1}};
    static double first[COUNT];
    static double later[COUNT];
    double theta = 0;
    for (size_t f = 0; f < COUNT; f++) {
        double deviation_hz[360];
        gb_frequency_sample(&frequency, &hour, f, deviation_hz);
        first[f] = deviation_hz[0];
        later[f] = deviation_hz[16];
        for (size_t t = 0; t < 360; t++)
            theta += gb_activation_theta(&frequency.curve, deviation_hz[t]) / (360.0 * COUNT);
    }
    assert_near(gb_deviation(first, COUNT), 0.025, 0.0008);
    assert_near(gb_deviation(later, COUNT), 0.025, 0.0008);
    assert_near(gsl_stats_correlation(first, 1, later, 1, COUNT), exp(-160.0 / 250), 0.035);
    assert_near(gb_frequency_mean_activation(&frequency, &hour), theta, 0.001);
    const gb_frequency step = {.std_hz = 0.05, .curve = {2, {0.05, 0.05 + 1e-16}, {0, 1}, 1}};
    assert_near(gb_frequency_mean_activation(&step, &hour), 0.158655254, 1e-9);
}

static void curves_agree_on_every_path_and_invert_exactly(void **state) {
    (void)state;
    const gb_curve table = {.rated_mw = 2,
                            .points = 6,
                            .speed = (double[]){2, 3, 3.01, 3.02, 11, 25},
                            .power_mw = (double[]){-0.1, 0.1, 0.2, 0.25, 2, 2}};
    const char *const paths[] = {"portable", "avx2", "avx512"};
    enum { COUNT = 6001 };
    static double speed[COUNT];
    static double power_mw[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        speed[i] = ((double)i - 200) / 200;
    for (size_t i = 0; i < 6 && gb_vector_choose(paths[i / 2], &error) == GB_OK; i++) {
        const gb_curve *curve = i % 2 ? &table : &turbine;
        gb_curve_apply(curve, speed, COUNT, power_mw);
        for (size_t at = 0; at < COUNT; at++) {
            assert_near(power_mw[at], gb_curve_power_mw(curve, speed[at]), 0);
            assert_near(gb_curve_power_mw(curve, gb_curve_speed_for(curve, power_mw[at])), power_mw[at],
                        1e-13);
            assert_true(gb_curve_power_mw(curve, gb_curve_speed_for(curve, power_mw[at])) >= power_mw[at]);
        }
    }
    const double expected[][3] = {{-4, 0, 0}, {2.25, 0, 0}, {3, 5.3 / 64, 0.1}, {25, 5.3, 2}, {25.01, 0, 0}};
    for (size_t i = 0; i < GB_COUNT(expected); i++) {
        assert_near(gb_curve_power_mw(&turbine, expected[i][0]), expected[i][1], 0);
        assert_near(gb_curve_power_mw(&table, expected[i][0]), expected[i][2], 0);
    }
}

static void shifted_sets_reach_the_mean_power_on_fresh_signals(void **state) {
    (void)state;
    gb_arena arena = {0};
    gb_wind_set sets[] = {{.name = "a"}, {.name = "b", .turbulence = 0.1}, {.name = "c", .turbulence = 0.5}};
    const gb_wind wind = spectral(sets, 3);
    assert_refused(gb_wind_shift_for_mean_power(&wind, &hour, &turbine, 5.25, sets, &error),
                   "set c averages");
    sets[0].speed_shift = sets[1].speed_shift = 0;
    assert_ok(gb_wind_shift_for_mean_power(&wind, &hour, &turbine, 2.303, sets, &error));
    assert_near(9 + sets[0].speed_shift, 12 * cbrt(2.303 / 5.3), 1e-9);
    gb_power_sampler *sampler;
    assert_ok(gb_power_sampler_create(&arena, &wind, &hour, NULL, &sampler, &error));
    for (size_t set = 1; set < 3; set++) {
        double mean_mw = 0;
        for (size_t signal = 0; signal < 4000; signal++) {
            double values[360];
            draw_speeds(sampler, set, 0, signal, 360, values);
            gb_curve_apply(&turbine, values, 360, values);
            mean_mw += gb_mean(values, 360) / 4000;
        }
        assert_near(mean_mw, 2.303, 0.003);
    }
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elementary_functions_match_the_c_library),
        cmocka_unit_test(speed_laws_follow_their_levels),
        cmocka_unit_test(every_length_has_the_exact_moments_and_spectrum),
        cmocka_unit_test(kaimal_signals_are_correlated_in_time_and_not_with_each_other),
        cmocka_unit_test(a_days_mean_speeds_are_coupled),
        cmocka_unit_test(frequency_is_a_stationary_ornstein_uhlenbeck_process),
        cmocka_unit_test(curves_agree_on_every_path_and_invert_exactly),
        cmocka_unit_test(shifted_sets_reach_the_mean_power_on_fresh_signals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

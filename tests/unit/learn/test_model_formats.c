/* Models stored in each format version still give what they gave, to the bit, on every processor. */
#include "unit.h"

#include "base/numbers.h"
#include "learn/model_file.h"

#define FORMATS GUSTBID_SOURCE_DIR "/tests/formats/"

enum { STEPS = 60 };
static const gb_timing TIMING = {.step_s = 60, .steps = STEPS, .intervals = 4, .periods = 1};

/* Changes with any bit of any value, or nearly so. */
static double fingerprint(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (double)(i + 1) * values[i];
    return sum;
}

static void version_1_generator(void **state) {
    (void)state;
    gb_arena arena = {0};
    gb_error error;
    const gb_generator *generator;
    assert_ok(gb_generator_load(&arena, FORMATS "generator_v1.h5", &TIMING, &generator, &error));
    assert_int_equal(generator->classes, 3);
    assert_near(generator->class_from[2], 1.3, 0);
    double deviations[STEPS];
    gb_random random = gb_random_start(1, GB_STREAM_OUT_OF_SAMPLE, GB_DRAW_LATENT, 7, 0);
    assert_ok(gb_generator_sample(generator, 1, &random, STEPS, deviations, &error));
    assert_near(gb_mean(deviations, STEPS), 0, 1e-6);
    assert_near(gb_deviation(deviations, STEPS), 1, 0.3);
    assert_near(fingerprint(deviations, STEPS), 0x1.e6ad0f89779bp+7, 0);
    gb_arena_free(&arena);
}

static void version_1_forecaster(void **state) {
    (void)state;
    gb_arena arena = {0};
    gb_error error;
    const gb_forecaster *forecaster;
    assert_ok(gb_forecaster_load(&arena, FORMATS "forecaster_v1.h5", &TIMING, 5.3, &forecaster, &error));
    assert_int_equal(forecaster->bins, 10);
    assert_int_equal(forecaster->loss, GB_LOSS_CROSS_ENTROPY);
    assert_near(forecaster->point_mw[10 * GB_BIN_POINTS - 1], 5.3, 0);
    double recent_mw[GB_FORECASTER_RECENT * STEPS];
    for (size_t i = 0; i < GB_COUNT(recent_mw); i++)
        recent_mw[i] = (double)i / 80;
    const gb_forecast_query query = {
        .speed = 9, .hour_of_day = 7, .lead_h = 20, .recent_power_mw = recent_mw};
    double histogram[GB_MAX_BINS];
    assert_ok(gb_forecaster_predict(forecaster, &query, histogram, &error));
    assert_near(gb_mean(histogram, 10), 0.1, 1e-15);
    assert_near(fingerprint(histogram, 10), 0x1.2ed44e9d948cdp+2, 0);
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(version_1_generator),
                                       cmocka_unit_test(version_1_forecaster)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

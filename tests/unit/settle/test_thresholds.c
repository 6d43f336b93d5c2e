/* What thresholds take from a block's power, against a plain loop in extended precision. */
#include "unit.h"

#include "settle/settlement.h"

static gb_error error;
static gb_arena arena;
static gb_random dice;

typedef struct {
    gb_timing timing;
    size_t thresholds;
    double *threshold_mw, *power_mw, *theta;
} block;

typedef struct {
    gb_shortfalls shortfalls;
    int64_t *step_failures;
} takings;

/* The first lanes are calm, steady, drawing power, tiny, on the thresholds, and just under them. */
static double random_power_mw(const block *made, size_t lane) {
    const double any_mw = 5.3 * gb_random_uniform(&dice);
    const double threshold_mw = made->threshold_mw[gb_random_below(&dice, made->thresholds)];
    const double special_mw[] = {
        0, 3.999, any_mw - 4, any_mw * 1e-9, threshold_mw, nextafter(threshold_mw, -1)};
    return lane < GB_COUNT(special_mw) ? special_mw[lane] : any_mw;
}

static block random_block(size_t steps, size_t intervals, size_t thresholds) {
    dice = gb_random_start(steps + thresholds, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    const block made = {{1, steps, intervals, 1},
                        thresholds,
                        array_of(thresholds, sizeof(double)),
                        array_of(steps * GB_BLOCK, sizeof(double)),
                        array_of(steps, sizeof(double))};
    for (size_t i = 0; i < thresholds; i++)
        made.threshold_mw[i] = 5.3 * ((double)i + gb_random_uniform(&dice)) / (double)thresholds;
    for (size_t i = 0; i < steps * GB_BLOCK; i++)
        made.power_mw[i] = random_power_mw(&made, i % GB_BLOCK);
    /* The mix of a symmetric product's two sides may be negative. */
    for (size_t step = 0; step < steps; step++)
        made.theta[step] =
            thresholds % 2 ? 1 - 0.01 * gb_random_uniform(&dice) : gb_random_uniform(&dice) - 0.9;
    return made;
}

static takings take(const block *of, size_t first, size_t count) {
    takings found = {.step_failures = array_of(count * of->timing.steps, sizeof(int64_t))};
    assert_ok(gb_shortfalls_create(&arena, &of->timing, count, &found.shortfalls, &error));
    GB_VECTOR(gb_shortfalls_find, &of->timing, of->threshold_mw + first, count, of->power_mw, of->theta,
              &found.shortfalls, found.step_failures);
    return found;
}

static void check_lane(const block *of, const gb_shortfalls *found, size_t threshold, size_t lane) {
    const size_t steps = of->timing.steps / of->timing.intervals;
    const double threshold_mw = of->threshold_mw[threshold];
    long double theta = 0;
    double failed = 0;
    for (size_t interval = 0; interval < of->timing.intervals; interval++) {
        long double capped_mw = 0;
        double largest_mw = 0;
        for (size_t step = interval * steps; step < (interval + 1) * steps; step++) {
            const double power_mw = of->power_mw[step * GB_BLOCK + lane];
            capped_mw += fmin(power_mw, threshold_mw);
            largest_mw = fmax(largest_mw, fabs(power_mw));
            failed += power_mw < threshold_mw;
            theta += power_mw < threshold_mw ? of->theta[step] : 0;
        }
        /* The bound on a plain sum in double precision. */
        assert_near(found->capped_mw[threshold * of->timing.intervals + interval][lane],
                    (double)(capped_mw / steps), (double)(steps + 8) * DBL_EPSILON * largest_mw);
    }
    assert_near(found->failed_steps[threshold][lane], failed, 0);
    assert_near(found->failed_theta[threshold][lane], (double)theta, failed * failed * DBL_EPSILON);
}

static void check_counts(const block *of, const takings *found) {
    for (size_t step = 0; step < of->timing.steps; step++) {
        int32_t held[GB_BLOCK] = {0};
        for (size_t threshold = 0; threshold < of->thresholds; threshold++) {
            int64_t failures = 0;
            for (size_t lane = 0; lane < GB_BLOCK; lane++) {
                const bool fails = of->power_mw[step * GB_BLOCK + lane] < of->threshold_mw[threshold];
                failures += fails;
                held[lane] += !fails;
            }
            assert_int_equal(found->step_failures[threshold * of->timing.steps + step], failures);
        }
        assert_memory_equal(found->shortfalls.thresholds_held + step * GB_BLOCK, held, sizeof held);
    }
}

static void check_alone(const block *of, const gb_shortfalls *together, size_t threshold) {
    const size_t intervals = of->timing.intervals;
    const gb_shortfalls alone = take(of, threshold, 1).shortfalls;
    assert_memory_equal(alone.capped_mw, together->capped_mw + threshold * intervals,
                        intervals * sizeof(gb_lanes));
    assert_memory_equal(alone.failed_theta, together->failed_theta + threshold, sizeof(gb_lanes));
}

static void any_number_of_thresholds_gives_the_bits_of_each_alone(void **state) {
    (void)state;
    const char *paths[] = {"portable", "avx2", "avx512"};
    const size_t sizes[][3] = {{1, 1, 1},   {4, 4, 20},  {7, 1, 2},           {90, 1, 3},
                               {129, 3, 4}, {360, 4, 8}, {360, 4, 15},        {193, 1, 16},
                               {66, 2, 31}, {9, 1, 300}, {GB_MAX_STEPS, 1, 9}};
    for (size_t size = 0; size < GB_COUNT(sizes); size++) {
        const block of = random_block(sizes[size][0], sizes[size][1], sizes[size][2]);
        for (size_t path = 0; path < GB_COUNT(paths) && gb_vector_choose(paths[path], &error) == GB_OK;
             path++) {
            const takings found = take(&of, 0, of.thresholds);
            check_counts(&of, &found);
            assert_ok(gb_vector_choose("portable", &error));
            for (size_t threshold = 0; threshold < of.thresholds; threshold++) {
                for (size_t lane = 0; lane < GB_BLOCK; lane++)
                    check_lane(&of, &found.shortfalls, threshold, lane);
                check_alone(&of, &found.shortfalls, threshold);
            }
        }
        gb_arena_free(&arena);
    }
}

static void a_signal_that_always_fails_has_no_power_left(void **state) {
    (void)state;
    const block of = random_block(90, 1, 12);
    of.threshold_mw[11] = 6;
    const gb_shortfalls found = take(&of, 0, 12).shortfalls;
    assert_memory_equal(found.capped_mw[11], found.power_mw[0], sizeof(gb_lanes));
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_number_of_thresholds_gives_the_bits_of_each_alone),
        cmocka_unit_test(a_signal_that_always_fails_has_no_power_left)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

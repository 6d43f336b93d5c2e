#include "settle/signals/shortfall_simd.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

enum { VECTORS = GB_BLOCK / GB_LANES_64 };

/* The steps of one imbalance interval. */
typedef struct {
    const gb_f64s *power_mw;
    const double *theta;
    size_t steps;
    const gb_f64s *highest_mw; /* of the thresholds */
} interval_view;

/* capped = mean of min(P(t), N), and failed_theta += sum of theta(t) where P(t) < N. */
GB_ALWAYS_INLINE void test_threshold(interval_view view, double threshold_mw, gb_f64s *capped_mw,
                                     gb_f64s *failed_theta) {
    enum { AT_ONCE = 2 }; /* two vectors hide the latency of the sums */
    for (size_t first = 0; first < VECTORS; first += AT_ONCE) {
        gb_f64s capped[AT_ONCE] = {0};
        gb_f64s theta[AT_ONCE] = {0};
        gb_f64s needed[AT_ONCE];
        for (size_t part = 0; part < AT_ONCE; part++)
            needed[part] = gb_f64s_min(gb_f64s_splat(threshold_mw), view.highest_mw[first + part]);
        for (size_t step = 0; step < view.steps; step++)
            for (size_t part = 0; part < AT_ONCE; part++) {
                const gb_f64s power = view.power_mw[step * VECTORS + first + part];
                capped[part] += gb_f64s_min(power, needed[part]);
                theta[part] = gb_f64s_add_where(gb_f64s_less(power, needed[part]), theta[part],
                                                gb_f64s_splat(view.theta[step]));
            }
        for (size_t part = 0; part < AT_ONCE; part++) {
            capped_mw[first + part] = capped[part] / (double)view.steps;
            failed_theta[first + part] += theta[part];
        }
    }
}

static void load_highest(const gb_shortfalls *shortfalls, gb_f64s *highest_mw) {
    for (size_t part = 0; part < VECTORS; part++)
        highest_mw[part] = gb_f64s_splat(INFINITY);
    if (shortfalls->highest_mw)
        memcpy(highest_mw, shortfalls->highest_mw, sizeof(gb_lanes));
}

/* held(t, w) = the number of thresholds N with P(t, w) >= N. They rise, so the step fails threshold i if
 * held(t, w) <= i. Those failures are summed over t for each signal, and over w for each step. */
static void count_failures(const double *threshold_mw, size_t thresholds, const gb_f64s *power_mw,
                           size_t steps, gb_shortfalls *shortfalls, int64_t *restrict step_failures) {
    int32_t *held = shortfalls->thresholds_held;
    gb_f64s highest_mw[VECTORS];
    load_highest(shortfalls, highest_mw);
    for (size_t step = 0; step < steps; step++) {
        gb_i64s count[VECTORS] = {0};
        for (size_t i = 0; i < thresholds; i++)
            for (size_t part = 0; part < VECTORS; part++)
                count[part] -= power_mw[step * VECTORS + part] >= threshold_mw[i];
        for (size_t part = 0; shortfalls->highest_mw && part < VECTORS; part++)
            count[part] +=
                (power_mw[step * VECTORS + part] >= highest_mw[part]) & ((int64_t)thresholds - count[part]);
        for (size_t part = 0; part < VECTORS; part++)
            ((gb_half_i32s *)held)[step * VECTORS + part] =
                __builtin_convertvector(count[part], gb_half_i32s);
    }
    for (size_t i = 0; i < thresholds; i++) {
        gb_i32s failed[GB_BLOCK / GB_LANES_32] = {0};
        for (size_t step = 0; step < steps; step++) {
            int signals = 0;
            for (size_t part = 0; part < GB_COUNT(failed); part++) {
                const gb_i32s fails = ((const gb_i32s *)(held + step * GB_BLOCK))[part] < (int32_t)i + 1;
                failed[part] -= fails;
                signals += gb_i32s_count(fails);
            }
            step_failures[i * steps + step] += signals;
        }
        int32_t counts[GB_BLOCK];
        memcpy(counts, failed, sizeof counts);
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            shortfalls->failed_steps[i][lane] = counts[lane];
    }
}

static void average(const gb_f64s *values, size_t steps, gb_f64s *mean) {
    gb_f64s sum[VECTORS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += values[step * VECTORS + part];
    for (size_t part = 0; part < VECTORS; part++)
        mean[part] = sum[part] / (double)steps;
}

/* floored = mean of min(P(t), P0), and lowest = min(lowest, least P(t)). */
static void find_lows(interval_view view, double floor_mw, gb_f64s *floored_mw, gb_f64s *lowest_mw) {
    gb_f64s sum[VECTORS] = {0};
    gb_f64s lowest[VECTORS];
    memcpy(lowest, lowest_mw, sizeof lowest);
    for (size_t step = 0; step < view.steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            lowest[part] = gb_f64s_min(lowest[part], view.power_mw[step * VECTORS + part]);
    for (size_t step = 0; floor_mw > 0 && step < view.steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += gb_f64s_min(view.power_mw[step * VECTORS + part], gb_f64s_splat(floor_mw));
    for (size_t part = 0; part < VECTORS; part++) {
        floored_mw[part] = sum[part] / (double)view.steps;
        lowest_mw[part] = lowest[part];
    }
}

static void take_off_freed(size_t intervals, size_t thresholds, gb_shortfalls *shortfalls) {
    for (size_t interval = 0; interval < intervals; interval++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const double freed_mw = shortfalls->freed_mw[interval][lane];
            shortfalls->power_mw[interval][lane] -= freed_mw;
            shortfalls->floored_mw[interval][lane] -= freed_mw;
            for (size_t i = 0; i < thresholds; i++)
                shortfalls->capped_mw[i * intervals + interval][lane] -= freed_mw;
        }
}

GB_ALWAYS_INLINE void reduce_intervals(const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                                       const double *power_mw, const double *step_theta,
                                       gb_shortfalls *shortfalls) {
    gb_f64s highest_mw[VECTORS];
    load_highest(shortfalls, highest_mw);
    const size_t steps = timing->steps / timing->intervals;
    for (size_t interval = 0; interval < timing->intervals; interval++) {
        const size_t first = interval * steps;
        const interval_view view = {(const gb_f64s *)(power_mw + first * GB_BLOCK), step_theta + first, steps,
                                    highest_mw};
        average(view.power_mw, steps, (gb_f64s *)shortfalls->power_mw[interval]);
        find_lows(view, shortfalls->floor_mw, (gb_f64s *)shortfalls->floored_mw[interval],
                  (gb_f64s *)shortfalls->lowest_mw);
        for (size_t i = 0; i < thresholds; i++)
            test_threshold(view, threshold_mw[i],
                           (gb_f64s *)shortfalls->capped_mw[i * timing->intervals + interval],
                           (gb_f64s *)shortfalls->failed_theta[i]);
    }
    if (shortfalls->freed_mw)
        take_off_freed(timing->intervals, thresholds, shortfalls);
}

void GB_SIMD(gb_shortfalls_find)(const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                                 const double *power_mw, const double *step_theta, gb_shortfalls *shortfalls,
                                 int64_t *step_failures) {
    /* A call for energy alone has no thresholds, and must leave the counts of the call before it. */
    if (thresholds)
        count_failures(threshold_mw, thresholds, (const gb_f64s *)power_mw, timing->steps, shortfalls,
                       step_failures);
    memset(shortfalls->failed_theta, 0, thresholds * sizeof(gb_lanes));
    memcpy(shortfalls->lowest_mw, power_mw, sizeof(gb_lanes));
    reduce_intervals(timing, threshold_mw, thresholds, power_mw, step_theta, shortfalls);
}

void GB_SIMD(gb_shortfalls_meter)(const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                                  const double *power_mw, const double *no_theta,
                                  const gb_shortfalls *shortfalls) {
    gb_shortfalls metered = *shortfalls; /* a copy, so that the least power stays that of the readings */
    reduce_intervals(timing, threshold_mw, thresholds, power_mw, no_theta, &metered);
}

void GB_SIMD(gb_lanes_describe)(const double *values, size_t steps, double *mean, double *std) {
    average((const gb_f64s *)values, steps, (gb_f64s *)mean);
    gb_f64s squares[VECTORS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < VECTORS; part++) {
            const gb_f64s gap =
                ((const gb_f64s *)values)[step * VECTORS + part] - ((const gb_f64s *)mean)[part];
            squares[part] += gap * gap;
        }
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        std[lane] = sqrt(squares[lane / GB_LANES_64][lane % GB_LANES_64] / (double)steps);
}

#include "settle/thresholds_simd.h"

#include <math.h>
#include <string.h>

#include "base/portable_math.h"
#include "base/simd.h"

/* Two vectors at a time hide the latency of the sums, and leave registers to spare on every path. */
enum { VECTORS = GB_BLOCK / GB_LANES_64, AT_ONCE = 2 };

/* From so many on, summing by the thresholds held is the quicker way. */
enum { MANY_THRESHOLDS = GB_LANES_64 + 1 };

/* A power is added as the bits of power + shift, whose last bit is worth `unit_mw`. A step's mark is its
 * theta in units, above a 1 that counts it. A power keeps about 50 bits. Theta keeps 48 in an interval of 90
 * steps, and 34 in the longest. */
typedef struct {
    gb_f64s shift_mw[VECTORS], unit_mw[VECTORS];
    double theta_unit;
    int count_bits;
} fixed_point;

/* Over the failed steps of each lane. */
typedef struct {
    gb_u64s powers[VECTORS], marks[VECTORS];
} failed_sums;

static fixed_point fixed_point_of(const gb_interval_steps *interval) {
    enum { SPARE_BITS = 12 }; /* of a word, beside one power */
    fixed_point point = {.count_bits = 64 - __builtin_clzll(interval->steps)};
    const double room =
        point.count_bits > SPARE_BITS ? (double)(UINT64_C(1) << (point.count_bits - SPARE_BITS)) : 1;
    for (size_t part = 0; part < VECTORS; part++) {
        const gb_f64s binade = (gb_f64s)(((const gb_i64s *)interval->peak_mw)[part] & INT64_C(0x7ff) << 52);
        point.shift_mw[part] = binade * (6 * room);
        point.unit_mw[part] = binade * (0x1p-50 * room);
    }
    return point;
}

static void mark_steps(const gb_interval_steps *interval, fixed_point *point, uint64_t *marks) {
    int64_t largest = (int64_t)gb_bits_of(0x1p-900);
    for (size_t step = 0; step < interval->steps; step++) {
        const int64_t size = (int64_t)(gb_bits_of(interval->theta[step]) & INT64_MAX);
        largest = size > largest ? size : largest;
    }
    /* A sum of marks takes the count's bits twice, and a sign. */
    const int bits = (int)gb_size_min(51, (size_t)(62 - 2 * point->count_bits));
    point->theta_unit = ldexp(1, (int)(largest >> 52) - 1022 - bits);
    const double shift = GB_ROUNDER * point->theta_unit;
    const int count_bits = point->count_bits;
    for (size_t step = 0, steps = interval->steps; step < steps; step++)
        marks[step] = (gb_bits_of(interval->theta[step] + shift) - gb_bits_of(shift)) << count_bits | 1;
}

GB_ALWAYS_INLINE gb_i64s count_of(const fixed_point *point, gb_u64s marks) {
    return (gb_i64s)(marks & ((UINT64_C(1) << point->count_bits) - 1));
}

GB_ALWAYS_INLINE void find_capped(const gb_interval_steps *interval, const fixed_point *point, double cap_mw,
                                  const failed_sums *sums, double *capped_mw) {
    const double steps = (double)interval->steps;
    for (size_t part = 0; part < VECTORS; part++) {
        const gb_i64s failed = count_of(point, sums->marks[part]);
        const gb_i64s units =
            (gb_i64s)(sums->powers[part] - (gb_u64s)failed * (gb_u64s)point->shift_mw[part]);
        const gb_f64s held = steps - __builtin_convertvector(failed, gb_f64s);
        const gb_f64s mean =
            (__builtin_convertvector(units, gb_f64s) * point->unit_mw[part] + held * cap_mw) / steps;
        /* Where every step fails, no rounding may be left over as energy. */
        ((gb_f64s *)capped_mw)[part] = gb_f64s_where(held > 0, mean) +
                                       gb_f64s_where(held == 0, ((const gb_f64s *)interval->mean_mw)[part]);
    }
}

static void note_takings(const gb_interval_steps *interval, const fixed_point *point,
                         const double *threshold_mw, size_t threshold, const failed_sums *sums,
                         const gb_interval_takings *takings) {
    find_capped(interval, point, threshold_mw[threshold], sums,
                takings->capped_mw[threshold * takings->intervals]);
    for (size_t part = 0; part < VECTORS; part++) {
        ((gb_f64s *)takings->failed_steps[threshold])[part] +=
            __builtin_convertvector(count_of(point, sums->marks[part]), gb_f64s);
        ((gb_f64s *)takings->failed_theta[threshold])[part] +=
            __builtin_convertvector((gb_i64s)sums->marks[part] >> point->count_bits, gb_f64s) *
            point->theta_unit;
    }
}

/* Without `marks` the steps are only counted. */
GB_ALWAYS_INLINE failed_sums sum_failed(const gb_interval_steps *interval, const fixed_point *point,
                                        const uint64_t *marks, double threshold_mw) {
    const gb_f64s *power_mw = (const gb_f64s *)interval->power_mw;
    failed_sums sums;
    for (size_t first = 0; first < VECTORS; first += AT_ONCE) {
        gb_u64s power_sum[AT_ONCE] = {0};
        gb_u64s mark_sum[AT_ONCE] = {0};
        for (size_t step = 0; step < interval->steps; step++)
            for (size_t part = 0; part < AT_ONCE; part++) {
                const gb_f64s power = power_mw[step * VECTORS + first + part];
                const gb_mask fails = gb_f64s_less(power, gb_f64s_splat(threshold_mw));
                power_sum[part] = gb_u64s_add_where(fails, power_sum[part],
                                                    (gb_u64s)(power + point->shift_mw[first + part]));
                mark_sum[part] =
                    gb_u64s_add_where(fails, mark_sum[part], (gb_u64s){0} + (marks ? marks[step] : 1));
            }
        for (size_t part = 0; part < AT_ONCE; part++) {
            sums.powers[first + part] = power_sum[part];
            sums.marks[first + part] = mark_sum[part];
        }
    }
    return sums;
}

/* Leaves in `by_held`, [thresholds held][lane], the sums of the powers and the marks side by side. */
static void sum_by_held(const gb_interval_steps *interval, const fixed_point *point, size_t thresholds,
                        gb_threshold_scratch scratch) {
    typedef uint64_t both GB_VECTOR_OF(16);
    enum { PIECE = 32 };
    _Alignas(64) uint64_t powers[PIECE * GB_BLOCK];
    _Alignas(64) uint32_t offsets[PIECE * GB_BLOCK];
    memset(scratch.by_held, 0, (thresholds + 1) * sizeof *scratch.by_held);
    for (size_t first = 0; first < interval->steps; first += PIECE) {
        const size_t steps = gb_size_min(PIECE, interval->steps - first);
        const gb_f64s *power_mw = (const gb_f64s *)(interval->power_mw + first * GB_BLOCK);
        const int32_t *held = interval->thresholds_held + first * GB_BLOCK;
        for (size_t step = 0; step < steps; step++)
            for (size_t part = 0; part < VECTORS; part++)
                ((gb_f64s *)powers)[step * VECTORS + part] =
                    power_mw[step * VECTORS + part] + point->shift_mw[part];
        for (size_t i = 0; i < steps * GB_BLOCK; i++)
            offsets[i] = (uint32_t)held[i] * (uint32_t)sizeof *scratch.by_held;
        for (size_t step = 0; step < steps; step++) {
            const uint64_t mark = scratch.marks[first + step];
#pragma GCC unroll 16
            for (size_t lane = 0; lane < GB_BLOCK; lane++)
                ((both *)((char *)scratch.by_held + offsets[step * GB_BLOCK + lane]))[lane] +=
                    (both){powers[step * GB_BLOCK + lane], mark};
        }
    }
}

void GB_SIMD(gb_thresholds_test)(const gb_interval_steps *interval, const double *threshold_mw,
                                 size_t thresholds, gb_threshold_scratch scratch,
                                 const gb_interval_takings *takings) {
    fixed_point point = fixed_point_of(interval);
    mark_steps(interval, &point, scratch.marks);
    if (thresholds >= MANY_THRESHOLDS)
        sum_by_held(interval, &point, thresholds, scratch);
    failed_sums sums = {0};
    for (size_t threshold = 0; threshold < thresholds; threshold++) {
        if (thresholds >= MANY_THRESHOLDS) {
            for (size_t lane = 0; lane < GB_BLOCK; lane++) {
                ((uint64_t *)sums.powers)[lane] += scratch.by_held[threshold][lane][0];
                ((uint64_t *)sums.marks)[lane] += scratch.by_held[threshold][lane][1];
            }
        } else {
            sums = sum_failed(interval, &point, scratch.marks, threshold_mw[threshold]);
        }
        note_takings(interval, &point, threshold_mw, threshold, &sums, takings);
    }
}

void GB_SIMD(gb_lanes_cap)(const gb_interval_steps *interval, double cap_mw, double *capped_mw) {
    const fixed_point point = fixed_point_of(interval);
    const failed_sums sums = sum_failed(interval, &point, NULL, cap_mw);
    find_capped(interval, &point, cap_mw, &sums, capped_mw);
}

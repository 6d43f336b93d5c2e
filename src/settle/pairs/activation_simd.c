#include "settle/pairs/activation_simd.h"

#include <math.h>
#include <string.h>

#include "base/portable_math.h"
#include "base/simd.h"

static void add_side(const gb_activation_side *side, const gb_activation_curve *curve, double fall_sign,
                     const double *deviation_hz, size_t steps, double *restrict theta) {
    memset(theta, 0, steps * sizeof *theta);
    for (size_t end = 1; end < curve->points; end++)
        gb_activation_add_segment(curve, end, fall_sign, deviation_hz, steps, theta);
    for (size_t step = 0; step < steps; step++) {
        side->mean[step] += theta[step];
        side->mean_square[step] += theta[step] * theta[step];
    }
}

/* Sums over one realisation's steps. */
typedef struct {
    double paid;       /* S */
    double lost_size;  /* of the sizes of the terms of L */
    double fixed_size; /* what `lost_size` becomes in fixed point */
} step_sums;

/* These two also turn `theta` into the running sum of the terms of L. */

static step_sums sum_one_side(const gb_activation *table, double *theta) {
    double sum = 0;
    for (size_t step = 0; step < table->steps; step++)
        theta[step] = sum += theta[step];
    return (step_sums){sum, sum, UINT16_MAX};
}

static step_sums sum_both_sides(const gb_activation *table, double *theta) {
    const gb_side_weight own = table->sides[0].weight;
    const gb_side_weight other = table->sides[1].weight;
    double own_sum = 0;
    double other_sum = 0;
    for (size_t step = 0; step < table->steps; step++) {
        own_sum += theta[step];
        other_sum += theta[table->steps + step];
        theta[step] = own.lost * own_sum + other.lost * other_sum;
    }
    /* Rounding may add 1 to each term, so `most` leaves room for that. The scale is then adjusted to make the
     * sum over all steps a whole number, which keeps it exact for a signal that always fails. */
    const double size = fabs(own.lost) * own_sum + fabs(other.lost) * other_sum;
    const double most = (double)(INT16_MAX - table->steps);
    const double net = fabs(theta[table->steps - 1]);
    return (step_sums){own.paid * own_sum + other.paid * other_sum, size,
                       most * net > size ? floor(most * net / size) * size / net : most};
}

void GB_SIMD(gb_activation_add)(gb_activation *table, const gb_activation_curve *curve, size_t realisation,
                                const double *deviation_hz, double *theta) {
    add_side(&table->sides[0], curve, curve->fall_sign, deviation_hz, table->steps, theta);
    if (table->side_count > 1)
        add_side(&table->sides[1], curve, -curve->fall_sign, deviation_hz, table->steps,
                 theta + table->steps);
    const step_sums sums = table->side_count > 1 ? sum_both_sides(table, theta) : sum_one_side(table, theta);
    table->centred_sum[realisation] = (float)sums.paid;
    table->scale[realisation] = (float)(sums.lost_size / sums.fixed_size);
    table->largest_sum = fmax(table->largest_sum, fmax(fabs(sums.paid), sums.lost_size));
    /* Each term is the difference of two rounded running sums, so that any run of steps errs by less than 1.
     */
    const double per_scale = sums.lost_size > 1e-30 ? sums.fixed_size / sums.lost_size : 0;
    uint16_t *terms = gb_activation_tile(table, realisation / GB_TILE) + realisation % GB_TILE;
    int before = 0;
    for (size_t step = 0; step < table->steps; step++) {
        const int through = (int)lrint(theta[step] * per_scale);
        terms[step * GB_TILE] = (uint16_t)(through - before);
        before = through;
    }
}

void GB_SIMD(gb_activation_weigh)(const gb_activation *table, const float *weights, float *sums) {
    enum { VECTORS = GB_TILE / GB_LANES_32 };
    /* A negative term is stored as that plus 2^16. */
    const gb_f32s wrap = (gb_f32s){0} + 2 * (float)table->zero_point;
    for (size_t first = 0; first < table->padded; first += GB_TILE) {
        const uint16_t *terms = gb_activation_tile(table, first / GB_TILE);
        gb_f32s sum[VECTORS] = {0};
        for (size_t step = 0; step < table->steps; step++)
            for (size_t part = 0; part < VECTORS; part++) {
                gb_f32s value = gb_f32s_from_u16(terms + step * GB_TILE + part * GB_LANES_32);
                if (table->zero_point)
                    value -= (gb_f32s)((value > INT16_MAX) & (gb_i32s)wrap);
                sum[part] += weights[step] * value;
            }
        for (size_t part = 0; part < VECTORS; part++)
            ((gb_f32s *)(sums + first))[part] = sum[part] * ((const gb_f32s *)(table->scale + first))[part];
    }
}

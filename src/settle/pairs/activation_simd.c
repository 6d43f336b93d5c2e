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

/* Of one realisation's steps. */
typedef struct {
    double paid, lost_size;
    double quanta; /* that `lost_size` may take */
} step_sums;

/* Both turn `theta` into the running sum of what failing loses. */

static step_sums sum_one_side(const gb_activation *table, double *theta) {
    double sum = 0;
    for (size_t step = 0; step < table->steps; step++)
        theta[step] = sum += theta[step];
    return (step_sums){sum, sum, UINT16_MAX};
}

static step_sums sum_both_sides(const gb_activation *table, double *theta) {
    const gb_activation_side own = table->sides[0];
    const gb_activation_side other = table->sides[1];
    double own_sum = 0;
    double other_sum = 0;
    for (size_t step = 0; step < table->steps; step++) {
        own_sum += theta[step];
        other_sum += theta[table->steps + step];
        theta[step] = own.lost * own_sum + other.lost * other_sum;
    }
    /* Each step's rounding may add a quantum. The sum over all steps is kept a whole number of them. */
    const double size = fabs(own.lost) * own_sum + fabs(other.lost) * other_sum;
    const double most = (double)(INT16_MAX - table->steps);
    const double net = fabs(theta[table->steps - 1]);
    return (step_sums){own.paid * own_sum + other.paid * other_sum, size,
                       most * net > size ? floor(most * net / size) * size / net : most};
}

void GB_SIMD(gb_activation_add)(gb_activation *table, const gb_activation_curve *curve, size_t realisation,
                                const double *deviation_hz, double *theta) {
    add_side(&table->sides[0], curve, curve->fall_sign, deviation_hz, table->steps, theta);
    if (table->bias)
        add_side(&table->sides[1], curve, -curve->fall_sign, deviation_hz, table->steps,
                 theta + table->steps);
    const step_sums sums = table->bias ? sum_both_sides(table, theta) : sum_one_side(table, theta);
    table->centred_sum[realisation] = (float)sums.paid;
    table->quantum[realisation] = (float)(sums.lost_size / sums.quanta);
    table->largest_sum = fmax(table->largest_sum, fmax(fabs(sums.paid), sums.lost_size));
    /* Rounding the running sum keeps the error of any run of steps below one quantum. */
    const double quanta_per_theta = sums.lost_size > 1e-30 ? sums.quanta / sums.lost_size : 0;
    uint16_t *quanta = gb_activation_tile(table, realisation / GB_TILE) + realisation % GB_TILE;
    int before = 0;
    for (size_t step = 0; step < table->steps; step++) {
        const int through = (int)lrint(theta[step] * quanta_per_theta);
        quanta[step * GB_TILE] = (uint16_t)(through - before);
        before = through;
    }
    table->all_quanta[realisation] = (uint16_t)(table->bias + before);
}

GB_ALWAYS_INLINE void weigh(const gb_activation *table, bool has_bias, const float *weights, float *sums) {
    enum { VECTORS = GB_TILE / GB_LANES_32 };
    const gb_f32s wrap =
        (gb_f32s){0} + 2 * (float)table->bias; /* what a negative quantum is stored too high by */
    for (size_t first = 0; first < table->padded; first += GB_TILE) {
        const uint16_t *quanta = gb_activation_tile(table, first / GB_TILE);
        gb_f32s sum[VECTORS] = {0};
        for (size_t step = 0; step < table->steps; step++)
            for (size_t part = 0; part < VECTORS; part++) {
                gb_f32s value = gb_f32s_from_u16(quanta + step * GB_TILE + part * GB_LANES_32);
                if (has_bias)
                    value -= (gb_f32s)((value > INT16_MAX) & (gb_i32s)wrap);
                sum[part] += weights[step] * value;
            }
        for (size_t part = 0; part < VECTORS; part++)
            ((gb_f32s *)(sums + first))[part] = sum[part] * ((const gb_f32s *)(table->quantum + first))[part];
    }
}

void GB_SIMD(gb_activation_weigh)(const gb_activation *table, const float *weights, float *sums) {
    if (table->bias)
        weigh(table, true, weights, sums);
    else
        weigh(table, false, weights, sums);
}

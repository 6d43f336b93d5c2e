/* Turns one period's realisations into the covariances that covariance.h describes. */
#include "settle/pairs/covariance.h"

#include <string.h>

#include "base/portable_math.h"
#include "base/simd.h"
#include "settle/pairs/activation_simd.h"

enum { COLUMNS = 32, VECTORS = COLUMNS / GB_LANES_32, ROWS = 4 };

/* Writes one tile of realisations as [realisation][width]: l(t) for each step and then S, each less its mean.
 */
static void unpack(const gb_activation *table, size_t first, size_t width, float *centred) {
    const uint16_t *terms = gb_activation_tile(table, first / GB_TILE);
    memset(centred, 0, GB_TILE * width * sizeof *centred);
    for (size_t j = 0; j < gb_size_min(GB_TILE, table->realisations - first); j++) {
        for (size_t step = 0; step < table->steps; step++) {
            const int stored = terms[step * GB_TILE + j];
            const int count = stored > INT16_MAX ? stored - 2 * table->zero_point : stored;
            centred[j * width + step] =
                (float)count * table->scale[first + j] - (float)table->lost_mean[step];
        }
        centred[j * width + table->steps] = table->centred_sum[first + j];
    }
}

static inline void add_products(const float *centred, size_t width, size_t row, size_t column,
                                float *products) {
    gb_f32s sum[ROWS][VECTORS] = {0};
    for (const float *values = centred; values < centred + GB_TILE * width; values += width)
        for (size_t i = 0; i < ROWS; i++)
            for (size_t part = 0; part < VECTORS; part++)
                sum[i][part] += values[row + i] * ((const gb_f32s *)(values + column))[part];
    for (size_t i = 0; i < ROWS; i++)
        for (size_t part = 0; part < VECTORS; part++)
            ((gb_f32s *)(products + (row + i) * width + column))[part] += sum[i][part];
}

/* products(i, j) = the sum over f of centred(f, i) x centred(f, j), which is F times a covariance. */
static void multiply(const gb_activation *table, size_t width, float *centred, float *products) {
    memset(products, 0, width * width * sizeof *products);
    for (size_t first = 0; first < table->realisations; first += GB_TILE) {
        unpack(table, first, width, centred);
        for (size_t column = 0; column < width; column += COLUMNS)
            for (size_t row = 0; row < column + COLUMNS; row += ROWS)
                add_products(centred, width, row, column, products);
    }
    for (size_t row = 0; row < width; row++)
        for (size_t column = 0; column < row; column++)
            products[row * width + column] = products[column * width + row];
}

/* b(t) = Cov(l(t), S) / Var(S), and Cov(r(s), r(t)) = Cov(l(s), l(t)) - Cov(l(s), S) Cov(l(t), S) / Var(S).
 */
static void regress_on_paid(size_t width, float *products, gb_covariance *covariance) {
    const size_t steps = covariance->steps;
    const float *with_paid = products + steps * width;
    const double per_paid = with_paid[steps] > 0 ? 1 / (double)with_paid[steps] : 0;
    double size = 1e-60;
    for (size_t step = 0; step < steps; step++)
        size += fabs(with_paid[step] * per_paid);
    covariance->slope_unit = size * 0x1p-30;
    for (size_t step = 0; step < steps; step++) {
        covariance->slopes[step] = (int32_t)lrint(with_paid[step] * per_paid / covariance->slope_unit);
        float *row = products + step * width;
        for (size_t column = 0; column < steps; column++)
            row[column] = (float)(row[column] - (double)with_paid[step] * with_paid[column] * per_paid);
    }
}

/* The value of 1 in fixed point. Twice any partial sum of a column must fit a signed 16 bits, and is at most
 * the sum of its sizes plus the size of its sum. Rounding moves each entry by up to 2. */
static double unit_of(const float *residuals, size_t width, size_t steps) {
    double sum[GB_COVARIANCE_MOST_STEPS] = {0};
    double size[GB_COVARIANCE_MOST_STEPS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t column = 0; column < steps; column++) {
            sum[column] += residuals[step * width + column];
            size[column] += fabsf(residuals[step * width + column]);
        }
    double largest = 1e-60;
    for (size_t column = 0; column < steps; column++)
        largest = fmax(largest, size[column] + fabs(sum[column]));
    return largest / (double)(INT16_MAX - 4 * steps);
}

/* Rounds the summed-area table of the matrix, and takes the entries as its differences. The sum over any
 * rectangle then errs by at most 2, however many steps fail in a row. The order of the additions keeps the
 * entries symmetric. */
static void round_residuals(const float *residuals, size_t width, double unit, gb_covariance *covariance) {
    const size_t steps = covariance->steps;
    const double per_unit = 1 / unit;
    double corner[GB_COVARIANCE_MOST_STEPS + 1] = {0};
    int32_t rounded[GB_COVARIANCE_MOST_STEPS + 1] = {0};
    for (size_t step = 0; step < steps; step++) {
        double above_left = 0;
        int32_t before = 0;
        for (size_t column = 0; column < steps; column++) {
            const double above = corner[column + 1];
            corner[column + 1] = (above + corner[column]) + (residuals[step * width + column] - above_left);
            above_left = above;
            const int32_t whole = (int32_t)((corner[column + 1] * per_unit + GB_ROUNDER) - GB_ROUNDER);
            const int32_t through = whole - rounded[column + 1];
            rounded[column + 1] = whole;
            covariance->entries[(column / GB_TILE * (steps + 1) + step) * GB_TILE + column % GB_TILE] =
                (uint16_t)(through - before);
            before = through;
        }
    }
}

void GB_SIMD(gb_covariance_fill)(const gb_activation *table, void *storage, float *scratch,
                                 gb_covariance *covariance) {
    const size_t steps = table->steps;
    const size_t width = gb_pieces(steps + 1, COLUMNS) * COLUMNS;
    float *products = scratch + GB_TILE * width;
    multiply(table, width, scratch, products);
    *covariance = (gb_covariance){.steps = steps, .slopes = storage};
    covariance->entries = (void *)(covariance->slopes + gb_covariance_width(steps));
    regress_on_paid(width, products, covariance);
    const double unit = unit_of(products, width, steps);
    round_residuals(products, width, unit, covariance);
    covariance->variance_unit = unit / (double)table->realisations;
    covariance->paid_variance = products[steps * width + steps] / (double)table->realisations;
}

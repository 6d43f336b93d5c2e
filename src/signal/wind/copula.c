#include "signal/wind/copula.h"

#include <math.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "base/random.h"

/* A replay cuts each plant's law anew for every period, and its few rows would not repay finer slices. */
enum { PAST_SLICES = 256, NORMAL_SLICES = 2048, NORMAL_ROWS = 8192 };

/* What rounding may leave of a variance that is 0, as it is for a plant that copies another. */
static const double ROUNDING = 1e-9;

/* A merge sort from the bottom up: several times as fast as qsort, and stable. */
gb_status gb_order_by_value(const double *values, size_t count, uint16_t *order, gb_error *error) {
    GB_SCRATCH(scratch);
    uint16_t *from = order, *to;
    GB_NEW(&scratch, to, count, error);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint16_t)i;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t first = 0; first < count; first += 2 * run) {
            const size_t middle = gb_size_min(first + run, count), end = gb_size_min(middle + run, count);
            for (size_t i = first, left = first, right = middle; i < end; i++) {
                const bool takes_left =
                    right == end || (left < middle && values[from[left]] <= values[from[right]]);
                to[i] = from[takes_left ? left : right];
                left += takes_left;
                right += !takes_left;
            }
        }
        uint16_t *merged = to;
        to = from;
        from = merged;
    }
    memmove(order, from, count * sizeof *order);
    return GB_OK;
}

static double middle_score(size_t slice, size_t slices) {
    return gsl_cdf_ugaussian_Pinv(((double)slice + 0.5) / (double)slices);
}

static gb_status rank_rows(gb_arena *arena, const double *outcomes, gb_copula *copula, gb_error *error) {
    const size_t rows = copula->rows;
    uint16_t *order, *slice_of;
    double *slice_scores;
    GB_NEW(arena, order, rows, error);
    GB_NEW(arena, slice_of, copula->plants * rows, error);
    GB_NEW(arena, slice_scores, copula->slices, error);
    for (size_t slice = 0; slice < copula->slices; slice++)
        slice_scores[slice] = middle_score(slice, copula->slices);
    for (size_t plant = 0; plant < copula->plants; plant++) {
        GB_TRY(gb_order_by_value(outcomes + plant * rows, rows, order, error));
        for (size_t rank = 0; rank < rows; rank++)
            slice_of[plant * rows + order[rank]] = (uint16_t)((2 * rank + 1) * copula->slices / (2 * rows));
    }
    copula->slice_of = slice_of;
    copula->slice_scores = slice_scores;
    return GB_OK;
}

gb_status gb_copula_from_past(gb_arena *arena, const double *outcomes, size_t plants, size_t rows,
                              gb_copula *copula, gb_error *error) {
    *copula = (gb_copula){plants, rows, gb_size_min(rows, PAST_SLICES), .is_past = true};
    return rank_rows(arena, outcomes, copula, error);
}

/* With one correlation r, the symmetric root of the matrix is a I + b 1 1', where a = sqrt(1 - r) and
 * a + n b = sqrt(1 + (n - 1) r). So the work grows only with the number of plants, n. */
void gb_copula_correlate(const gb_copula *copula, double *scores, size_t stride) {
    const size_t plants = copula->plants;
    if (copula->factor) {
        for (size_t i = plants; i-- > 0;) {
            double sum = 0;
            for (size_t j = 0; j <= i; j++)
                sum += copula->factor[i * plants + j] * scores[j * stride];
            scores[i * stride] = sum;
        }
        return;
    }
    const double own = sqrt(1 - copula->correlation);
    const double common =
        (sqrt(fmax(1 + (double)(plants - 1) * copula->correlation, 0)) - own) / (double)plants;
    double sum = 0;
    for (size_t i = 0; i < plants; i++)
        sum += scores[i * stride];
    for (size_t i = 0; i < plants; i++)
        scores[i * stride] = own * scores[i * stride] + common * sum;
}

/* Cholesky's method for a matrix that may be singular. Gives the first row at which it fails, or `size`. */
static size_t factorise(const double *matrix, size_t size, double *factor) {
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j <= i; j++) {
            double rest = matrix[i * size + j];
            for (size_t k = 0; k < j; k++)
                rest -= factor[i * size + k] * factor[j * size + k];
            const double pivot = factor[j * size + j];
            if (j == i ? rest < -ROUNDING : pivot == 0 && fabs(rest) > sqrt(ROUNDING))
                return i;
            factor[i * size + j] = j == i ? (rest > ROUNDING ? sqrt(rest) : 0) : pivot > 0 ? rest / pivot : 0;
        }
    return size;
}

/* The unit vector of independent scores that alone moves the sum of the correlated ones; 0 if none does. */
static void find_common_direction(const gb_copula *copula, double *direction) {
    const size_t plants = copula->plants;
    double squares = 0;
    for (size_t j = 0; j < plants; j++) {
        direction[j] = !copula->factor;
        for (size_t i = j; copula->factor && i < plants; i++)
            direction[j] += copula->factor[i * plants + j];
        squares += direction[j] * direction[j];
    }
    for (size_t j = 0; j < plants; j++)
        direction[j] = squares > ROUNDING ? direction[j] / sqrt(squares) : 0;
}

/* The rows' sums are the middles of equally likely slices, which removes most of the sampling error of a
 * pool's total. Like a lone plant's forecast, they do not depend on the study's seed. */
static gb_status draw_rows(gb_arena *arena, gb_copula *copula, gb_error *error) {
    GB_SCRATCH(scratch);
    const size_t plants = copula->plants, rows = copula->rows;
    double *direction, *scores, *outcomes;
    GB_NEW(&scratch, direction, plants, error);
    GB_NEW(&scratch, scores, plants, error);
    GB_NEW(&scratch, outcomes, plants * rows, error);
    find_common_direction(copula, direction);
    for (size_t row = 0; row < rows; row++) {
        gb_random random = gb_random_start(0, GB_STREAM_FORECAST, GB_DRAW_MEAN_SPEED, row, 0);
        double shift = middle_score(row, rows);
        for (size_t plant = 0; plant < plants; plant++) {
            scores[plant] = gb_random_normal(&random);
            shift -= direction[plant] * scores[plant];
        }
        for (size_t plant = 0; plant < plants; plant++)
            scores[plant] += shift * direction[plant];
        gb_copula_correlate(copula, scores, 1);
        for (size_t plant = 0; plant < plants; plant++)
            outcomes[plant * rows + row] = scores[plant];
    }
    return rank_rows(arena, outcomes, copula, error);
}

gb_status gb_copula_from_correlations(gb_arena *arena, const double *matrix, double correlation,
                                      size_t plants, gb_copula *copula, size_t *contradicting,
                                      gb_error *error) {
    double *factor = NULL;
    if (matrix)
        GB_NEW(arena, factor, plants * plants, error);
    *copula = (gb_copula){plants, NORMAL_ROWS, NORMAL_SLICES, .correlation = correlation, .factor = factor};
    *contradicting = matrix ? factorise(matrix, plants, factor) : plants;
    return *contradicting < plants ? GB_OK : draw_rows(arena, copula, error);
}

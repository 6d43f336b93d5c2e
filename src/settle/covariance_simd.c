#include "settle/covariance.h"

#include <string.h>

#include "base/simd.h"

enum { TILE = GB_COVARIANCE_TILE, VECTORS = TILE / GB_LANES_32, ROWS = 4 };

/* One tile of realisations as [realisation][width], less their means. */
static void unpack(const gb_activation *table, size_t first, size_t width, float *centred) {
    const uint16_t *quanta = gb_activation_tile(table, first / GB_TILE);
    memset(centred, 0, GB_TILE * width * sizeof *centred);
    for (size_t j = 0; j < gb_size_min(GB_TILE, table->realisations - first); j++) {
        for (size_t step = 0; step < table->steps; step++) {
            const int stored = quanta[step * GB_TILE + j];
            const int count = stored > INT16_MAX ? stored - 2 * table->bias : stored;
            centred[j * width + step] =
                (float)count * table->quantum[first + j] - (float)table->lost_mean[step];
        }
        centred[j * width + table->steps + 1] = table->centred_sum[first + j];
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

/* Any sum down a column must fit 32 bits. */
static double unit_of(const float *products, size_t width, size_t steps, size_t first, size_t end) {
    double largest = 1e-60;
    for (size_t column = first; column < end; column++) {
        double size = 0;
        for (size_t step = 0; step < steps; step++)
            size += fabs((double)products[column * width + step]);
        largest = fmax(largest, size);
    }
    return largest * 0x1p-30;
}

void GB_SIMD(gb_covariance_fill)(const gb_activation *table, int32_t *entries, float *scratch,
                                 gb_covariance *covariance) {
    const size_t steps = table->steps;
    const size_t width = gb_covariance_width(table);
    const size_t paid = steps + 1;
    float *products = scratch + GB_TILE * width;
    memset(products, 0, width * width * sizeof *products);
    for (size_t first = 0; first < table->realisations; first += GB_TILE) {
        unpack(table, first, width, scratch);
        for (size_t column = 0; column < width; column += TILE)
            for (size_t row = 0; row < column + TILE; row += ROWS)
                add_products(scratch, width, row, column, products);
    }
    for (size_t row = 0; row < width; row++)
        for (size_t column = 0; column < row; column++)
            products[row * width + column] = products[column * width + row];
    const double unit = unit_of(products, width, steps, 0, steps);
    const double paid_unit = unit_of(products, width, steps, paid, paid + 1);
    const double count = (double)table->realisations;
    *covariance = (gb_covariance){.steps = steps,
                                  .width = width,
                                  .entries = entries,
                                  .with_paid = entries + (width - 1) * width,
                                  .with_all = entries + width * width,
                                  .unit = unit / count,
                                  .paid_unit = paid_unit / count,
                                  .paid_variance = products[paid * width + paid] / count};
    for (size_t step = 0; step < steps; step++) {
        int32_t with_all = 0;
        for (size_t column = 0; column < steps; column++)
            with_all += entries[(column / TILE * (steps + 1) + step) * TILE + column % TILE] =
                (int32_t)lrint(products[step * width + column] / unit);
        covariance->with_all[step] = with_all;
        covariance->with_paid[step] = (int32_t)lrint(products[step * width + paid] / paid_unit);
        covariance->of_all.variance += with_all;
        covariance->of_all.with_paid += covariance->with_paid[step];
    }
}

/* A group that joins the set adds, for each of its steps, that step's covariances with the set as it was and
 * as it is now. They are picked from the running sums as these pass, so no running sum is stored. */
GB_ALWAYS_INLINE void sum_rows(const int32_t *tile, gb_step_list list, int32_t *steps) {
    gb_i32s picked[VECTORS] = {0};
    gb_i32s group_of[VECTORS];
    memcpy(group_of, steps, sizeof group_of);
    gb_i32s number = {0};
    const gb_step_group *group = list.groups;
    for (int side = 0; side < 2; side++) {
        gb_i32s sum[VECTORS] = {0};
        for (const gb_step_group *end = side ? list.end : list.turn; group < end; group++) {
            const gb_group_rows rows = gb_group_rows_in(tile, group);
            for (size_t part = 0; part < VECTORS; part++) {
                const gb_i32s now =
                    sum[part] + ((((const gb_i32s *)rows.a)[part] + ((const gb_i32s *)rows.b)[part]) +
                                 (((const gb_i32s *)rows.c)[part] + ((const gb_i32s *)rows.d)[part]));
                picked[part] = gb_i32s_where_equal(group_of[part], number, sum[part] + now, picked[part]);
                sum[part] = now;
            }
            number += 1;
        }
    }
    memcpy(steps, picked, sizeof picked);
}

static void note_groups(gb_step_list list, int32_t *group_of) {
    for (const gb_step_group *group = list.groups; group < list.end; group++)
        for (size_t i = 0; i < GB_STEP_GROUP; i++)
            group_of[group->rows[i] / GB_ROW_WORDS] = (int32_t)(group - list.groups);
}

/* A sum's last group has the last word on its moments. */
static void read_moments(const gb_covariance *covariance, gb_step_list list, const int32_t *added,
                         gb_loss_moments *moments) {
    gb_loss_moments lost = {0};
    for (const gb_step_group *group = list.groups; group < list.turn; group++) {
        for (const uint32_t *row = group->rows; row < group->rows + GB_STEP_GROUP; row++) {
            lost.variance += added[*row / GB_ROW_WORDS];
            lost.with_paid += covariance->with_paid[*row / GB_ROW_WORDS];
        }
        moments[group->sum] = lost;
    }
    /* Var(all - held) = Var(all) - 2 Cov(all, held) + Var(held) */
    lost = covariance->of_all;
    for (const gb_step_group *group = list.turn; group < list.end; group++) {
        for (const uint32_t *row = group->rows; row < group->rows + GB_STEP_GROUP; row++) {
            lost.variance +=
                added[*row / GB_ROW_WORDS] - 2 * (int64_t)covariance->with_all[*row / GB_ROW_WORDS];
            lost.with_paid -= covariance->with_paid[*row / GB_ROW_WORDS];
        }
        moments[group->sum] = lost;
    }
}

void GB_SIMD(gb_covariance_sum)(const gb_covariance *covariance, const gb_step_list *lists, size_t list_count,
                                int32_t *scratch, gb_loss_moments *moments) {
    const size_t width = covariance->width;
    for (size_t list = 0; list < list_count; list++)
        note_groups(lists[list], scratch + list * width);
    for (size_t column = 0; column < covariance->steps; column += TILE)
        for (size_t list = 0; list < list_count; list++)
            sum_rows(covariance->entries + column * (covariance->steps + 1), lists[list],
                     scratch + list * width + column);
    for (size_t list = 0; list < list_count; list++) {
        scratch[list * width + covariance->steps] = 0; /* the spare row */
        read_moments(covariance, lists[list], scratch + list * width, moments);
    }
}

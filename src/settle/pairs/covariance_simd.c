#include "settle/pairs/covariance.h"

#include <string.h>

#include "base/simd.h"

enum { VECTORS = GB_TILE / GB_LANES_16 };

/* When a group G joins the set A of failed steps, the double sum of the covariances C grows by
 *
 *   sum over t in G of added(t),   added(t) = sum over s in A of C(s, t) + sum over s in A and G of C(s, t)
 *
 * This finds added(t) for one tile of steps t. `steps` holds each step's group at first, and then added(t).
 */
GB_ALWAYS_INLINE void sum_rows(const uint16_t *tile, gb_step_list list, int16_t *steps) {
    gb_u16s picked[VECTORS] = {0};
    gb_u16s group_of[VECTORS];
    memcpy(group_of, steps, sizeof group_of);
    gb_u16s number = {0};
    gb_u16s sum[VECTORS] = {0};
    for (const gb_step_group *group = list.groups; group < list.end; group++, number += 1) {
        const gb_group_rows rows = gb_group_rows_in(tile, group);
        for (size_t part = 0; part < VECTORS; part++) {
            const gb_u16s now =
                sum[part] + ((((const gb_u16s *)rows.a)[part] + ((const gb_u16s *)rows.b)[part]) +
                             (((const gb_u16s *)rows.c)[part] + ((const gb_u16s *)rows.d)[part]));
            picked[part] = gb_u16s_where_equal(group_of[part], number, sum[part] + now, picked[part]);
            sum[part] = now;
        }
    }
    memcpy(steps, picked, sizeof picked);
}

static void note_groups(gb_step_list list, int16_t *group_of) {
    for (const gb_step_group *group = list.groups; group < list.end; group++)
        for (size_t i = 0; i < GB_STEP_GROUP; i++)
            group_of[group->rows[i] / GB_ROW_WORDS] = (int16_t)(group - list.groups);
}

/* Running sums of added(t) and b(t). Of the groups that store one sum, the last completes it. */
static void read_moments(const gb_covariance *covariance, gb_step_list list, const int16_t *added,
                         gb_loss_moments *moments) {
    gb_loss_moments lost = {0};
    for (const gb_step_group *group = list.groups; group < list.end; group++) {
        for (const uint32_t *row = group->rows; row < group->rows + GB_STEP_GROUP; row++) {
            lost.residual_variance += added[*row / GB_ROW_WORDS];
            lost.slope += covariance->slopes[*row / GB_ROW_WORDS];
        }
        moments[group->sum] = lost;
    }
}

void GB_SIMD(gb_covariance_sum)(const gb_covariance *covariance, const gb_step_list *lists, size_t list_count,
                                int16_t *scratch, gb_loss_moments *moments) {
    const size_t width = gb_covariance_width(covariance->steps);
    for (size_t list = 0; list < list_count; list++)
        note_groups(lists[list], scratch + list * width);
    for (size_t column = 0; column < covariance->steps; column += GB_TILE)
        for (size_t list = 0; list < list_count; list++)
            sum_rows(covariance->entries + column * (covariance->steps + 1), lists[list],
                     scratch + list * width + column);
    for (size_t list = 0; list < list_count; list++) {
        scratch[list * width + covariance->steps] = 0; /* the spare row */
        read_moments(covariance, lists[list], scratch + list * width, moments);
    }
}

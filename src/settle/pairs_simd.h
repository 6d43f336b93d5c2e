/* The kernels that visit every pair of a wind signal and a frequency realisation. */
#ifndef GB_SETTLE_PAIRS_SIMD_H
#define GB_SETTLE_PAIRS_SIMD_H

#include "base/vector.h"
#include "settle/activation.h"

enum { GB_STEP_GROUP = 4 };

/* One signal's failed steps in the order in which a rising ladder fails them, in whole groups. */
typedef struct {
    size_t groups;
    uint32_t *rows; /* [group][GB_STEP_GROUP]: offsets into a tile; the spare row fills a rung's last group */
    uint32_t *rungs; /* [group]: the rung that the group belongs to; each rung has at least one */
} gb_step_list;

/* Where one signal's sums for one rung start. The extra tile keeps rows out of each other's cache sets. */
static inline size_t gb_failed_quanta_stride(const gb_activation *table) {
    return table->padded + GB_TILE;
}

/* Sums each realisation's quanta over the failed steps: [signal][rung][gb_failed_quanta_stride]. */
GB_VECTOR_DECLARE(void, gb_pairs_sum_failed,
                  (const gb_activation *table, const gb_step_list *lists, size_t signals, size_t rungs,
                   uint16_t *failed_quanta));

/* One signal's activation revenue in each realisation, less its mean: [padded], 0 past the last. */
GB_VECTOR_DECLARE(void, gb_pairs_revenue,
                  (const gb_activation *table, const uint16_t *failed_quanta, double mean_failed_theta,
                   double gain, double loss, float *revenue));

/* The next two take whole tiles. */
GB_VECTOR_DECLARE(double, gb_pairs_sum_squares, (const float *revenue, size_t padded));
GB_VECTOR_DECLARE(void, gb_pairs_accumulate, (const float *revenue, size_t padded, float *sum));

#endif

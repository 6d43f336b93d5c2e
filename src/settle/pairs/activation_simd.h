/* The vector kernels that fill and read a table of theta. */
#ifndef GB_SETTLE_PAIRS_ACTIVATION_SIMD_H
#define GB_SETTLE_PAIRS_ACTIVATION_SIMD_H

#include "base/vector.h"
#include "settle/pairs/activation.h"

static inline uint16_t *gb_activation_tile(const gb_activation *table, size_t tile) {
    return table->fixed_theta + tile * (table->steps + 1) * GB_TILE;
}

/* Enters one realisation, and adds its theta to the sums that become the means. `theta` is room for
 * [GB_SIDES][step]. */
GB_VECTOR_DECLARE(void, gb_activation_add,
                  (gb_activation * table, const gb_activation_curve *curve, size_t realisation,
                   const double *deviation_hz, double *theta));

/* sums(f) = the sum over t of weights(t) x fixed_theta(t, f) x scale(f), for [padded] realisations. */
GB_VECTOR_DECLARE(void, gb_activation_weigh, (const gb_activation *table, const float *weights, float *sums));

#endif

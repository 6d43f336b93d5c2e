#ifndef GB_SETTLE_PAIRS_ACTIVATION_SIMD_H
#define GB_SETTLE_PAIRS_ACTIVATION_SIMD_H

#include "base/vector.h"
#include "settle/pairs/activation.h"

/* Enters one realisation in the table, as sums; `theta` is room for [GB_SIDES][step]. */
GB_VECTOR_DECLARE(void, gb_activation_add,
                  (gb_activation * table, const gb_activation_curve *curve, size_t realisation,
                   const double *deviation_hz, double *theta));

/* For each realisation, [padded]: what failing loses, summed over the steps with the given weights. */
GB_VECTOR_DECLARE(void, gb_activation_weigh, (const gb_activation *table, const float *weights, float *sums));

#endif

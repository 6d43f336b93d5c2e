#ifndef GB_SETTLE_ACTIVATION_SIMD_H
#define GB_SETTLE_ACTIVATION_SIMD_H

#include "base/vector.h"
#include "settle/activation.h"

/* Enters one realisation in the table, as sums; overwrites the deviations. */
GB_VECTOR_DECLARE(void, gb_activation_add,
                  (gb_activation * table, const gb_frequency *frequency, size_t realisation,
                   double *deviation_hz));

/* For each realisation, [padded]: theta summed over the steps with the given weights. */
GB_VECTOR_DECLARE(void, gb_activation_weigh, (const gb_activation *table, const float *weights, float *sums));

#endif

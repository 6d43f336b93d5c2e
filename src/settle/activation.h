/* Theta of every frequency realisation in one period, laid out for the pair kernel. */
#ifndef GB_SETTLE_ACTIVATION_H
#define GB_SETTLE_ACTIVATION_H

#include "base/arena.h"
#include "signal/frequency.h"

/* Realisations that the kernel adds side by side. */
enum { GB_TILE = 64 };

typedef struct {
    size_t steps, realisations;
    size_t padded; /* realisations, rounded up to whole tiles */
    /* Theta in units of each realisation's own quantum, [tile][step][GB_TILE]. A realisation's quanta sum
     * to 65535, so any sum over its steps fits 16 bits. Each tile ends with a spare row of zeros. */
    uint16_t *quanta;
    float *quantum;     /* [padded] */
    float *centred_sum; /* [padded]: theta summed over the steps, less `mean_sum` */
    double mean_sum, largest_sum;
    double *step_mean, *step_mean_square; /* [step], of the unrounded theta: means use only these */
} gb_activation;

/* One table per period. */
gb_status gb_activation_create(gb_arena *arena, const gb_frequency *frequency, const gb_timing *timing,
                               gb_activation **tables, gb_error *error);

static inline uint16_t *gb_activation_tile(const gb_activation *table, size_t tile) {
    return table->quanta + tile * (table->steps + 1) * GB_TILE;
}

#endif

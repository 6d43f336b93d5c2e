/* Theta of every frequency realisation in one period, laid out for the pair kernel. */
#ifndef GB_SETTLE_PAIRS_ACTIVATION_H
#define GB_SETTLE_PAIRS_ACTIVATION_H

#include "base/arena.h"
#include "settle/case.h"

/* Realisations that the kernel adds side by side. */
enum { GB_TILE = 64 };

/* The product's own direction, and the other one of a symmetric product. */
enum { GB_SIDES = 2 };

/* Over the realisations, of the unrounded theta: means use only these. Both are [step]. */
typedef struct {
    double *mean, *mean_square;
    double paid, lost; /* its weight in what a step earns, and in what a failed step loses */
} gb_activation_side;

/* Where both sides of a product are paid, the table holds their mix at the period's prices in place of theta,
 * so that the pairs cost no more than for one side. */
typedef struct {
    size_t steps, realisations;
    size_t padded; /* realisations, rounded up to whole tiles */
    /* What a failed step loses, in units of each realisation's own quantum, [tile][step][GB_TILE]. They are
     * so scaled that any sum over its steps fits 16 bits. Each tile ends with a spare row of zeros. */
    uint16_t *quanta;
    uint16_t bias;        /* a mix may be negative, so its sums wrap round from this start; else 0 */
    uint16_t *all_quanta; /* [padded]: the sum over all steps, from that start */
    float *quantum;       /* [padded]; this and `biased_sum` may be read a tile beyond their end */
    float *centred_sum;   /* [padded]: what is paid, summed over the steps, less `mean_sum` */
    float *biased_sum;    /* [padded]: that, with the bias that the sums of quanta will take off again */
    double mean_sum, largest_sum, sum_std, sum_kurtosis;
    double *lost_mean; /* [step] */
    gb_activation_side sides[GB_SIDES];
} gb_activation;

/* One table per period. */
gb_status gb_activation_create(gb_arena *arena, const gb_case *study_case, gb_activation **tables,
                               gb_error *error);

static inline uint16_t *gb_activation_tile(const gb_activation *table, size_t tile) {
    return table->quanta + tile * (table->steps + 1) * GB_TILE;
}

#endif

/* Theta(t, f) for each step t of one period and each frequency realisation f, laid out for the pair kernels.
 *
 * A symmetric product may be paid on both sides, each with its own theta. The table then holds two weighted
 * sums of the sides in place of theta: one for S, which every step earns, and one for L, which failed steps
 * lose (see pairs.h). The pairs then cost no more than for one side. */
#ifndef GB_SETTLE_PAIRS_ACTIVATION_H
#define GB_SETTLE_PAIRS_ACTIVATION_H

#include "base/arena.h"
#include "settle/signals/revenue.h"

/* A tile is the realisations that a kernel adds side by side. */
enum { GB_TILE = 64 };

typedef struct {
    double *mean, *mean_square; /* [step]: of the unrounded theta, over the realisations */
    double *expected; /* [step]: the theta that mean revenues take; `mean` itself, unless it is known */
    gb_side_weight weight;
} gb_activation_side;

typedef struct {
    size_t steps, realisations;
    size_t padded; /* realisations, rounded up to whole tiles */
    /* The terms of L in fixed point, [tile][step][GB_TILE]. Each tile ends with a spare row of zeros. */
    uint16_t *fixed_theta;
    /* [padded]: the value of 1 in that fixed point, chosen for each realisation so that any sum over its
     * steps fits 16 bits. This and `shifted_sum` may be read a tile beyond their end. */
    float *scale;
    uint16_t zero_point; /* where the sums start: 0, or 2^15 with two sides, whose terms may be negative */
    float *centred_sum;  /* [padded]: S(f) - mean_sum */
    float *shifted_sum;  /* [padded]: that plus zero_point x scale, which cancels the zero point in S - L */
    double mean_sum, sum_std, sum_kurtosis; /* of S */
    double largest_sum;                     /* a bound on the size of S and of L */
    double *lost_mean;                      /* [step]: the mean term of L, unrounded */
    size_t side_count;
    gb_activation_side sides[GB_SIDES];
} gb_activation;

/* One table per period. `weights` is [period][GB_SIDES], or NULL for the theta of one side alone. */
gb_status gb_activation_create(gb_arena *arena, const gb_timing *timing, const gb_frequency *frequency,
                               const gb_side_weight *weights, gb_activation **tables, gb_error *error);

#endif

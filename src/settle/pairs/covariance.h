/* The variance of a signal's revenue over all F realisations, from the covariances of the T steps. It costs
 * T x T for each signal, where a visit to the pairs costs T x F. pairs.h defines S, L, gain and loss.
 *
 * Each term l(t) of L is regressed on S: l(t) = b(t) S + r(t), with Cov(r(t), S) = 0. With sums over the
 * steps s and t at which the signal fails,
 *
 *   Var(gain S - loss L) = (gain - loss sum b(t))^2 Var(S) + loss^2 sum sum Cov(r(s), r(t))
 *
 * Slopes and covariances are held as integers, so that a bid's sums do not depend on the order that other
 * bids' thresholds give the steps. Only the first term can cancel, so the slopes have 30 bits. For the
 * covariances 16 are enough, because the result is a mean over at least 32 random signals. A single signal
 * that flickers on and off through a thousand steps may miss the documented accuracy. */
#ifndef GB_SETTLE_PAIRS_COVARIANCE_H
#define GB_SETTLE_PAIRS_COVARIANCE_H

#include "settle/pairs/pairs_simd.h"

enum { GB_COVARIANCE_MOST_STEPS = 1024 };

/* The two sums of that formula, in fixed point. */
typedef struct {
    int64_t residual_variance, slope;
} gb_loss_moments;

typedef struct {
    size_t steps;
    /* Cov(r(s), r(t)), laid out like gb_activation's `fixed_theta`; NULL until it is filled. A negative one
     * is stored as that plus 2^16. */
    uint16_t *entries;
    int32_t *slopes; /* [step + 1]: b(t) */
    double variance_unit, slope_unit, paid_variance;
} gb_covariance;

/* Whether this is quicker than a visit to the pairs. */
static inline bool gb_covariance_pays(size_t steps, size_t realisations) {
    return 2 * (steps + 2) <= realisations && steps <= GB_COVARIANCE_MOST_STEPS;
}

/* The steps and the spare row, in whole tiles. */
static inline size_t gb_covariance_width(size_t steps) {
    return gb_pieces(steps + 1, GB_TILE) * GB_TILE;
}

static inline size_t gb_covariance_fill_room(size_t steps) {
    return (gb_covariance_width(steps) + GB_TILE) * gb_covariance_width(steps);
}

static inline size_t gb_covariance_bytes(size_t steps) {
    return gb_covariance_width(steps) * ((steps + 1) * sizeof(uint16_t) + sizeof(int32_t));
}

static inline double gb_covariance_of_revenue(const gb_covariance *covariance, gb_loss_moments lost,
                                              double gain, double loss) {
    const double kept = gain - loss * ((double)lost.slope * covariance->slope_unit);
    return kept * kept * covariance->paid_variance +
           loss * loss * ((double)lost.residual_variance * covariance->variance_unit);
}

/* `storage` has gb_covariance_bytes of zeros, and `scratch` gb_covariance_fill_room. */
GB_VECTOR_DECLARE(void, gb_covariance_fill,
                  (const gb_activation *table, void *storage, float *scratch, gb_covariance *covariance));

/* Sets `moments`, [sum], for each sum of the lists. `scratch` is [list][width]. */
GB_VECTOR_DECLARE(void, gb_covariance_sum,
                  (const gb_covariance *covariance, const gb_step_list *lists, size_t list_count,
                   int16_t *scratch, gb_loss_moments *moments));

#endif

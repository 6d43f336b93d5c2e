/* The variance of a signal's revenue over all realisations, without a visit to them.

It is a quadratic form in the steps that fail, so it costs T x T a signal and not T x F. The covariances are
integers, so that a sum does not depend on how other bids' thresholds happen to divide it.

What a step loses is split into a multiple of what the period pays, and a residual that is uncorrelated with
that. Gain and loss can cancel only in the first part, which costs T a signal and has 30 bits. For the
residuals' covariances 16 are then enough, because the variance is a mean over at least 32 random signals. One
signal alone that flickers on and off through a thousand steps may miss the documented accuracy. */
#ifndef GB_SETTLE_PAIRS_COVARIANCE_H
#define GB_SETTLE_PAIRS_COVARIANCE_H

#include "settle/pairs/pairs_simd.h"

enum { GB_COVARIANCE_MOST_STEPS = 1024 };

/* Of what the failed steps lose: the variance of its residual, and its multiple of what is paid. */
typedef struct {
    int64_t residual_variance, multiple;
} gb_loss_moments;

typedef struct {
    size_t steps;
    /* Of the residuals, [tile][step][GB_TILE] with a spare row, like the quanta; NULL until it is filled.
     * Negative ones wrap round. */
    uint16_t *entries;
    int32_t *multiples; /* [step + 1] */
    int32_t *with_all;  /* [step + 1]: the sum of the step's entries */
    gb_loss_moments of_all;
    double variance_unit, multiple_unit, paid_variance;
} gb_covariance;

/* Otherwise the pairs themselves are quicker. */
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
    return gb_covariance_width(steps) * ((steps + 1) * sizeof(uint16_t) + 2 * sizeof(int32_t));
}

static inline double gb_covariance_of_revenue(const gb_covariance *covariance, gb_loss_moments lost,
                                              double gain, double loss) {
    const double kept = gain - loss * ((double)lost.multiple * covariance->multiple_unit);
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

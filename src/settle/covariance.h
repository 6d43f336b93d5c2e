/* The exact variance of a signal's revenue over all realisations, without a visit to them.

It is a quadratic form in the steps that fail, so it costs T x T a signal and not T x F. The covariances are
integers, so that a sum does not depend on how other bids' thresholds happen to divide it. */
#ifndef GB_SETTLE_COVARIANCE_H
#define GB_SETTLE_COVARIANCE_H

#include "settle/pairs_simd.h"

/* As many bytes as a tile of quanta, so that the same lists of steps address both. */
enum { GB_COVARIANCE_TILE = GB_TILE / 2 };

/* Of what the failed steps lose: its variance, and its covariance with what is paid, each in its unit. */
typedef struct {
    int64_t variance, with_paid;
} gb_loss_moments;

typedef struct {
    size_t steps, width;
    int32_t *entries;   /* [tile][step][GB_COVARIANCE_TILE], with a spare row; NULL until it is filled */
    int32_t *with_paid; /* [step + 1]: each step's covariance with what is paid */
    int32_t *with_all;  /* [step + 1]: and with the sum of all steps */
    gb_loss_moments of_all;
    double unit, paid_unit, paid_variance;
} gb_covariance;

/* Otherwise the pairs themselves are quicker. */
static inline bool gb_covariance_pays(size_t steps, size_t realisations) {
    return 2 * (steps + 2) <= realisations && steps <= 1024;
}

static inline size_t gb_covariance_width(const gb_activation *table) {
    return gb_pieces(table->steps + 2, GB_COVARIANCE_TILE) * GB_COVARIANCE_TILE;
}

static inline size_t gb_covariance_room(size_t width) {
    return (width + 1) * width;
}

/* `entries` has that room, and `scratch` has room for (width + GB_TILE) x width. */
GB_VECTOR_DECLARE(void, gb_covariance_fill,
                  (const gb_activation *table, int32_t *entries, float *scratch, gb_covariance *covariance));

/* Sets `moments`, [sum], for each sum of the lists. `scratch` is [list][width]. */
GB_VECTOR_DECLARE(void, gb_covariance_sum,
                  (const gb_covariance *covariance, const gb_step_list *lists, size_t list_count,
                   int32_t *scratch, gb_loss_moments *moments));

#endif

/* The vector kernels of the stage that visits the pairs. pairs.h defines the symbols. */
#ifndef GB_SETTLE_PAIRS_PAIRS_SIMD_H
#define GB_SETTLE_PAIRS_PAIRS_SIMD_H

#include "settle/pairs/step_list.h"
#include "settle/tally.h"

/* L(w, f) in fixed point: the running sums of the table along each list, for the tiles that the window
 * touches. The sums lie `stride` apart, and start with the first of those tiles. */
GB_VECTOR_DECLARE(void, gb_pairs_sum_steps,
                  (const gb_activation *table, gb_window window, const gb_step_list *lists, size_t list_count,
                   size_t stride, uint16_t *sums));

/* The kernels take this many realisations at a time, and so read and write up to 15 beyond a window. */
enum { GB_PAIRS_AT_ONCE = 16 };

/* The distance between the signals in an array of revenues, [lane][realisation]. */
static inline size_t gb_revenue_stride(size_t realisations) {
    return (gb_pieces(realisations, GB_PAIRS_AT_ONCE) + 1) * GB_PAIRS_AT_ONCE;
}

/* Some signals, each with its row of pairs in a window of realisations. The arrays start at the window. */
typedef struct {
    size_t realisations, first_lane, end_lane;
    const float *scale;             /* of the fixed point */
    const float *paid;              /* S(f) less its mean */
    size_t paid_stride;             /* 0, unless each signal has a `paid` of its own */
    const uint16_t *lost[GB_BLOCK]; /* L(w, f), in fixed point */
    float gain[GB_BLOCK], loss[GB_BLOCK], mean_lost[GB_BLOCK];
} gb_pair_rows;

/* Where the pairs are counted, as histogram_simd.h describes. */
typedef struct {
    uint32_t *histogram;      /* NULL if they are not */
    const uint32_t *upcoming; /* the next bid's, which is fetched into the cache meanwhile */
    int32_t offset[GB_BLOCK];
    float per_width;
} gb_pair_bins;

/* Sets `per_width`, and offset(w) = round((total(w) - centre) / width) + GB_TAIL_BINS / 2. */
GB_VECTOR_DECLARE(void, gb_pairs_place, (gb_grid grid, const double *total, gb_pair_bins *bins));

/* For each pair,
 *
 *   x(w, f)     = gain(w) paid(f) - loss(w) (lost(w, f) scale(f) - mean_lost(w))
 *   bin(w, f)   = offset(w) + round(x(w, f) per_width)
 *   variance(w) = mean over f of x(w, f)^2
 *
 * Stores x in `revenue` and counts the bins. `revenue` and `variance` may be NULL. Returns the sum of the
 * distances, in bins, by which pairs lie under the histogram. */
GB_VECTOR_DECLARE(int64_t, gb_pairs_visit,
                  (const gb_pair_rows *rows, const gb_pair_bins *bins, float *revenue, double *variance));

/* A probed pair counts 1 if it lies in or under the tail's bin, and GB_PROBED_BIN more for each bin under it.
 * So one sum of integers holds both measures of the tail. Pairs beyond the deepest count as if there. */
enum {
    GB_PROBED_REALISATIONS = GB_PAIRS_AT_ONCE,
    GB_PROBED_BIN = 2 * GB_PROBED_REALISATIONS,
    GB_DEEPEST_PROBED = 1 << 19
};

static inline int32_t gb_probed_pair(int32_t bins_under) {
    const int32_t depth = bins_under < GB_DEEPEST_PROBED ? bins_under : GB_DEEPEST_PROBED;
    return depth < 0 ? 0 : depth * GB_PROBED_BIN + 1;
}

typedef struct {
    int32_t of_signal[GB_BLOCK], of_realisation[GB_PROBED_REALISATIONS];
    float depth_squares[GB_PROBED_REALISATIONS];
} gb_probed_sums;

/* Sums the probed pairs of the `count` realisations from `first` on. */
GB_VECTOR_DECLARE(void, gb_pairs_probe,
                  (const gb_pair_rows *rows, const gb_pair_bins *bins, int32_t tail_bin, size_t first,
                   size_t count, gb_probed_sums *sums));

/* sums(w, f) += revenue(w, f), for `count` realisations. The sums lie gb_revenue_stride(count) apart. */
GB_VECTOR_DECLARE(void, gb_pairs_accumulate,
                  (const float *revenue, size_t revenue_stride, size_t first_lane, size_t end_lane,
                   size_t count, float *sums));

#endif

/* The kernels that visit the pairs of a wind signal and a frequency realisation. */
#ifndef GB_SETTLE_PAIRS_PAIRS_SIMD_H
#define GB_SETTLE_PAIRS_PAIRS_SIMD_H

#include "base/vector.h"
#include "settle/pairs/activation.h"
#include "settle/pairs/step_list.h"
#include "settle/tally.h"

/* Adds up each realisation's quanta along each list, in the tiles that the window touches. The sums lie
 * `stride` apart, and start with the first of those tiles. */
GB_VECTOR_DECLARE(void, gb_pairs_sum_steps,
                  (const gb_activation *table, gb_window window, const gb_step_list *lists, size_t list_count,
                   size_t stride, uint16_t *sums));

/* Some signals against a window of realisations. A signal's revenue in each, less its mean over all, is
 * gain x centred_sum - loss x (failed_quanta x quantum - mean_failed_theta). Arrays start at the window, and
 * are read and written up to 15 beyond it. */
typedef struct {
    size_t realisations, first_lane, end_lane;
    const float *quantum, *centred_sum;
    const uint16_t *failed_quanta[GB_BLOCK];
    float gain[GB_BLOCK], loss[GB_BLOCK], mean_failed_theta[GB_BLOCK];
} gb_pair_rows;

/* Where the pairs are counted, as histogram_simd.h describes. */
typedef struct {
    uint32_t *histogram;
    const uint32_t *upcoming; /* the one that is counted into next */
    int32_t offset[GB_BLOCK];
    float per_width;
} gb_pair_bins;

/* Sets `offset` and `per_width` from the signals' mean totals. */
GB_VECTOR_DECLARE(void, gb_pairs_place, (gb_grid grid, const double *total, gb_pair_bins *bins));

typedef struct {
    double variance;
    int64_t bins_below;
} gb_row_spread;

/* One signal. `bins` and `revenue`, which receives it, may be NULL. */
GB_VECTOR_DECLARE(gb_row_spread, gb_pairs_visit,
                  (const gb_pair_rows *rows, size_t lane, const gb_pair_bins *bins, float *revenue));

/* Only counts, for the signals whose bits are set in `lanes`. Returns the bins by which pairs fell short. */
GB_VECTOR_DECLARE(int64_t, gb_pairs_count,
                  (const gb_pair_rows *rows, uint32_t lanes, const gb_pair_bins *bins));

/* All signals, against at most GB_SHORT_ROW realisations. `revenue` is [lane][GB_SHORT_ROW] and `variance`
 * [lane]; either may be NULL. Returns the bins by which pairs fell short. */
enum { GB_SHORT_ROW = 272 };
GB_VECTOR_DECLARE(int64_t, gb_pairs_visit_short,
                  (const gb_pair_rows *rows, const gb_pair_bins *bins, float *revenue, double *variance));

/* Adds `count` revenues of each lane to its sums. */
GB_VECTOR_DECLARE(void, gb_pairs_accumulate,
                  (const float *revenue, size_t revenue_stride, size_t lanes, size_t count, float *sums,
                   size_t sum_stride));

#endif

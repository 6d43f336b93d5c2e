/* Counts one signal's pairs into a histogram of total revenue.
 *
 * A pair's bin is the signal's `offset`, from its mean total, plus its centred revenue in bin widths, each
 * rounded apart. Cases that differ only in the mean can therefore share one count, a row histogram. */
#ifndef GB_SETTLE_PAIRS_HISTOGRAM_SIMD_H
#define GB_SETTLE_PAIRS_HISTOGRAM_SIMD_H

#include "base/vector.h"
#include "settle/tally.h"

enum { GB_ROW_BINS = 2048, GB_LOWEST_BIN = -(1 << 22) };

typedef struct {
    uint32_t counts[GB_ROW_BINS]; /* a revenue of 0 is in the middle */
    int32_t first, end;           /* the counts outside these are 0 */
    size_t outlier_count;
    int32_t *outliers; /* the rounded revenues that miss `counts`, with room for every realisation */
} gb_row_histogram;

/* The end bins take what lies beyond them. Like the kernels, returns the bins by which pairs fell short. */
static inline int64_t gb_histogram_add(uint32_t *histogram, int32_t bin, int64_t pairs) {
    histogram[bin < 0 ? 0 : bin < GB_TAIL_BINS ? bin : GB_TAIL_BINS - 1] += (uint32_t)pairs;
    return bin >= 0 ? 0 : -pairs * (bin > GB_LOWEST_BIN ? bin : GB_LOWEST_BIN);
}

/* `revenue` is padded to whole tiles. */
GB_VECTOR_DECLARE(void, gb_row_histogram_count,
                  (gb_row_histogram * row, const float *revenue, size_t count, double width));
GB_VECTOR_DECLARE(int64_t, gb_histogram_merge,
                  (uint32_t * histogram, int32_t offset, const gb_row_histogram *row));

#endif

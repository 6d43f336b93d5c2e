/* Counts pairs into a bid's histogram of total revenue.
 *
 *   bin(w, f) = offset(w) + round(x(w, f) / width)
 *
 * The offset stands for signal w's mean total, and x for the pair's distance from that mean. Bids that differ
 * only in their means therefore share one count of round(x / width) for each signal: a row histogram.
 *
 * The processor's rate of increments bounds the counting. Counters of one byte, or several copies of the
 * histogram, are no quicker. */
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

/* The end bins take what lies beyond them. Returns the sum of the distances, in bins, by which the pairs lie
 * under the histogram. The CVaR needs that. */
static inline int64_t gb_histogram_add(uint32_t *histogram, int32_t bin, int64_t pairs) {
    histogram[bin < 0 ? 0 : bin < GB_TAIL_BINS ? bin : GB_TAIL_BINS - 1] += (uint32_t)pairs;
    return bin >= 0 ? 0 : -pairs * (bin > GB_LOWEST_BIN ? bin : GB_LOWEST_BIN);
}

/* Counts round(revenue(f) / width), and may read up to 15 revenues beyond `count`. */
GB_VECTOR_DECLARE(void, gb_row_histogram_count,
                  (gb_row_histogram * row, const float *revenue, size_t count, double width));
/* histogram(offset + i) += row(i). Returns the same as gb_histogram_add. */
GB_VECTOR_DECLARE(int64_t, gb_histogram_merge,
                  (uint32_t * histogram, int32_t offset, const gb_row_histogram *row));

#endif

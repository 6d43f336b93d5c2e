#include "settle/pairs/histogram_simd.h"

#include <string.h>

#include "base/simd.h"

void GB_SIMD(gb_row_histogram_count)(gb_row_histogram *row, const float *revenue, size_t count,
                                     double width) {
    const float per_width = (float)(1 / width);
    int32_t *rounded = row->outliers; /* the outliers later overwrite only what has been read */
    for (size_t i = 0; i < count; i += GB_LANES_32)
        *(gb_i32s *)(rounded + i) = gb_f32s_round(*(const gb_f32s *)(revenue + i) * per_width);
    memset(row->counts, 0, sizeof row->counts);
    int32_t lowest = INT32_MAX;
    int32_t highest = INT32_MIN;
    for (size_t i = 0; i < count; i++) {
        lowest = rounded[i] < lowest ? rounded[i] : lowest;
        highest = rounded[i] > highest ? rounded[i] : highest;
    }
    row->first = (int32_t)gb_clamp(lowest + 0.5 * GB_ROW_BINS, 0, GB_ROW_BINS);
    row->end = (int32_t)gb_clamp(highest + 0.5 * GB_ROW_BINS + 1, 0, GB_ROW_BINS);
    size_t outliers = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t bin = (uint32_t)(rounded[i] + GB_ROW_BINS / 2);
        if (bin < GB_ROW_BINS)
            row->counts[bin]++;
        else
            rounded[outliers++] = rounded[i];
    }
    row->outlier_count = outliers;
}

int64_t GB_SIMD(gb_histogram_merge)(uint32_t *histogram, int32_t offset, const gb_row_histogram *row) {
    const int32_t shift = offset - GB_ROW_BINS / 2;
    int32_t first = row->first;
    int32_t end = row->end;
    int64_t bins_below = 0;
    for (; first < end && first + shift < 0; first++)
        bins_below += gb_histogram_add(histogram, first + shift, row->counts[first]);
    for (; end > first && end + shift > GB_TAIL_BINS; end--)
        bins_below += gb_histogram_add(histogram, end - 1 + shift, row->counts[end - 1]);
    for (int32_t bin = first; bin < end; bin++)
        histogram[bin + shift] += row->counts[bin];
    for (size_t i = 0; i < row->outlier_count; i++)
        bins_below += gb_histogram_add(histogram, row->outliers[i] + offset, 1);
    return bins_below;
}

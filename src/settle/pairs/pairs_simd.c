#include "settle/pairs/pairs_simd.h"

#include "base/portable_math.h"
#include "base/simd.h"
#include "settle/pairs/activation_simd.h"
#include "settle/pairs/histogram_simd.h"

/* sum(f) = zero_point + the sum of fixed_theta(t, f) over the list's steps t so far. It is stored after every
 * group, so that no branch depends on the data. */
GB_ALWAYS_INLINE void sum_list(const uint16_t *tile, gb_step_list list, uint16_t zero_point, size_t stride,
                               uint16_t *sums) {
    enum { VECTORS = GB_TILE / GB_LANES_16 };
    gb_u16s sum[VECTORS];
    for (size_t part = 0; part < VECTORS; part++)
        sum[part] = (gb_u16s){0} + zero_point;
    for (const gb_step_group *group = list.groups; group < list.end; group++) {
        const gb_group_rows rows = gb_group_rows_in(tile, group);
        gb_u16s *to = (gb_u16s *)(sums + group->sum * stride);
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += (((const gb_u16s *)rows.a)[part] + ((const gb_u16s *)rows.b)[part]) +
                         (((const gb_u16s *)rows.c)[part] + ((const gb_u16s *)rows.d)[part]);
        for (size_t part = 0; part < VECTORS; part++)
            to[part] = sum[part];
    }
}

void GB_SIMD(gb_pairs_sum_steps)(const gb_activation *table, gb_window window, const gb_step_list *lists,
                                 size_t list_count, size_t stride, uint16_t *sums) {
    for (size_t tile = window.first / GB_TILE; tile * GB_TILE < window.first + window.count;
         tile++, sums += GB_TILE)
        for (size_t list = 0; list < list_count; list++)
            sum_list(gb_activation_tile(table, tile), lists[list], table->zero_point, stride, sums);
}

void GB_SIMD(gb_pairs_place)(gb_grid grid, const double *total, gb_pair_bins *bins) {
    const double per_width = 1 / grid.width; /* exact, for a power of two */
    const gb_f64s farthest = gb_f64s_splat(0x1p30);
    bins->per_width = (float)per_width;
    for (size_t part = 0; part < GB_BLOCK / GB_LANES_64; part++) {
        const gb_f64s widths = (((const gb_f64s *)total)[part] - grid.centre) * per_width;
        const gb_f64s within = -gb_f64s_min(-gb_f64s_min(widths, farthest), farthest);
        ((gb_half_i32s *)bins->offset)[part] =
            __builtin_convertvector((within + GB_ROUNDER) - GB_ROUNDER, gb_half_i32s) + GB_TAIL_BINS / 2;
    }
}

/* A row is taken a CHUNK of realisations at a time. Its squares are summed in single precision for at most
 * FLOAT_TERMS realisations, in GB_PAIRS_AT_ONCE partial sums on every path. */
enum { PARTS = GB_PAIRS_AT_ONCE / GB_LANES_32, CHUNK = 512, FLOAT_TERMS = 4096, SHORT_ROW = 272 };

typedef struct {
    gb_f32s parts[PARTS];
} square_sums;

/* The bins of the chunk before. They are counted while the next are found, so that arithmetic and stores
 * overlap. */
typedef struct {
    const int32_t *next, *end;
    uint32_t *histogram;
} backlog;

GB_ALWAYS_INLINE void count_some(backlog *waiting) {
#pragma GCC unroll 16
    for (size_t i = 0; i < GB_PAIRS_AT_ONCE; i++)
        waiting->histogram[*waiting->next++]++;
}

GB_ALWAYS_INLINE void count_rest(backlog *waiting) {
    while (waiting->end - waiting->next >= GB_PAIRS_AT_ONCE)
        count_some(waiting);
    while (waiting->next < waiting->end)
        waiting->histogram[*waiting->next++]++;
}

/* Finds x and the bins for one signal and the `count` realisations from `first` on. `squares` and `waiting`
 * may be NULL. Returns the bitwise or of the bins, which tells whether any lies outside the histogram. */
GB_ALWAYS_INLINE gb_i32s visit_row(const gb_pair_rows *rows, size_t lane, size_t first, size_t count,
                                   const gb_pair_bins *bins, float *revenue, square_sums *squares,
                                   int32_t *found, backlog *waiting) {
    static const int32_t places[GB_PAIRS_AT_ONCE] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    /* Copies cannot alias the output, so they stay in registers. */
    const float *scale = rows->scale + first;
    const float *paid = rows->paid + lane * rows->paid_stride + first;
    const uint16_t *lost = rows->lost[lane] + first;
    const uint16_t *lost_next = rows->lost[gb_size_min(lane + 1, rows->end_lane - 1)] + first;
    const float gain = rows->gain[lane];
    const float loss = rows->loss[lane];
    const float mean_lost = rows->mean_lost[lane];
    const float per_width = bins->per_width;
    const int32_t offset = bins->offset[lane];
    float *stored = revenue ? revenue + lane * gb_revenue_stride(rows->realisations) + first : NULL;
    square_sums sums = squares ? *squares : (square_sums){0};
    gb_i32s bits = {0};
    for (size_t at = 0; at < count; at += GB_PAIRS_AT_ONCE) {
        if (waiting)
            __builtin_prefetch(lost_next + at);
        for (size_t part = 0, i = at; part < PARTS; part++, i += GB_LANES_32) {
            gb_f32s x = gain * *(const gb_f32s *)(paid + i) -
                        loss * (gb_f32s_from_u16(lost + i) * *(const gb_f32s *)(scale + i) - mean_lost);
            if (squares && count - at < GB_PAIRS_AT_ONCE)
                x = (gb_f32s)((gb_i32s)x & (((const gb_i32s *)places)[part] < (int32_t)(count - at)));
            sums.parts[part] += x * x;
            if (stored)
                *(gb_f32s *)(stored + i) = x;
            bits |= *(gb_i32s *)(found + i) = gb_f32s_round(x * per_width) + offset;
        }
        if (waiting && waiting->end - waiting->next >= GB_PAIRS_AT_ONCE)
            count_some(waiting);
    }
    if (squares)
        *squares = sums;
    return bits;
}

/* Adds up the partial sums, in the same order on every path, and clears them. */
static inline float take_total(square_sums *squares) {
    float parts[GB_PAIRS_AT_ONCE];
    memcpy(parts, squares, sizeof parts);
    *squares = (square_sums){0};
    for (size_t i = 0; i < 4; i++)
        parts[i] = ((parts[i] + parts[4 + i]) + parts[8 + i]) + parts[12 + i];
    return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

static inline bool any_outside(gb_i32s bits) {
    uint32_t any = 0;
    for (size_t i = 0; i < GB_LANES_32; i++)
        any |= (uint32_t)bits[i];
    return any >= GB_TAIL_BINS;
}

static int64_t count_with_ends(uint32_t *histogram, const int32_t *found, size_t count) {
    int64_t bins_below = 0;
    for (size_t i = 0; i < count; i++)
        bins_below += gb_histogram_add(histogram, found[i], 1);
    return bins_below;
}

/* A short row falls into few bins, and each increment would wait for the one before, so the signals take
 * turns. A day's histograms do not fit into the cache, so the middle of the next one is fetched meanwhile. */
static int64_t visit_short_block(const gb_pair_rows *rows, const gb_pair_bins *bins, float *revenue,
                                 double *variance) {
    enum { LINE = 64 / sizeof(uint32_t), FETCHED = 64 * LINE };
    _Alignas(64) int32_t found[GB_BLOCK][SHORT_ROW];
    const size_t count = rows->realisations;
    uint32_t *histogram = bins->histogram;
    const uint32_t *fetched = bins->upcoming + (GB_TAIL_BINS - FETCHED) / 2;
    gb_i32s bits = {0};
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        square_sums squares = {0};
        bits |= visit_row(rows, lane, 0, count, bins, revenue, &squares, found[lane], NULL);
        if (variance)
            variance[lane] = take_total(&squares) / (double)count;
    }
    const bool outside = any_outside(bits);
    int64_t bins_below = 0;
    for (size_t lane = 0; outside && lane < GB_BLOCK; lane++)
        bins_below += count_with_ends(histogram, found[lane], count);
    for (size_t i = 0; !outside && i < count; i++) {
        __builtin_prefetch(fetched + i * LINE % FETCHED, 1);
#pragma GCC unroll 16
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            histogram[found[lane][i]]++;
    }
    return bins_below;
}

int64_t GB_SIMD(gb_pairs_visit)(const gb_pair_rows *rows, const gb_pair_bins *bins, float *revenue,
                                double *variance) {
    if (bins->histogram && rows->realisations <= SHORT_ROW && rows->end_lane - rows->first_lane == GB_BLOCK)
        return visit_short_block(rows, bins, revenue, variance);
    _Alignas(64) int32_t buffers[2][CHUNK];
    backlog waiting = {buffers[0], buffers[0], bins->histogram};
    int64_t bins_below = 0;
    for (size_t lane = rows->first_lane, chunks = 0; lane < rows->end_lane; lane++) {
        square_sums squares = {0};
        double sum = 0;
        for (size_t first = 0; first < rows->realisations; first += CHUNK) {
            const size_t count = gb_size_min(CHUNK, rows->realisations - first);
            int32_t *found = buffers[chunks++ % 2];
            /* The commonest case gets a copy of the loop that only counts. */
            const gb_i32s bits =
                revenue || variance
                    ? visit_row(rows, lane, first, count, bins, revenue, &squares, found, &waiting)
                    : visit_row(rows, lane, first, count, bins, NULL, NULL, found, &waiting);
            count_rest(&waiting);
            if (bins->histogram && any_outside(bits))
                bins_below += count_with_ends(bins->histogram, found, count);
            else if (bins->histogram)
                waiting = (backlog){found, found + count, bins->histogram};
            if ((first + count) % FLOAT_TERMS == 0 || first + count == rows->realisations)
                sum += take_total(&squares);
        }
        if (variance)
            variance[lane] = sum / (double)rows->realisations;
    }
    count_rest(&waiting);
    return bins_below;
}

void GB_SIMD(gb_pairs_probe)(const gb_pair_rows *rows, const gb_pair_bins *bins, int32_t tail_bin,
                             size_t first, size_t count, gb_probed_sums *sums) {
    _Alignas(64) int32_t found[GB_BLOCK][GB_PROBED_REALISATIONS];
    int32_t of_realisation[GB_PROBED_REALISATIONS] = {0};
    float depth_squares[GB_PROBED_REALISATIONS] = {0};
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
        visit_row(rows, lane, first, count, bins, NULL, NULL, found[lane], NULL);
        for (size_t i = count; i < GB_PROBED_REALISATIONS; i++)
            found[lane][i] = tail_bin + 1;
    }
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
        int32_t sum = 0;
#pragma GCC unroll 1 /* unrolled first, it would not become vector code */
        for (size_t i = 0; i < GB_PROBED_REALISATIONS; i++) {
            const int32_t pair = gb_probed_pair(tail_bin - found[lane][i]);
            const uint32_t depth = (uint32_t)pair / GB_PROBED_BIN;
            depth_squares[i] += (float)(int32_t)depth * (float)(int32_t)depth;
            of_realisation[i] += pair;
            sum += pair;
        }
        sums->of_signal[lane] = sum;
    }
    memcpy(sums->depth_squares, depth_squares, sizeof depth_squares);
    memcpy(sums->of_realisation, of_realisation, sizeof of_realisation);
}

void GB_SIMD(gb_pairs_accumulate)(const float *revenue, size_t revenue_stride, size_t first_lane,
                                  size_t end_lane, size_t count, float *sums) {
    for (size_t lane = first_lane; lane < end_lane; lane++)
        for (size_t i = 0; i < count; i += GB_LANES_32)
            *(gb_f32s *)(sums + lane * gb_revenue_stride(count) + i) +=
                *(const gb_f32s *)(revenue + lane * revenue_stride + i);
}

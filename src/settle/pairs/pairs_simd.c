#include "settle/pairs/pairs_simd.h"

#include "base/portable_math.h"
#include "base/simd.h"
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

/* The bins of a CHUNK of realisations are found for all signals, and counted while those of the next are
 * found, so that arithmetic and stores overlap. Squares are summed in single precision for at most
 * FLOAT_TERMS realisations, in GB_PAIRS_AT_ONCE partial sums on every path. */
enum { PARTS = GB_PAIRS_AT_ONCE / GB_LANES_32, CHUNK = 128, FLOAT_TERMS = 4096 };

typedef struct {
    gb_f32s parts[PARTS];
} square_sums;

/* The realisations of a chunk of bins, [lane][CHUNK], that have yet to be counted. */
typedef struct {
    const int32_t *next, *end;
    uint32_t *histogram;
} backlog;

/* Counts one realisation for all signals. One signal's pairs fall into few bins, so if they were counted in a
 * row, each increment would wait for the one before. */
GB_ALWAYS_INLINE void count_next(backlog *waiting) {
#pragma GCC unroll 16
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        waiting->histogram[(uint32_t)waiting->next[lane * CHUNK]]++;
    waiting->next++;
}

/* Finds x and the bins for one signal and the `count` realisations from `first` on, and adds to its squares.
 * Returns the bitwise or of the bins, which tells whether any lies outside the histogram. */
GB_ALWAYS_INLINE gb_i32s visit_row(const gb_pair_rows *rows, size_t lane, size_t first, size_t count,
                                   const gb_pair_bins *bins, float *revenue, square_sums *squares,
                                   int32_t *found, backlog *waiting) {
    static const int32_t places[GB_PAIRS_AT_ONCE] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    /* Copies cannot alias the output, so they stay in registers. */
    const float *scale = rows->scale + first;
    const float *paid = rows->paid + lane * rows->paid_stride + first;
    const uint16_t *lost = rows->lost[lane] + first;
    const float gain = rows->gain[lane];
    const float loss = rows->loss[lane];
    const float mean_lost = rows->mean_lost[lane];
    const float per_width = bins->per_width;
    const int32_t offset = bins->offset[lane];
    float *stored = revenue ? revenue + lane * gb_revenue_stride(rows->realisations) + first : NULL;
    square_sums sums = *squares;
    gb_i32s bits = {0};
    for (size_t at = 0; at < count; at += GB_PAIRS_AT_ONCE) {
        __builtin_prefetch(lost + CHUNK + at);
        for (size_t part = 0, i = at; part < PARTS; part++, i += GB_LANES_32) {
            gb_f32s x = gain * *(const gb_f32s *)(paid + i) -
                        loss * (gb_f32s_from_u16(lost + i) * *(const gb_f32s *)(scale + i) - mean_lost);
            if (count - at < GB_PAIRS_AT_ONCE)
                x = (gb_f32s)((gb_i32s)x & (((const gb_i32s *)places)[part] < (int32_t)(count - at)));
            sums.parts[part] += x * x;
            if (stored)
                *(gb_f32s *)(stored + i) = x;
            bits |= *(gb_i32s *)(found + i) = gb_f32s_round(x * per_width) + offset;
        }
        if (waiting->next < waiting->end)
            count_next(waiting);
    }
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

int64_t GB_SIMD(gb_pairs_visit)(const gb_pair_rows *rows, const gb_pair_bins *bins, float *revenue,
                                double *variance) {
    enum { LINE = 64 / sizeof(uint32_t), FETCHED = 64 * LINE };
    _Alignas(64) int32_t buffers[2][GB_BLOCK * CHUNK];
    square_sums squares[GB_BLOCK] = {0};
    gb_lanes sum = {0};
    backlog waiting = {buffers[0], buffers[0], bins->histogram};
    int64_t bins_below = 0;
    for (size_t first = 0; first < rows->realisations; first += CHUNK) {
        const size_t count = gb_size_min(CHUNK, rows->realisations - first);
        int32_t *found = buffers[first / CHUNK % 2];
        gb_i32s bits = {0};
        for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
            /* Whole chunks get a copy of the loop that is compiled for their length. */
            bits |= count == CHUNK ? visit_row(rows, lane, first, CHUNK, bins, revenue, &squares[lane],
                                               found + lane * CHUNK, &waiting)
                                   : visit_row(rows, lane, first, count, bins, revenue, &squares[lane],
                                               found + lane * CHUNK, &waiting);
            if ((first + count) % FLOAT_TERMS == 0 || first + count == rows->realisations)
                sum[lane] += take_total(&squares[lane]);
        }
        while (waiting.next < waiting.end)
            count_next(&waiting);
        if (!bins->histogram)
            continue;
        if (rows->end_lane - rows->first_lane == GB_BLOCK && !any_outside(bits))
            waiting = (backlog){found, found + count, bins->histogram};
        else
            for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++)
                for (size_t i = 0; i < count; i++)
                    bins_below += gb_histogram_add(bins->histogram, found[lane * CHUNK + i], 1);
    }
    /* A day's histograms do not fit into the cache, so the middle of the next one is fetched meanwhile. */
    for (size_t i = 0; waiting.next < waiting.end; i += LINE) {
        __builtin_prefetch(bins->upcoming + (GB_TAIL_BINS - FETCHED) / 2 + i % FETCHED, 1);
        count_next(&waiting);
    }
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++)
        variance[lane] = sum[lane] / (double)rows->realisations;
    return bins_below;
}

void GB_SIMD(gb_pairs_accumulate)(const float *revenue, size_t revenue_stride, size_t first_lane,
                                  size_t end_lane, size_t count, float *sums) {
    for (size_t lane = first_lane; lane < end_lane; lane++)
        for (size_t i = 0; i < count; i += GB_LANES_32)
            *(gb_f32s *)(sums + lane * gb_revenue_stride(count) + i) +=
                *(const gb_f32s *)(revenue + lane * revenue_stride + i);
}

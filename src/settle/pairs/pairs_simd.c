#include "settle/pairs/pairs_simd.h"

#include "base/portable_math.h"
#include "base/simd.h"
#include "settle/pairs/histogram_simd.h"

/* Adds the groups to `start`, or takes them from it. No branch depends on the data: the running sum is stored
 * after every group. */
GB_ALWAYS_INLINE void sum_groups(const uint16_t *tile, const gb_step_group *group, const gb_step_group *end,
                                 const uint16_t *start, bool adds, size_t stride, uint16_t *sums) {
    enum { VECTORS = GB_TILE / GB_LANES_16 };
    gb_u16s sum[VECTORS];
    for (size_t part = 0; part < VECTORS; part++)
        sum[part] = ((const gb_u16s *)start)[part];
    for (; group < end; group++) {
        const gb_group_rows rows = gb_group_rows_in(tile, group);
        gb_u16s *to = (gb_u16s *)(sums + group->sum * stride);
        for (size_t part = 0; part < VECTORS; part++) {
            const gb_u16s quanta = (((const gb_u16s *)rows.a)[part] + ((const gb_u16s *)rows.b)[part]) +
                                   (((const gb_u16s *)rows.c)[part] + ((const gb_u16s *)rows.d)[part]);
            sum[part] = adds ? sum[part] + quanta : sum[part] - quanta;
        }
        for (size_t part = 0; part < VECTORS; part++)
            to[part] = sum[part];
    }
}

void GB_SIMD(gb_pairs_sum_steps)(const gb_activation *table, gb_window window, const gb_step_list *lists,
                                 size_t list_count, size_t stride, uint16_t *sums) {
    _Alignas(64) uint16_t of_none[GB_TILE];
    for (size_t i = 0; i < GB_TILE; i++)
        of_none[i] = table->bias;
    for (size_t tile = window.first / GB_TILE; tile * GB_TILE < window.first + window.count;
         tile++, sums += GB_TILE) {
        const uint16_t *quanta = gb_activation_tile(table, tile);
        const uint16_t *of_all = table->all_quanta + tile * GB_TILE;
        for (const gb_step_list *list = lists; list < lists + list_count; list++) {
            sum_groups(quanta, list->groups, list->turn, of_none, true, stride, sums);
            sum_groups(quanta, list->turn, list->end, of_all, false, stride, sums);
        }
    }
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

/* Every path takes STRIDE realisations at a time. Counting trails by LAG, so that the vector work hides
 * behind the counters' stores. A PIECE is short enough for sums in single precision and in 32 bits. */
enum {
    STRIDE = 16,
    PARTS = STRIDE / GB_LANES_32,
    LAG = 12 * STRIDE,
    RING = 16 * STRIDE,
    PIECE = 256 * STRIDE
};

/* One row in the form that the loop keeps in registers. */
typedef struct {
    const float *quantum, *centred_sum;
    const uint16_t *failed_quanta, *upcoming;
    float *revenue;
    float gain, loss, mean_failed_theta, per_width;
    int32_t offset;
    gb_f32s squares[PARTS];
    gb_i32s below[PARTS];
} visit;

GB_ALWAYS_INLINE gb_f32s revenue_at(const visit *row, size_t i) {
    const gb_f32s failed_theta =
        gb_f32s_from_u16(row->failed_quanta + i) * *(const gb_f32s *)(row->quantum + i);
    return row->gain * *(const gb_f32s *)(row->centred_sum + i) -
           row->loss * (failed_theta - row->mean_failed_theta);
}

GB_ALWAYS_INLINE gb_i32s bins_for(const visit *row, gb_f32s revenue) {
    return gb_f32s_round(revenue * row->per_width) + row->offset;
}

/* The first `live` of the STRIDE realisations from `at` on exist. */
GB_ALWAYS_INLINE void visit_stride(visit *row, size_t at, int32_t live, int32_t *bins) {
    static const int32_t lane_numbers[STRIDE] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const gb_i32s zero = {0};
    for (size_t part = 0, i = at; part < PARTS; part++, i += GB_LANES_32) {
        const gb_i32s exists = (((const gb_i32s *)lane_numbers)[part] < live) | -(live == STRIDE);
        const gb_f32s revenue = (gb_f32s)(exists & (gb_i32s)revenue_at(row, i));
        row->squares[part] += revenue * revenue;
        if (row->revenue)
            *(gb_f32s *)(row->revenue + i) = revenue;
        if (!bins)
            continue;
        const gb_i32s bin = bins_for(row, revenue);
        row->below[part] -= exists & gb_i32s_max(gb_i32s_min(bin, zero), zero + GB_LOWEST_BIN);
        ((gb_i32s *)bins)[part] = gb_i32s_min(gb_i32s_max(bin, zero), zero + (GB_TAIL_BINS - 1));
    }
}

GB_ALWAYS_INLINE void count_bins(uint32_t *histogram, const int32_t *bins, size_t count) {
    __asm__("" : "+r"(bins)); /* makes the compiler read memory: taking a register apart is slower */
    for (size_t lane = 0; lane < count; lane++)
        histogram[bins[lane]]++;
}

GB_ALWAYS_INLINE void visit_piece(visit *row, size_t first, size_t end, uint32_t *histogram) {
    _Alignas(64) int32_t ring[RING];
    const size_t whole = end - end % STRIDE;
    size_t counted = first;
    for (size_t at = first; at < whole; at += STRIDE) {
        __builtin_prefetch(row->upcoming + at);
        visit_stride(row, at, STRIDE, histogram ? ring + at % RING : NULL);
        if (histogram && at >= first + LAG) {
            count_bins(histogram, ring + counted % RING, STRIDE);
            counted += STRIDE;
        }
    }
    if (whole < end)
        visit_stride(row, whole, (int32_t)(end - whole), histogram ? ring + whole % RING : NULL);
    for (; histogram && counted < whole; counted += STRIDE)
        count_bins(histogram, ring + counted % RING, STRIDE);
    if (histogram)
        count_bins(histogram, ring + whole % RING, end - whole);
}

GB_ALWAYS_INLINE visit start_visit(const gb_pair_rows *rows, size_t lane, const gb_pair_bins *bins,
                                   float *revenue) {
    return (visit){.quantum = rows->quantum,
                   .centred_sum = rows->centred_sum,
                   .failed_quanta = rows->failed_quanta[lane],
                   .upcoming = rows->failed_quanta[gb_size_min(lane + 1, rows->end_lane - 1)],
                   .revenue = revenue,
                   .gain = rows->gain[lane],
                   .loss = rows->loss[lane],
                   .mean_failed_theta = rows->mean_failed_theta[lane],
                   .per_width = bins ? bins->per_width : 0,
                   .offset = bins ? bins->offset[lane] : 0};
}

GB_ALWAYS_INLINE float sum_of_squares(const visit *row) {
    typedef float four GB_VECTOR_OF(16);
    four sum = {0};
    for (size_t lane = 0; lane < STRIDE; lane += 4) {
        const gb_f32s part = row->squares[lane / GB_LANES_32];
        const size_t at = lane % GB_LANES_32;
        sum += (four){part[at], part[at + 1], part[at + 2], part[at + 3]};
    }
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

GB_ALWAYS_INLINE int64_t sum_of_bins(const gb_i32s *below) {
    int64_t sum = 0;
    for (size_t lane = 0; lane < STRIDE; lane++)
        sum += below[lane / GB_LANES_32][lane % GB_LANES_32];
    return sum;
}

gb_row_spread GB_SIMD(gb_pairs_visit)(const gb_pair_rows *rows, size_t lane, const gb_pair_bins *bins,
                                      float *revenue) {
    gb_row_spread spread = {0};
    for (size_t first = 0; first < rows->realisations; first += PIECE) {
        const size_t end = gb_size_min(first + PIECE, rows->realisations);
        visit row = start_visit(rows, lane, bins, revenue);
        if (bins)
            visit_piece(&row, first, end, bins->histogram);
        else
            visit_piece(&row, first, end, NULL);
        spread.variance += sum_of_squares(&row);
        spread.bins_below += sum_of_bins(row.below);
    }
    spread.variance /= (double)rows->realisations;
    return spread;
}

/* The bins of a stretch of one row, which are counted while the next is placed. */
enum { STRETCH = 32 * STRIDE };
typedef struct {
    _Alignas(64) int32_t bins[STRETCH];
    size_t count;
} placed_bins;

/* Returns the bits that any of the bins has. */
GB_ALWAYS_INLINE gb_i32s place_stride(const visit *row, size_t at, int32_t *bins) {
    gb_i32s bits = {0};
    for (size_t part = 0; part < PARTS; part++)
        bits |= ((gb_i32s *)bins)[part] = bins_for(row, revenue_at(row, at + part * GB_LANES_32));
    return bits;
}

GB_ALWAYS_INLINE void count_rest(uint32_t *histogram, const placed_bins *placed, size_t at) {
    for (; at + STRIDE <= placed->count; at += STRIDE)
        count_bins(histogram, placed->bins + at, STRIDE);
    count_bins(histogram, placed->bins + at, placed->count - at);
}

/* Returns whether a bin of `next` may lie outside the histogram. */
static inline bool place_and_count(const visit *row, size_t first, placed_bins *next,
                                   const placed_bins *waiting, uint32_t *histogram) {
    const size_t both = gb_size_min(next->count, waiting->count) / STRIDE * STRIDE;
    gb_i32s bits = {0};
    for (size_t at = 0; at < both; at += STRIDE) {
        __builtin_prefetch(row->upcoming + first + at);
        bits |= place_stride(row, first + at, next->bins + at);
        count_bins(histogram, waiting->bins + at, STRIDE);
    }
    count_rest(histogram, waiting, both);
    for (size_t at = both; at < next->count; at += STRIDE)
        bits |= place_stride(row, first + at, next->bins + at);
    uint32_t any = 0;
    for (size_t lane = 0; lane < GB_LANES_32; lane++)
        any |= (uint32_t)bits[lane];
    return any >= GB_TAIL_BINS;
}

int64_t GB_SIMD(gb_pairs_count)(const gb_pair_rows *rows, uint32_t lanes, const gb_pair_bins *bins) {
    placed_bins placed[2];
    size_t waiting = 0;
    int64_t bins_below = 0;
    placed[waiting].count = 0;
    for (; lanes; lanes &= lanes - 1) {
        const visit row = start_visit(rows, (size_t)__builtin_ctz(lanes), bins, NULL);
        for (size_t first = 0; first < rows->realisations; first += STRETCH, waiting = !waiting) {
            placed_bins *next = &placed[!waiting];
            next->count = gb_size_min(STRETCH, rows->realisations - first);
            const bool outside = place_and_count(&row, first, next, &placed[waiting], bins->histogram);
            while (outside && next->count)
                /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): they were stored as vectors */
                bins_below += gb_histogram_add(bins->histogram, next->bins[--next->count], 1);
        }
    }
    count_rest(bins->histogram, &placed[waiting], 0);
    return bins_below;
}

/* A short row falls into few bins, and each count would wait for the one before, so the rows take turns. A
 * day's histograms do not fit into the cache, so the middle of the next one is fetched meanwhile. */
static inline void count_in_turns(const int32_t *placed, size_t lanes, size_t count,
                                  const gb_pair_bins *bins) {
    enum { LINE = 64 / sizeof(uint32_t), FETCHED = 64 * LINE };
    uint32_t *histogram = bins->histogram;
    const uint32_t *fetched = bins->upcoming + (GB_TAIL_BINS - FETCHED) / 2;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(fetched + i * LINE % FETCHED, 1);
        if (lanes == GB_BLOCK)
#pragma GCC unroll 16
            for (size_t lane = 0; lane < GB_BLOCK; lane++)
                histogram[placed[lane * GB_SHORT_ROW + i]]++;
        else
            for (size_t lane = 0; lane < lanes; lane++)
                histogram[placed[lane * GB_SHORT_ROW + i]]++;
    }
}

int64_t GB_SIMD(gb_pairs_visit_short)(const gb_pair_rows *rows, const gb_pair_bins *bins, float *revenue,
                                      double *variance) {
    _Alignas(64) int32_t placed[GB_BLOCK * GB_SHORT_ROW];
    const size_t count = rows->realisations;
    const size_t whole = count - count % STRIDE;
    gb_i32s below[PARTS] = {0};
    float squares[GB_BLOCK];
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
        visit row = start_visit(rows, lane, bins, revenue ? revenue + lane * GB_SHORT_ROW : NULL);
        int32_t *row_bins = placed + lane * GB_SHORT_ROW;
        for (size_t at = 0; at < whole; at += STRIDE)
            visit_stride(&row, at, STRIDE, row_bins + at);
        if (whole < count)
            visit_stride(&row, whole, (int32_t)(count - whole), row_bins + whole);
        for (size_t part = 0; part < PARTS; part++)
            below[part] += row.below[part];
        squares[lane] = sum_of_squares(&row);
    }
    for (size_t lane = rows->first_lane; variance && lane < rows->end_lane; lane++)
        variance[lane] = squares[lane] / (double)count;
    count_in_turns(placed + rows->first_lane * GB_SHORT_ROW, rows->end_lane - rows->first_lane, count, bins);
    return sum_of_bins(below);
}

void GB_SIMD(gb_pairs_accumulate)(const float *revenue, size_t revenue_stride, size_t lanes, size_t count,
                                  float *sums, size_t sum_stride) {
    for (size_t lane = 0; lane < lanes; lane++, revenue += revenue_stride, sums += sum_stride)
        for (size_t i = 0; i < count; i += GB_LANES_32)
            *(gb_f32s *)(sums + i) += *(const gb_f32s *)(revenue + i);
}

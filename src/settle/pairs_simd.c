#include "settle/pairs_simd.h"

#include "base/simd.h"

/* No branch depends on the data: after every group the running sum is stored to that group's rung. */
static inline void sum_tile(const uint16_t *tile, const gb_step_list *list, size_t stride, uint16_t *sums) {
    enum { VECTORS = GB_TILE / GB_LANES_16 };
    const uint32_t *rows = list->rows;
    const uint32_t *rungs = list->rungs;
    const size_t groups = list->groups;
    gb_u16s sum[VECTORS] = {0};
    for (size_t group = 0; group < groups; group++, rows += GB_STEP_GROUP) {
        const gb_u16s *a = (const gb_u16s *)(tile + rows[0]);
        const gb_u16s *b = (const gb_u16s *)(tile + rows[1]);
        const gb_u16s *c = (const gb_u16s *)(tile + rows[2]);
        const gb_u16s *d = (const gb_u16s *)(tile + rows[3]);
        gb_u16s *to = (gb_u16s *)(sums + rungs[group] * stride);
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += (a[part] + b[part]) + (c[part] + d[part]);
        for (size_t part = 0; part < VECTORS; part++)
            to[part] = sum[part];
    }
}

void GB_SIMD(gb_pairs_sum_failed)(const gb_activation *table, const gb_step_list *lists, size_t signals,
                                  size_t rungs, uint16_t *failed_quanta) {
    const size_t stride = gb_failed_quanta_stride(table);
    for (size_t first = 0; first < table->padded; first += GB_TILE)
        for (size_t signal = 0; signal < signals; signal++)
            sum_tile(gb_activation_tile(table, first / GB_TILE), &lists[signal], stride,
                     failed_quanta + signal * rungs * stride + first);
}

void GB_SIMD(gb_pairs_revenue)(const gb_activation *table, const uint16_t *failed_quanta,
                               double mean_failed_theta, double gain, double loss, float *revenue) {
    const gb_activation view = *table;
    for (size_t i = 0; i < view.padded; i += GB_LANES_32) {
        const gb_f32s failed_theta =
            gb_f32s_from_u16(failed_quanta + i) * *(const gb_f32s *)(view.quantum + i);
        *(gb_f32s *)(revenue + i) = (float)gain * *(const gb_f32s *)(view.centred_sum + i) -
                                    (float)loss * (failed_theta - (float)mean_failed_theta);
    }
    for (size_t i = view.realisations; i < view.padded; i++)
        revenue[i] = 0;
}

double GB_SIMD(gb_pairs_sum_squares)(const float *revenue, size_t padded) {
    /* Single precision sums only a short piece. */
    enum { VECTORS = GB_TILE / GB_LANES_32, PIECE = 64 * GB_TILE, FOLDED = 16 };
    double total = 0;
    for (size_t piece = 0; piece < padded; piece += PIECE) {
        gb_f32s sum[VECTORS] = {0};
        for (size_t first = piece; first < gb_size_min(piece + PIECE, padded); first += GB_TILE)
            for (size_t part = 0; part < VECTORS; part++) {
                const gb_f32s value = ((const gb_f32s *)(revenue + first))[part];
                sum[part] += value * value;
            }
        float folded[FOLDED];
        for (size_t part = 0; part < VECTORS / 4; part++)
            ((gb_f32s *)folded)[part] = (sum[part] + sum[part + VECTORS / 4]) +
                                        (sum[part + VECTORS / 2] + sum[part + 3 * VECTORS / 4]);
        for (size_t half = FOLDED / 2; half; half /= 2)
            for (size_t i = 0; i < half; i++)
                folded[i] += folded[i + half];
        total += folded[0];
    }
    return total;
}

void GB_SIMD(gb_pairs_accumulate)(const float *revenue, size_t padded, float *sum) {
    for (size_t i = 0; i < padded; i += GB_LANES_32)
        *(gb_f32s *)(sum + i) += *(const gb_f32s *)(revenue + i);
}

#include "settle/signals/held_simd.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

/* The thresholds are taken RUNGS at a time, and the steps a PIECE at a time. */
enum {
    RUNGS = 15,
    PIECE = 192,
    WORD = 8,
    HALVES = GB_BLOCK / WORD,
    VECTORS = GB_BLOCK / GB_LANES_64,
    SEARCH_PAYS_FROM = 4
};

typedef struct {
    double mw[RUNGS + WORD]; /* infinite past the last */
    size_t count;
} ladder;

/* The rungs that each step reaches. A word holds half of its lanes, so that a vector holds whole steps. */
typedef struct {
    _Alignas(64) int8_t reached[HALVES][PIECE][WORD];
    size_t steps;
} piece;

/* These two find the rungs that one step's powers reach. */

GB_ALWAYS_INLINE void test_each_rung(const ladder *rungs, const gb_f64s *power_mw, gb_i64s *reached) {
    for (size_t rung = 0; rung < rungs->count; rung++)
        for (size_t part = 0; part < VECTORS; part++)
            reached[part] -= power_mw[part] >= rungs->mw[rung];
}

/* By halving, where the rungs fit two registers. */
GB_ALWAYS_INLINE void search_rungs(const ladder *rungs, const gb_f64s *power_mw, gb_i64s *reached) {
#if GB_VECTOR_BYTES == 64
    for (int stride = WORD; stride; stride /= 2)
        for (size_t part = 0; part < VECTORS; part++) {
            const double *mw = rungs->mw + stride - 1;
            const __m512i so_far = (__m512i)reached[part];
            const gb_f64s rung = stride == WORD ? gb_f64s_splat(*mw)
                                                : _mm512_permutex2var_pd(_mm512_loadu_pd(mw), so_far,
                                                                         _mm512_loadu_pd(mw + WORD));
            reached[part] =
                (gb_i64s)_mm512_mask_add_epi64(so_far, _mm512_cmp_pd_mask(power_mw[part], rung, _CMP_GE_OQ),
                                               so_far, _mm512_set1_epi64(stride));
        }
#else
    test_each_rung(rungs, power_mw, reached);
#endif
}

GB_ALWAYS_INLINE void climb(ladder rungs, bool searches, const gb_f64s *power_mw, gb_half_i32s *held,
                            piece *climbed) {
    for (size_t step = 0, steps = climbed->steps; step < steps; step++) {
        gb_i64s reached[VECTORS] = {0};
        if (searches)
            search_rungs(&rungs, power_mw + step * VECTORS, reached);
        else
            test_each_rung(&rungs, power_mw + step * VECTORS, reached);
#pragma GCC unroll 8
        for (size_t lane = 0; lane < GB_BLOCK; lane += GB_LANES_64) {
            const gb_half_i32s narrow = __builtin_convertvector(reached[lane / GB_LANES_64], gb_half_i32s);
            *held++ += narrow;
            gb_half_i32s_store_bytes(narrow, &climbed->reached[lane / WORD][step][lane % WORD]);
        }
    }
}

/* Lets the steps that fill up the last vector hold every rung. */
static void pad(piece *climbed) {
    for (size_t half = 0; half < HALVES; half++)
        for (size_t step = climbed->steps; step % GB_LANES_64; step++)
            memset(climbed->reached[half][step], RUNGS, WORD);
}

static void count_failures(const piece *climbed, int8_t rung, double *failed_steps, int64_t *step_failures) {
    const size_t steps = climbed->steps;
    gb_i8s of_lanes[HALVES] = {0};
    for (size_t step = 0; step < steps; step += GB_LANES_64) {
        gb_i8s of_steps = {0};
        for (size_t half = 0; half < HALVES; half++) {
            const gb_i8s fails = *(const gb_i8s *)climbed->reached[half][step] <= rung;
            of_lanes[half] -= fails;
            of_steps -= fails;
        }
        gb_i64s_add_first(gb_i8s_sum_words(of_steps), steps - step, step_failures + step);
    }
    for (size_t half = 0; half < HALVES; half++) {
        uint64_t word = 0; /* no byte carries, since a piece has fewer than 256 steps */
        for (size_t i = 0; i < GB_LANES_64; i++)
            word += ((gb_u64s)of_lanes[half])[i];
        uint8_t counts[WORD];
        memcpy(counts, &word, WORD);
        for (size_t lane = 0; lane < WORD; lane++)
            failed_steps[half * WORD + lane] += counts[lane];
    }
}

void GB_SIMD(gb_thresholds_count_held)(const double *threshold_mw, size_t thresholds, const double *power_mw,
                                       size_t steps, int32_t *thresholds_held, gb_lanes *failed_steps,
                                       int64_t *step_failures) {
    piece climbed;
    memset(failed_steps, 0, thresholds * sizeof *failed_steps);
    memset(thresholds_held, 0, steps * GB_BLOCK * sizeof *thresholds_held);
    for (size_t lowest = 0; lowest < thresholds; lowest += RUNGS) {
        ladder rungs = {.count = gb_size_min(RUNGS, thresholds - lowest)};
        for (size_t rung = 0; rung < GB_COUNT(rungs.mw); rung++)
            rungs.mw[rung] = rung < rungs.count ? threshold_mw[lowest + rung] : INFINITY;
        for (size_t first = 0; first < steps; first += PIECE) {
            climbed.steps = gb_size_min(PIECE, steps - first);
            const gb_f64s *powers = (const gb_f64s *)(power_mw + first * GB_BLOCK);
            gb_half_i32s *held = (gb_half_i32s *)(thresholds_held + first * GB_BLOCK);
            if (rungs.count >= SEARCH_PAYS_FROM)
                climb(rungs, true, powers, held, &climbed);
            else
                climb(rungs, false, powers, held, &climbed);
            pad(&climbed);
            for (size_t rung = 0; rung < rungs.count; rung++)
                count_failures(&climbed, (int8_t)rung, failed_steps[lowest + rung],
                               step_failures + (lowest + rung) * steps + first);
        }
    }
}

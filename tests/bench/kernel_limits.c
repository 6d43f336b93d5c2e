/* Sets the pair kernels beside what the processor can do at all: vector loads with additions, and
 * increments of counters, both from the first-level cache. Run it on an idle machine with AVX2. */
#include "base_case.h"

#include <math.h>

#include "base/clock.h"
#include "settle/batch.h"
#include "settle/pairs/pairs_simd.h"

enum { ROWS = 128, REPEATS = 200, TRIALS = 40, REALISATIONS = 2048, THRESHOLDS = 30, GROUPS = 68 };

typedef uint16_t lanes __attribute__((vector_size(32), aligned(32)));
typedef void workload(void);

static lanes rows[2 * ROWS];
static uint32_t bins[REALISATIONS];
static uint32_t counters[GB_TAIL_BINS];
static gb_batch batch;
static gb_step_group groups[GB_BLOCK][GROUPS];
static gb_step_list lists[GB_BLOCK];
static _Alignas(64) uint16_t sums[GB_BLOCK * THRESHOLDS][REALISATIONS + GB_TILE];

#ifdef __x86_64__
__attribute__((target("avx2")))
#endif
static void
load_and_add(void) {
    lanes sum[8] = {0};
    for (int repeat = 0; repeat < REPEATS; repeat++)
        for (const lanes *row = rows; row < rows + GB_COUNT(rows); row += 8) {
            __asm__ volatile("" : "+r"(row));
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++)
                sum[i] += row[i];
        }
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++)
        rows[i] = sum[i];
}

static void increment(void) {
    for (int repeat = 0; repeat < REPEATS; repeat++) {
#pragma GCC unroll 16
        for (int i = 0; i < REALISATIONS; i++)
            counters[bins[i]]++;
        __asm__ volatile("" ::: "memory");
    }
}

static void sum_steps(void) {
    GB_VECTOR(gb_pairs_sum_steps, batch.settlement.activation, (gb_window){0, REALISATIONS}, lists, GB_BLOCK,
              GB_COUNT(sums[0]), sums[0]);
}

static void visit(void) {
    const gb_activation *table = batch.settlement.activation;
    gb_pair_rows pairs = {REALISATIONS, 0, GB_BLOCK, table->scale, .paid = table->centred_sum};
    gb_pair_bins places = {counters, counters, .per_width = 128};
    for (size_t threshold = 0; threshold < THRESHOLDS; threshold++) {
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            pairs.lost[lane] = sums[lane * THRESHOLDS + threshold];
            pairs.gain[lane] = 0.2F;
            pairs.loss[lane] = 0.5F;
            pairs.mean_lost[lane] = 4;
            places.offset[lane] = GB_TAIL_BINS / 2;
        }
        gb_lanes variance;
        GB_VECTOR(gb_pairs_visit, &pairs, &places, NULL, variance);
    }
}

static double per_ns(workload *work, double operations) {
    double best_s = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double start_s = gb_clock_s();
        work();
        best_s = fmin(best_s, gb_clock_s() - start_s);
    }
    return operations / (1e9 * best_s);
}

/* Lists as long as the base study's, of steps in random order. */
static void make_lists(gb_random *random, size_t steps) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        lists[lane] = (gb_step_list){groups[lane], groups[lane] + GROUPS};
        for (size_t group = 0; group < GROUPS; group++) {
            groups[lane][group].sum = (uint32_t)(lane * THRESHOLDS + group * THRESHOLDS / GROUPS);
            for (size_t i = 0; i < GB_STEP_GROUP; i++)
                groups[lane][group].rows[i] = (uint32_t)(gb_random_below(random, steps) * GB_ROW_WORDS);
        }
    }
}

int main(void) {
    gb_arena arena = {0};
    gb_error error;
    must(gb_vector_choose("avx2", &error), &error);
    const gb_case *study_case = base_case(&arena);
    must(gb_batch_create(&arena, &study_case, 1, NULL, &batch, &error), &error);
    gb_random random = gb_random_start(1, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    make_lists(&random, study_case->conditions.timing.steps);
    for (int i = 0; i < REALISATIONS; i++)
        bins[i] = (uint32_t)(0.5 * GB_TAIL_BINS + 200 * gb_random_normal(&random));
    const double load_limit = per_ns(load_and_add, REPEATS * 2.0 * ROWS);
    const double loads = per_ns(sum_steps, GB_BLOCK * GROUPS * GB_STEP_GROUP * (REALISATIONS / 16.0));
    const double increment_limit = per_ns(increment, 1.0 * REPEATS * REALISATIONS);
    const double increments = per_ns(visit, 1.0 * GB_BLOCK * THRESHOLDS * REALISATIONS);
    printf("| Kernel | Bound by | Per ns | Processor's limit | Share |\n| --- | --- | --- | --- | --- |\n");
    printf("| sums over failed steps | 256-bit loads and additions | %.2f | %.2f | %.0f%% |\n", loads,
           load_limit, 100 * loads / load_limit);
    printf("| revenue, spread and histogram | increments of counters | %.2f | %.2f | %.0f%% |\n", increments,
           increment_limit, 100 * increments / increment_limit);
    gb_arena_free(&arena);
    return 0;
}

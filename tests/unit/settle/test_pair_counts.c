/* The kernel that only counts pairs, on whole numbers whose bins are known. */
#include "unit.h"

#include "base/random.h"
#include "settle/pairs/pairs_simd.h"

enum { MOST_REALISATIONS = 1100, ROOM = MOST_REALISATIONS + GB_TILE, MIDDLE = GB_TAIL_BINS / 2 };

static float quantum[ROOM];
static float paid[ROOM];
static uint16_t failed[GB_BLOCK][ROOM];

/* A signal's revenue is what is paid less its failed quanta. The third falls partly under the histogram, and
 * the fifth partly over it. */
static void make_rows(gb_pair_rows *rows, gb_pair_bins *bins) {
    gb_random dice = gb_random_start(rows->realisations, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    for (size_t i = 0; i < ROOM; i++) {
        quantum[i] = 1;
        paid[i] = (float)gb_random_below(&dice, 200);
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            failed[lane][i] = (uint16_t)gb_random_below(&dice, 200);
    }
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        rows->failed_quanta[lane] = failed[lane];
        rows->gain[lane] = rows->loss[lane] = 0.25F;
        bins->offset[lane] = lane == 2 ? 20 : lane == 4 ? GB_TAIL_BINS - 20 : MIDDLE + (int32_t)lane;
    }
    bins->per_width = 4;
}

static void check_counts(size_t realisations, uint32_t lanes) {
    uint32_t counted[GB_TAIL_BINS] = {0};
    uint32_t expected[GB_TAIL_BINS] = {0};
    gb_pair_rows rows = {realisations, 0, GB_BLOCK, quantum, .centred_sum = paid};
    gb_pair_bins bins = {counted, .upcoming = counted};
    make_rows(&rows, &bins);
    int64_t bins_below = 0;
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        for (size_t i = 0; lanes >> lane & 1 && i < realisations; i++) {
            const int bin = bins.offset[lane] + (int)paid[i] - failed[lane][i];
            expected[(size_t)fmin(fmax(bin, 0), GB_TAIL_BINS - 1)]++;
            bins_below += bin < 0 ? -bin : 0;
        }
    assert_int_equal(GB_VECTOR(gb_pairs_count, &rows, lanes, &bins), bins_below);
    assert_memory_equal(counted, expected, sizeof counted);
}

static void each_chosen_pair_is_counted_once_on_every_path(void **state) {
    (void)state;
    const char *paths[] = {"portable", "avx2", "avx512"};
    const size_t sizes[] = {1, 16, 499, 512, 513, MOST_REALISATIONS};
    gb_error error;
    for (size_t path = 0; path < GB_COUNT(paths) && gb_vector_choose(paths[path], &error) == GB_OK; path++)
        for (size_t size = 0; size < GB_COUNT(sizes); size++) {
            check_counts(sizes[size], 0xffff);
            check_counts(sizes[size], 0x8013);
            check_counts(sizes[size], 0x0004);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_chosen_pair_is_counted_once_on_every_path)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The kernel that visits pairs, on whole numbers whose revenues, squares and bins are known exactly. */
#include "unit.h"

#include "base/random.h"
#include "settle/pairs/pairs_simd.h"

enum { MOST_REALISATIONS = 4200, ROOM = MOST_REALISATIONS + GB_TILE, MIDDLE = GB_TAIL_BINS / 2 };

static float scale[ROOM];
static float paid[ROOM];
static uint16_t failed[GB_BLOCK][ROOM];

/* A signal's revenue is a quarter of what is paid less what it loses. With `overflows`, the third falls
 * partly under the histogram, and the fifth partly over it. */
static void make_rows(gb_pair_rows *rows, gb_pair_bins *bins, bool overflows) {
    gb_random dice = gb_random_start(rows->realisations, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    for (size_t i = 0; i < ROOM; i++) {
        scale[i] = 1;
        paid[i] = (float)gb_random_below(&dice, 20);
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            failed[lane][i] = (uint16_t)gb_random_below(&dice, 20);
    }
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        rows->lost[lane] = failed[lane];
        rows->gain[lane] = rows->loss[lane] = 0.25F;
        bins->offset[lane] = MIDDLE + (int32_t)lane;
    }
    bins->per_width = 4;
    if (overflows) {
        bins->offset[2] = 5;
        bins->offset[4] = GB_TAIL_BINS - 5;
    }
}

static void check_visit(size_t realisations, size_t first_lane, size_t end_lane, bool overflows) {
    static float revenue[GB_BLOCK * ROOM];
    uint32_t counted[GB_TAIL_BINS] = {0};
    uint32_t expected[GB_TAIL_BINS] = {0};
    gb_pair_rows rows = {realisations, first_lane, end_lane, scale, .paid = paid};
    gb_pair_bins bins = {counted, .upcoming = counted};
    make_rows(&rows, &bins, overflows);
    gb_lanes variance;
    int64_t bins_below = GB_VECTOR(gb_pairs_visit, &rows, &bins, revenue, variance);
    for (size_t lane = first_lane; lane < end_lane; lane++) {
        double squares = 0;
        for (size_t i = 0; i < realisations; i++) {
            const int quarters = (int)paid[i] - failed[lane][i];
            const int bin = bins.offset[lane] + quarters;
            expected[(size_t)fmin(fmax(bin, 0), GB_TAIL_BINS - 1)]++;
            bins_below -= bin < 0 ? -bin : 0;
            squares += quarters * quarters / 16.0;
            assert_near(revenue[lane * gb_revenue_stride(realisations) + i], quarters / 4.0, 0);
        }
        assert_near(variance[lane], squares / (double)realisations, 0);
    }
    assert_int_equal(bins_below, 0);
    assert_memory_equal(counted, expected, sizeof counted);
}

static void each_chosen_pair_is_counted_once_on_every_path(void **state) {
    (void)state;
    const char *paths[] = {"portable", "avx2", "avx512"};
    const size_t sizes[] = {1, 16, 272, 273, 512, 513, MOST_REALISATIONS};
    gb_error error;
    for (size_t path = 0; path < GB_COUNT(paths) && gb_vector_choose(paths[path], &error) == GB_OK; path++)
        for (size_t size = 0; size < GB_COUNT(sizes); size++) {
            check_visit(sizes[size], 0, GB_BLOCK, false);
            check_visit(sizes[size], 0, GB_BLOCK, true);
            check_visit(sizes[size], 2, 7, true);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_chosen_pair_is_counted_once_on_every_path)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

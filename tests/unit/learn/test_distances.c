/* The distances between histograms, samples and trajectories. */
#include "unit.h"

#include "base/numbers.h"
#include "learn/distance.h"
#include "learn/histogram.h"
#include "learn/training.h"

static void histogram_wasserstein_agrees_with_that_of_sorted_samples(void **state) {
    (void)state;
    enum { BINS = 30, FIRST = 360, SECOND = 251 };
    const double rated_mw = 5.3;
    const double width_mw = rated_mw / BINS;
    for (uint64_t trial = 0; trial < 100; trial++) {
        gb_random random = gb_training_random(trial, GB_TRAINING_BATCHES, 0);
        const bool on_centres = trial % 2;
        const double shift_mw = 2 * gb_random_normal(&random);
        double power_mw[FIRST + SECOND];
        for (size_t i = 0; i < FIRST + SECOND; i++) {
            const double mw =
                gb_clamp(2 + (i < FIRST ? shift_mw : 0) + gb_random_normal(&random), 0, rated_mw);
            power_mw[i] = on_centres ? ((double)gb_histogram_bin(mw, rated_mw, BINS) + 0.5) * width_mw : mw;
        }
        double first[BINS];
        double second[BINS];
        gb_histogram_count(power_mw, FIRST, rated_mw, BINS, first);
        gb_histogram_count(power_mw + FIRST, SECOND, rated_mw, BINS, second);
        gb_sort(power_mw, FIRST);
        gb_sort(power_mw + FIRST, SECOND);
        assert_near(rated_mw * gb_histogram_loss(GB_LOSS_WASSERSTEIN, first, second, BINS, NULL),
                    gb_sorted_wasserstein(power_mw, FIRST, power_mw + FIRST, SECOND),
                    on_centres ? 1e-12 : width_mw);
    }
}

static void losses_have_their_closed_forms(void **state) {
    (void)state;
    const double actual[] = {0.5, 0.5};
    const double predicted[] = {0.25, 0.75};
    const double expected[] = {
        [GB_LOSS_WASSERSTEIN] = 0.125,
        [GB_LOSS_CROSS_ENTROPY] = -(log(0.25) + log(0.75)) / 2,
        [GB_LOSS_FORWARD_KL] = log(4.0 / 3) / 2,
        [GB_LOSS_REVERSE_KL] = 0.25 * log(0.5) + 0.75 * log(1.5),
        [GB_LOSS_JENSEN_SHANNON] =
            (0.5 * log(4.0 / 3) + 0.5 * log(0.8) + 0.25 * log(2.0 / 3) + 0.75 * log(1.2)) / 2};
    for (size_t kind = 0; kind < GB_COUNT(expected); kind++)
        assert_near(gb_histogram_loss((gb_loss_kind)kind, actual, predicted, 2, NULL), expected[kind], 1e-5);
}

static void a_weibull_law_is_recovered_and_binned(void **state) {
    (void)state;
    enum { COUNT = 5000, BINS = 10 };
    double power_mw[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        power_mw[i] = 1.5 * pow(-log(((double)i + 0.5) / COUNT), 1 / 2.2);
    double law[GB_WEIBULL_PARAMETERS];
    gb_weibull_fit(power_mw, COUNT, 5, law);
    assert_near(law[GB_WEIBULL_SCALE], 0.3, 1e-3);
    assert_near(law[GB_WEIBULL_SHAPE], 2.2, 1e-2);
    const float scores[] = {(float)log(expm1(0.3)), (float)log(expm1(2.2))};
    double counted[BINS];
    double binned[BINS];
    gb_histogram_count(power_mw, COUNT, 5, BINS, counted);
    gb_scores_histogram(GB_LOSS_WEIBULL, scores, BINS, binned);
    for (size_t bin = 0; bin < BINS; bin++)
        assert_near(binned[bin], counted[bin], 1e-3);
}

enum { POINTS = 7 };

/* NOLINTNEXTLINE(misc-no-recursion): the definition, word for word. */
static double warping(const double *a, const double *b, int i, int j) {
    if (i < 0 || j < 0)
        return i == j ? 0 : INFINITY;
    return fabs(a[i] - b[j]) +
           fmin(warping(a, b, i - 1, j - 1), fmin(warping(a, b, i - 1, j), warping(a, b, i, j - 1)));
}

static void nearest_distances_agree_with_their_definitions(void **state) {
    (void)state;
    enum { REAL = 3, CANDIDATES = 21 };
    double values[REAL + CANDIDATES][POINTS];
    gb_random random = gb_training_random(1, GB_TRAINING_BATCHES, 0);
    for (size_t i = 0; i < REAL + CANDIDATES; i++)
        for (size_t j = 0; j < POINTS; j++)
            values[i][j] = gb_random_normal(&random);
    for (size_t real = 0; real < REAL; real++) {
        gb_nearest least = {INFINITY, INFINITY};
        for (size_t other = REAL; other < REAL + CANDIDATES; other++) {
            double squares = 0;
            for (size_t j = 0; j < POINTS; j++)
                squares += pow(values[real][j] - values[other][j], 2);
            least.rmse = fmin(least.rmse, sqrt(squares / POINTS));
            least.dtw = fmin(least.dtw, warping(values[real], values[other], POINTS - 1, POINTS - 1));
        }
        const gb_nearest found =
            gb_nearest_distances(values[real], &(gb_trajectories){CANDIDATES, values[REAL]}, POINTS);
        assert_near(found.rmse, least.rmse, 1e-6);
        assert_near(found.dtw, least.dtw, 1e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(histogram_wasserstein_agrees_with_that_of_sorted_samples),
        cmocka_unit_test(losses_have_their_closed_forms),
        cmocka_unit_test(a_weibull_law_is_recovered_and_binned),
        cmocka_unit_test(nearest_distances_agree_with_their_definitions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

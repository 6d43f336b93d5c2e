#include "unit.h"

#include <gsl/gsl_linalg.h>

#include "base/numbers.h"
#include "forecast/arima.h"
#include "forecast/marginal.h"

enum { LONG = 20000, SHORT = 160, BURN_IN = 2000 };

static gb_error error;
static double series[LONG];

static double before(const double *values, size_t t, size_t lag) {
    return t >= lag ? values[t - lag] : 0;
}

/* The defining equation, one factor after the other, in place. */
static void apply_model(const gb_arima *model, double *values, size_t count) {
    const gb_arima_order order = model->order;
    for (size_t t = count; t-- > 0;)
        for (size_t i = 0; i < order.q; i++)
            values[t] += model->ma[i] * before(values, t, i + 1);
    for (size_t t = count; t-- > 0;)
        for (size_t i = 0; i < order.seasonal_q; i++)
            values[t] += model->seasonal_ma[i] * before(values, t, (i + 1) * order.season);
    for (size_t t = 0; t < count; t++)
        for (size_t i = 0; i < order.p; i++)
            values[t] += model->ar[i] * before(values, t, i + 1);
    for (size_t t = 0; t < count; t++)
        for (size_t i = 0; i < order.seasonal_p; i++)
            values[t] += model->seasonal_ar[i] * before(values, t, (i + 1) * order.season);
}

static void make_series(const gb_arima *model, size_t count, uint64_t seed) {
    static double values[LONG + BURN_IN];
    gb_random random = gb_random_start(seed, GB_STREAM_FORECAST, GB_DRAW_PLAIN, 0, 0);
    for (size_t t = 0; t < count + BURN_IN; t++)
        values[t] = model->noise_std * gb_random_normal(&random);
    apply_model(model, values, count + BURN_IN);
    for (size_t t = 0; t < count; t++)
        series[t] = model->mean + values[BURN_IN + t];
    for (size_t pass = 0; pass < model->order.d + model->order.seasonal_d; pass++)
        for (size_t t = 0; t < count; t++)
            series[t] += before(series, t, pass < model->order.d ? 1 : model->order.season);
}

static double autocovariance(const gb_arima *model, size_t lag) {
    double response[BURN_IN] = {model->noise_std};
    apply_model(model, response, BURN_IN);
    double sum = 0;
    for (size_t t = lag; t < BURN_IN; t++)
        sum += response[t] * response[t - lag];
    return sum;
}

/* The multivariate normal density of the known values, and the expectation of value `ahead` given them. */
static double dense_log_likelihood(const gb_arima *model, size_t ahead, double *expectation) {
    static double cells[SHORT * SHORT];
    double lagged[2 * SHORT];
    double centred[SHORT];
    double weights[SHORT];
    size_t times[SHORT];
    size_t count = 0;
    for (size_t lag = 0; lag < GB_COUNT(lagged); lag++)
        lagged[lag] = autocovariance(model, lag);
    for (size_t t = 0; t < SHORT; t++)
        if (!isnan(series[t])) {
            weights[count] = centred[count] = series[t] - model->mean;
            times[count++] = t;
        }
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            cells[i * count + j] = lagged[times[gb_size_max(i, j)] - times[gb_size_min(i, j)]];
    gsl_matrix_view matrix = gsl_matrix_view_array(cells, count, count);
    gsl_vector_view vector = gsl_vector_view_array(weights, count);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
    double sum = 0;
    *expectation = model->mean;
    for (size_t i = 0; i < count; i++) {
        sum -= (log(2 * M_PI) + centred[i] * weights[i]) / 2 + log(cells[i * count + i]);
        *expectation += lagged[ahead - times[i]] * weights[i];
    }
    return sum;
}

static void known_coefficients_are_recovered(void **state) {
    (void)state;
    const gb_arima truth = {{.p = 2, .q = 1}, .ar = {1.1, -0.4}, .ma = {0.35}, .mean = 7, .noise_std = 0.6};
    make_series(&truth, LONG, 1);
    for (size_t t = 5000; t < 5600; t++)
        series[t] = NAN;
    gb_arima fit;
    assert_ok(
        gb_arima_choose(series, LONG, (gb_arima_order){.p = 3, .q = 2}, GB_CRITERION_BIC, &fit, &error));
    assert_int_equal(fit.order.p, 2);
    assert_int_equal(fit.order.q, 1);
    assert_int_equal(fit.observations, LONG - 600);
    /* Four standard errors. */
    assert_near(fit.ar[0], 1.1, 0.04);
    assert_near(fit.ar[1], -0.4, 0.04);
    assert_near(fit.ma[0], 0.35, 0.04);
    assert_near(fit.mean, 7, 0.08);
    assert_near(fit.noise_std, 0.6, 0.012);
}

static void differenced_seasonal_coefficients_are_recovered(void **state) {
    (void)state;
    const gb_arima truth = {{.p = 1, .d = 1, .seasonal_d = 1, .seasonal_q = 1, .season = 24},
                            .ar = {0.5},
                            .seasonal_ma = {-0.6},
                            .noise_std = 2};
    make_series(&truth, 4000, 2);
    gb_arima fit;
    assert_ok(gb_arima_fit(series, 4000, truth.order, &fit, &error));
    assert_int_equal(fit.observations, 4000 - 25);
    assert_near(fit.ar[0], 0.5, 0.055);
    assert_near(fit.seasonal_ma[0], -0.6, 0.055);
    assert_near(fit.noise_std, 2, 0.09);
}

static void likelihood_and_prediction_are_those_of_the_dense_normal_law(void **state) {
    (void)state;
    const gb_arima truths[] = {
        {{.p = 0}, .mean = 3, .noise_std = 1},
        {{.q = 2}, .ma = {0.5, 0.3}, .noise_std = 1},
        {{.p = 3, .q = 1}, .ar = {0.5, -0.3, 0.4}, .ma = {0.4}, .mean = -5, .noise_std = 3},
        {{.p = 1, .q = 1, .seasonal_p = 1, .seasonal_q = 1, .season = 4},
         .ar = {0.6},
         .ma = {0.3},
         .seasonal_ar = {0.4},
         .seasonal_ma = {0.3},
         .mean = 1,
         .noise_std = 0.1}};
    gb_arena arena = {0};
    for (size_t i = 0; i < GB_COUNT(truths); i++) {
        make_series(&truths[i], SHORT, 10 + i);
        series[0] = series[40] = series[41] = series[42] = series[SHORT - 3] = NAN;
        gb_arima fit;
        gb_arima_outlook outlook;
        double expectation;
        assert_ok(gb_arima_fit(series, SHORT, truths[i].order, &fit, &error));
        assert_ok(gb_arima_predict(&arena, &fit, series, SHORT, 2, &outlook, &error));
        assert_near(fit.log_likelihood, dense_log_likelihood(&fit, SHORT + 1, &expectation), 1e-7);
        assert_near(outlook.mean[1], expectation, 1e-8);
        assert_true(fit.log_likelihood > dense_log_likelihood(&truths[i], SHORT, &expectation));
    }
    gb_arena_free(&arena);
}

static void differences_are_undone_across_a_gap(void **state) {
    (void)state;
    const gb_arima model = {{.d = 1, .seasonal_d = 1, .season = 3}, .noise_std = 1};
    const double history[] = {1, 5, 2, 11, 15, 12, 21, NAN, 22};
    gb_arena arena = {0};
    gb_arima_outlook outlook;
    assert_ok(gb_arima_predict(&arena, &model, history, GB_COUNT(history), 4, &outlook, &error));
    const double mean[] = {31, 35, 32, 41};
    const double variance[] = {1, 2, 3, 7};
    for (size_t t = 0; t < 4; t++) {
        assert_near(outlook.mean[t], mean[t], 1e-12);
        assert_near(outlook.std[t], sqrt(variance[t]), 1e-12);
    }
    assert_refused(gb_arima_predict(&arena, &model, history, 3, 4, &outlook, &error), "too short");
    gb_arena_free(&arena);
}

static void simulated_paths_have_the_autoregression_s_moments(void **state) {
    (void)state;
    const gb_arima model = {{.p = 1}, .ar = {0.8}, .mean = 10, .noise_std = 2};
    const double history[] = {9, 15};
    gb_arena arena = {0};
    gb_arima_outlook outlook;
    assert_ok(gb_arima_predict(&arena, &model, history, 2, 3, &outlook, &error));
    gb_random random = gb_random_start(3, GB_STREAM_FORECAST, GB_DRAW_PLAIN, 0, 0);
    double covariance = 0;
    for (size_t i = 0; i < LONG; i++) {
        double path[3];
        gb_arima_simulate(&outlook, &random, path);
        series[i] = path[2];
        covariance += (path[0] - 14) * (path[2] - 12.56) / LONG;
    }
    assert_near(gb_mean(series, LONG), 12.56, 0.08);
    assert_near(gb_deviation(series, LONG), 2 * sqrt(1 + 0.64 + 0.64 * 0.64), 0.06);
    assert_near(covariance, 4 * 0.64, 0.18);
    gb_arena_free(&arena);
}

static void constant_and_short_series(void **state) {
    (void)state;
    gb_arima fit;
    for (size_t t = 0; t < 100; t++)
        series[t] = 0.1;
    assert_ok(gb_arima_choose(series, 100, (gb_arima_order){.p = 2, .q = 2}, GB_CRITERION_AIC, &fit, &error));
    assert_near(fit.mean, 0.1, 0);
    assert_near(fit.noise_std, 0, 0);
    assert_refused(gb_arima_fit(series, 8, (gb_arima_order){.p = 1}, &fit, &error), "longer history");
    assert_refused(gb_arima_fit(series, 0, (gb_arima_order){0}, &fit, &error), "longer history");
    assert_refused(gb_arima_fit(series, 100, (gb_arima_order){.p = 9}, &fit, &error), "at most 8");
    assert_refused(gb_arima_fit(series, 100, (gb_arima_order){.seasonal_d = 1}, &fit, &error), "season");
}

static void normal_scores_go_there_and_back(void **state) {
    (void)state;
    const double values[] = {4, NAN, 0, 0, 30};
    double scores[5];
    gb_arena arena = {0};
    gb_marginal marginal;
    assert_ok(gb_marginal_fit(&arena, values, 5, &marginal, scores, &error));
    assert_true(isnan(scores[1]));
    assert_near(scores[2], -0.6744897502, 1e-9);
    assert_near(scores[4], 1.1503493804, 1e-9);
    for (size_t i = 2; i < 5; i++)
        assert_near(gb_marginal_value(&marginal, scores[i]), values[i], 1e-9);
    assert_near(gb_marginal_value(&marginal, 9), 30, 0);
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_coefficients_are_recovered),
        cmocka_unit_test(differenced_seasonal_coefficients_are_recovered),
        cmocka_unit_test(likelihood_and_prediction_are_those_of_the_dense_normal_law),
        cmocka_unit_test(differences_are_undone_across_a_gap),
        cmocka_unit_test(simulated_paths_have_the_autoregression_s_moments),
        cmocka_unit_test(constant_and_short_series),
        cmocka_unit_test(normal_scores_go_there_and_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

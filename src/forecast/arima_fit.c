/* With the noise variance concentrated out, the likelihood is a sum of squares (Jones, 1980), which
 * Levenberg and Marquardt's method minimises in a few steps. */
#include "forecast/arima.h"

#include <math.h>
#include <string.h>

#include "base/cholesky.h"
#include "base/numbers.h"
#include "forecast/arma_filter.h"

enum { MAX_UNKNOWNS = 4 * GB_ARIMA_MAX_TERMS + 1, MAX_ITERATIONS = 100, VALUES_PER_UNKNOWN = 5 };

typedef struct {
    gb_arima_order order;
    size_t count, observations, unknowns;
    double *series; /* differenced, less `centre`, over `scale` */
    double centre, scale;
    gb_arma_filter filter;
    double *residuals, *trial; /* [observation] */
    double *slopes;            /* [unknown][observation] */
} problem;

static bool has_mean(gb_arima_order order) {
    return !order.d && !order.seasonal_d;
}

/* Any numbers give a stable polynomial, as its partial autocorrelations. Returns those not yet used. */
static const double *take_polynomial(const double *unknowns, size_t count, double sign, double *terms) {
    for (size_t i = 0; i < count; i++)
        gb_autoregression_extend(terms, i + 1, 0.9999 * unknowns[i] / sqrt(1 + unknowns[i] * unknowns[i]));
    for (size_t i = 0; i < count; i++)
        terms[i] *= sign;
    return unknowns + count;
}

static gb_arima model_at(gb_arima_order order, const double *unknowns) {
    gb_arima model = {.order = order};
    unknowns = take_polynomial(unknowns, order.p, 1, model.ar);
    unknowns = take_polynomial(unknowns, order.q, -1, model.ma);
    unknowns = take_polynomial(unknowns, order.seasonal_p, 1, model.seasonal_ar);
    unknowns = take_polynomial(unknowns, order.seasonal_q, -1, model.seasonal_ma);
    model.mean = has_mean(order) ? *unknowns : 0;
    return model;
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Returns the residuals' sum of squares. Each is multiplied by `*inflation`, which carries the determinant.
 */
static double evaluate(problem *fit, const double *unknowns, double *residuals, double *inflation) {
    const gb_arima model = model_at(fit->order, unknowns);
    gb_arma_filter *filter = &fit->filter;
    gb_arma_filter_start(filter, &model);
    double log_determinant = 0;
    size_t seen = 0;
    for (size_t t = 0; t < fit->count; t++) {
        const double value = fit->series[t] - model.mean;
        if (!isnan(value)) {
            const double surprise = value - filter->state[0];
            residuals[seen++] = filter->settled ? surprise : surprise / sqrt(filter->covariance[0]);
            log_determinant += filter->settled ? 0 : log(filter->covariance[0]);
        }
        gb_arma_filter_step(filter, value);
    }
    *inflation = exp(log_determinant / 2 / (double)seen);
    for (size_t i = 0; i < seen; i++)
        residuals[i] *= *inflation;
    return dot(residuals, residuals, seen);
}

/* The normal equations about `unknowns`, whose residuals are at hand. */
static void linearise(problem *fit, const double *unknowns, double *curvature, double *descent) {
    const size_t rows = fit->observations;
    for (size_t i = 0; i < fit->unknowns; i++) {
        double nudged[MAX_UNKNOWNS];
        double inflation;
        double *slope = fit->slopes + i * rows;
        memcpy(nudged, unknowns, sizeof nudged);
        const double nudge = 1e-6 * (1 + fabs(unknowns[i]));
        nudged[i] += nudge;
        evaluate(fit, nudged, slope, &inflation);
        for (size_t t = 0; t < rows; t++)
            slope[t] = (slope[t] - fit->residuals[t]) / nudge;
        descent[i] = -dot(slope, fit->residuals, rows);
        for (size_t j = 0; j <= i; j++)
            curvature[i * fit->unknowns + j] = dot(slope, fit->slopes + j * rows, rows);
    }
}

/* Moves `unknowns` downhill, damping the step until it is. Returns the new sum of squares. */
static double descend(problem *fit, double *unknowns, double squares, double *damping) {
    double curvature[MAX_UNKNOWNS * MAX_UNKNOWNS] = {0};
    double descent[MAX_UNKNOWNS] = {0};
    linearise(fit, unknowns, curvature, descent);
    for (int attempt = 0; attempt < 20; attempt++) {
        double matrix[MAX_UNKNOWNS * MAX_UNKNOWNS];
        double moved[MAX_UNKNOWNS];
        double inflation;
        memcpy(matrix, curvature, sizeof matrix);
        memcpy(moved, descent, sizeof moved);
        for (size_t i = 0; i < fit->unknowns; i++)
            matrix[i * fit->unknowns + i] += *damping * squares / (1 + unknowns[i] * unknowns[i]);
        const bool solved = gb_cholesky_solve(matrix, moved, fit->unknowns);
        for (size_t i = 0; i < fit->unknowns; i++)
            moved[i] += unknowns[i];
        const double lower = solved ? evaluate(fit, moved, fit->trial, &inflation) : NAN;
        if (lower < squares) {
            memcpy(unknowns, moved, sizeof moved);
            memcpy(fit->residuals, fit->trial, fit->observations * sizeof *fit->trial);
            *damping /= 5;
            return lower;
        }
        *damping = 5 * *damping + 1e-9;
    }
    return squares;
}

static void minimise(problem *fit, double *unknowns) {
    double inflation;
    double damping = 0.1;
    double squares = evaluate(fit, unknowns, fit->residuals, &inflation);
    for (size_t i = 0; i < MAX_ITERATIONS && fit->unknowns; i++) {
        const double before = squares;
        squares = descend(fit, unknowns, squares, &damping);
        const double log_likelihood_gained = (double)fit->observations / 2 * (before - squares) / before;
        if (!(log_likelihood_gained > 1e-5))
            break;
    }
}

static gb_arima finish(problem *fit, const double *unknowns) {
    const double count = (double)fit->observations;
    const double parameters = (double)fit->unknowns + 1;
    double inflation;
    const double spread = fit->scale * sqrt(evaluate(fit, unknowns, fit->residuals, &inflation) / count);
    gb_arima model = model_at(fit->order, unknowns);
    model.mean = fit->centre + fit->scale * model.mean;
    model.noise_std = spread / inflation;
    model.observations = fit->observations;
    model.log_likelihood = -count / 2 * (log(2 * M_PI * spread * spread) + 1);
    model.aic = 2 * parameters - 2 * model.log_likelihood;
    model.bic = log(count) * parameters - 2 * model.log_likelihood;
    return model;
}

/* Uses the residuals' room. A constant series gets the scale 0. */
static void standardise(problem *fit) {
    double *present = fit->residuals;
    bool constant = true;
    for (size_t t = 0; t < fit->count; t++)
        if (!isnan(fit->series[t])) {
            present[fit->observations++] = fit->series[t];
            constant = constant && fit->series[t] == present[0];
        }
    if (has_mean(fit->order))
        fit->centre = constant ? present[0] : gb_mean(present, fit->observations);
    for (size_t i = 0; i < fit->observations; i++)
        present[i] -= fit->centre;
    fit->scale = sqrt(dot(present, present, fit->observations) / (double)fit->observations);
    for (size_t t = 0; t < fit->count && fit->scale > 0; t++)
        fit->series[t] = (fit->series[t] - fit->centre) / fit->scale;
}

static gb_status check_order(gb_arima_order order, gb_error *error) {
    const size_t terms =
        gb_size_max(gb_size_max(order.p, order.q), gb_size_max(order.seasonal_p, order.seasonal_q));
    if (terms > GB_ARIMA_MAX_TERMS || gb_size_max(order.d, order.seasonal_d) > GB_ARIMA_MAX_DIFFERENCES)
        return GB_REFUSE(error, "an order may have at most %d terms of each kind and %d differences",
                         GB_ARIMA_MAX_TERMS, GB_ARIMA_MAX_DIFFERENCES);
    const size_t seasons = gb_size_max(gb_size_max(order.seasonal_p, order.seasonal_q), order.seasonal_d);
    if (seasons && (order.season < 2 || order.season > GB_ARIMA_MAX_SEASON / seasons))
        return GB_REFUSE(error, "a season is at least 2 steps, and seasonal terms reach back at most %d",
                         GB_ARIMA_MAX_SEASON);
    return GB_OK;
}

gb_status gb_arima_fit(const double *series, size_t count, gb_arima_order order, gb_arima *model,
                       gb_error *error) {
    GB_TRY(check_order(order, error));
    GB_SCRATCH(scratch);
    problem fit = {.order = order,
                   .count = count,
                   .unknowns = order.p + order.q + order.seasonal_p + order.seasonal_q + has_mean(order)};
    GB_TRY(gb_arma_filter_create(&scratch, order, &fit.filter, error));
    GB_NEW(&scratch, fit.series, count, error);
    GB_NEW(&scratch, fit.residuals, count + 1, error);
    GB_NEW(&scratch, fit.trial, count, error);
    GB_NEW(&scratch, fit.slopes, count * fit.unknowns, error);
    memcpy(fit.series, series, count * sizeof *series);
    gb_arima_difference(order, fit.series, count);
    standardise(&fit);
    const size_t needed = VALUES_PER_UNKNOWN * (fit.unknowns + 1) + fit.filter.size;
    if (fit.observations < needed)
        return GB_REFUSE(error,
                         "the history gives %zu values, and a model of this order needs at least %zu: use a "
                         "longer history or a lower order",
                         fit.observations, needed);
    double unknowns[MAX_UNKNOWNS] = {0};
    if (fit.scale > 0)
        minimise(&fit, unknowns);
    *model = fit.scale > 0 ? finish(&fit, unknowns)
                           : (gb_arima){.order = order, .mean = fit.centre, .observations = fit.observations};
    if (!isfinite(model->noise_std))
        return GB_REFUSE(error, "no model of this order fits the history: look for values out of range");
    return GB_OK;
}

gb_status gb_arima_choose(const double *series, size_t count, gb_arima_order largest, gb_criterion criterion,
                          gb_arima *model, gb_error *error) {
    GB_TRY(check_order(largest, error));
    gb_arima_order order = largest;
    for (order.p = 0; order.p <= largest.p; order.p++)
        for (order.q = 0; order.q <= largest.q; order.q++) {
            const bool first = !order.p && !order.q;
            gb_arima rival;
            const gb_status status = gb_arima_fit(series, count, order, &rival, error);
            if (status == GB_BAD_INPUT && !first)
                continue; /* the series is too short for this order */
            GB_TRY(status);
            if (first || (criterion == GB_CRITERION_AIC ? rival.aic < model->aic : rival.bic < model->bic))
                *model = rival;
        }
    return GB_OK;
}

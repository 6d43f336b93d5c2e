#include "forecast/arima.h"

#include <math.h>
#include <string.h>

#include "forecast/arma_filter.h"

enum { MAX_REACH = GB_ARIMA_MAX_DIFFERENCES + GB_ARIMA_MAX_SEASON };

/* The differences as a polynomial: w(t) is the sum of weight[lag] x series(t - lag). */
typedef struct {
    size_t reach;
    double weight[MAX_REACH + 1];
} differences;

static differences differences_of(gb_arima_order order) {
    const size_t reach = order.d + order.seasonal_d * order.season;
    double impulse[2 * MAX_REACH + 1] = {0};
    impulse[reach] = 1;
    gb_arima_difference(order, impulse, 2 * reach + 1);
    differences polynomial = {.reach = reach};
    memcpy(polynomial.weight, impulse + reach, (reach + 1) * sizeof *impulse);
    return polynomial;
}

/* What the values before `t` add to its difference. */
static double carried(const differences *polynomial, const double *series, size_t t) {
    double sum = 0;
    for (size_t lag = 1; lag <= polynomial->reach && lag <= t; lag++)
        if (polynomial->weight[lag] != 0)
            sum -= polynomial->weight[lag] * series[t - lag];
    return sum;
}

gb_status gb_arima_predict(gb_arena *arena, const gb_arima *model, const double *history, size_t count,
                           size_t horizon, gb_arima_outlook *outlook, gb_error *error) {
    outlook->horizon = horizon;
    GB_NEW(arena, outlook->mean, horizon, error);
    GB_NEW(arena, outlook->std, horizon, error);
    GB_NEW(arena, outlook->response, horizon, error);
    GB_SCRATCH(scratch);
    const size_t total = count + horizon;
    const differences polynomial = differences_of(model->order);
    gb_arma_filter filter;
    double *level;
    double *change;
    GB_TRY(gb_arma_filter_create(&scratch, model->order, &filter, error));
    GB_NEW(&scratch, level, total, error);
    GB_NEW(&scratch, change, total, error);
    for (size_t t = 0; t < total; t++)
        level[t] = change[t] = t < count ? history[t] : NAN;
    gb_arima_difference(model->order, change, total);
    gb_arma_filter_start(&filter, model);
    for (size_t t = 0; t < total; t++) {
        if (isnan(level[t]) && t >= polynomial.reach)
            level[t] = model->mean + filter.state[0] + carried(&polynomial, level, t);
        gb_arma_filter_step(&filter, change[t] - model->mean);
    }
    gb_arma_filter_response(&filter, horizon, outlook->response);
    double variance = 0;
    for (size_t t = 0; t < horizon; t++) {
        outlook->mean[t] = level[count + t];
        if (isnan(outlook->mean[t]))
            return GB_REFUSE(error, "the history is too short, or has too many gaps, for its differences");
        outlook->response[t] =
            model->noise_std * outlook->response[t] + carried(&polynomial, outlook->response, t);
        variance += outlook->response[t] * outlook->response[t];
        outlook->std[t] = sqrt(variance);
    }
    return GB_OK;
}

void gb_arima_simulate(const gb_arima_outlook *outlook, gb_random *random, double *path) {
    memcpy(path, outlook->mean, outlook->horizon * sizeof *path);
    for (size_t t = 0; t < outlook->horizon; t++) {
        const double noise = gb_random_normal(random);
        for (size_t later = t; later < outlook->horizon; later++)
            path[later] += noise * outlook->response[later - t];
    }
}

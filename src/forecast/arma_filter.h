/* The Kalman filter of a stationary ARMA process with unit noise: what fitting and predicting share. */
#ifndef GB_FORECAST_ARMA_FILTER_H
#define GB_FORECAST_ARMA_FILTER_H

#include <stdbool.h>

#include "forecast/arima.h"

/* Harvey's form: the next value is state[0], and state[i] takes ar[i] of each value and ma[i] of its noise.
 * The arrays have one more entry than `size`, which stays 0. */
typedef struct {
    size_t size;
    double *ar, *ma; /* seasonal terms multiplied in; ma[0] is 1 */
    double *state;
    double *covariance; /* upper triangle of [size + 1][size + 1] */
    bool settled;       /* the past is known, so the covariance no longer changes */
    double *work;
} gb_arma_filter;

gb_status gb_arma_filter_create(gb_arena *arena, gb_arima_order order, gb_arma_filter *filter,
                                gb_error *error);

/* Takes the model's coefficients, and starts from its stationary law. */
void gb_arma_filter_start(gb_arma_filter *filter, const gb_arima *model);

/* Moves past one value, less the mean, or past a gap. Before that, state[0] is the value's prediction and
 * covariance[0] its variance. */
void gb_arma_filter_step(gb_arma_filter *filter, double value);

/* What one unit of noise adds to the following `count` values. */
void gb_arma_filter_response(const gb_arma_filter *filter, size_t count, double *response);

/* Durbin and Levinson's step: adds term `count` to an autoregression, from its partial autocorrelation. */
void gb_autoregression_extend(double *ar, size_t count, double partial);

/* The order's differences, in place. The first values, and those that reach back to a gap, become NaN. */
void gb_arima_difference(gb_arima_order order, double *series, size_t count);

#endif

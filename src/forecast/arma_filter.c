#include "forecast/arma_filter.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"

gb_status gb_arma_filter_create(gb_arena *arena, gb_arima_order order, gb_arma_filter *filter,
                                gb_error *error) {
    const size_t size =
        gb_size_max(order.p + order.seasonal_p * order.season, order.q + order.seasonal_q * order.season + 1);
    *filter = (gb_arma_filter){.size = size};
    GB_NEW(arena, filter->ar, size + 1, error);
    GB_NEW(arena, filter->ma, size + 1, error);
    GB_NEW(arena, filter->state, size + 1, error);
    GB_NEW(arena, filter->covariance, (size + 1) * (size + 1), error);
    GB_NEW(arena, filter->work, 6 * (size + 1), error);
    return GB_OK;
}

void gb_autoregression_extend(double *ar, size_t count, double partial) {
    for (size_t i = 0; 2 * i + 2 <= count; i++) {
        const double near = ar[i];
        const double far = ar[count - 2 - i];
        ar[i] = near - partial * far;
        ar[count - 2 - i] = far - partial * near;
    }
    ar[count - 1] = partial;
}

/* Terms 1 onward of (1 + sign plain)(1 + sign seasonal), over `sign`. */
static void multiply(const double *plain, size_t count, const double *seasonal, size_t seasonal_count,
                     size_t season, double sign, double *product) {
    memcpy(product, plain, count * sizeof *plain);
    for (size_t j = 0; j < seasonal_count; j++) {
        double *shifted = product + (j + 1) * season - 1;
        shifted[0] += seasonal[j];
        for (size_t i = 0; i < count; i++)
            shifted[i + 1] += sign * seasonal[j] * plain[i];
    }
}

void gb_arma_filter_response(const gb_arma_filter *filter, size_t count, double *response) {
    for (size_t t = 0; t < count; t++) {
        response[t] = t < filter->size ? filter->ma[t] : 0;
        for (size_t i = 0; i < t && i < filter->size; i++)
            response[t] += filter->ar[i] * response[t - 1 - i];
    }
}

/* Lags 0 to 2 x size of the autoregressive part alone. `work` is [2][size]. */
static void autoregression_covariances(const double *ar, size_t size, double *work, double *covariance) {
    double *terms = work;
    double *partial = work + size;
    memcpy(terms, ar, size * sizeof *ar);
    covariance[0] = 1;
    for (size_t count = size; count > 0; count--) {
        partial[count - 1] = terms[count - 1];
        const double unexplained = 1 - partial[count - 1] * partial[count - 1];
        gb_autoregression_extend(terms, count, -partial[count - 1]);
        for (size_t i = 0; i + 1 < count; i++)
            terms[i] /= unexplained;
        covariance[0] /= unexplained;
    }
    for (size_t lag = 1; lag <= 2 * size; lag++) {
        if (lag <= size)
            gb_autoregression_extend(terms, lag, partial[lag - 1]);
        covariance[lag] = 0;
        for (size_t i = 0; i < lag && i < size; i++)
            covariance[lag] += terms[i] * covariance[lag - 1 - i];
    }
}

/* Lags 0 to size of the process. */
static void process_covariances(const gb_arma_filter *filter, double *work, double *covariance) {
    const size_t size = filter->size;
    double *pure = work + 2 * size;
    autoregression_covariances(filter->ar, size, work, pure);
    memset(covariance, 0, (size + 1) * sizeof *covariance);
    for (size_t shift = 0; shift < size; shift++) {
        double overlap = 0;
        for (size_t i = 0; i + shift < size; i++)
            overlap += filter->ma[i] * filter->ma[i + shift];
        for (size_t lag = 0; lag <= size; lag++)
            covariance[lag] +=
                overlap * (pure[lag + shift] + (shift ? pure[lag > shift ? lag - shift : shift - lag] : 0));
    }
}

/* Row `i` of the covariance one step later, if no value is seen. `first` is row 0 as it was. */
static void spread_row(gb_arma_filter *filter, const double *first, size_t i) {
    const double *ar = filter->ar;
    double *row = filter->covariance + i * (filter->size + 1);
    const double *below = row + filter->size + 2;
    for (size_t j = i; j < filter->size; j++)
        row[j] = below[j] + ar[i] * (ar[j] * first[0] + first[j + 1]) + ar[j] * first[i + 1] +
                 filter->ma[i] * filter->ma[j];
}

/* Row 0 follows from the autocovariances, and the others from its being the same one step later. */
static void start_covariance(gb_arma_filter *filter) {
    const size_t size = filter->size;
    double *lagged = filter->work;
    double *response = filter->work + size + 1;
    process_covariances(filter, response, lagged);
    gb_arma_filter_response(filter, size, response);
    for (size_t j = 0; j < size; j++) {
        filter->covariance[j] = 0;
        for (size_t i = j; i < size; i++)
            filter->covariance[j] += filter->ar[i] * lagged[i - j + 1] + filter->ma[i] * response[i - j];
    }
    for (size_t i = size - 1; i > 0; i--)
        spread_row(filter, filter->covariance, i);
}

void gb_arma_filter_start(gb_arma_filter *filter, const gb_arima *model) {
    const gb_arima_order *order = &model->order;
    for (size_t i = 0; i < filter->size; i++)
        filter->ar[i] = filter->ma[i] = filter->state[i] = 0;
    filter->ma[0] = 1;
    multiply(model->ar, order->p, model->seasonal_ar, order->seasonal_p, order->season, -1, filter->ar);
    multiply(model->ma, order->q, model->seasonal_ma, order->seasonal_q, order->season, 1, filter->ma + 1);
    filter->settled = false;
    start_covariance(filter);
}

static void narrow_covariance(gb_arma_filter *filter, const double *first) {
    const size_t size = filter->size;
    double unknown = 0;
    for (size_t i = 0; i < size; i++) {
        double *row = filter->covariance + i * (size + 1);
        const double *below = row + size + 2;
        const double gain = first[i + 1] / first[0];
        for (size_t j = i; j < size; j++)
            row[j] = below[j] - gain * first[j + 1] + filter->ma[i] * filter->ma[j];
        unknown += row[i] - filter->ma[i] * filter->ma[i];
    }
    filter->settled = unknown < 1e-13;
}

void gb_arma_filter_step(gb_arma_filter *filter, double value) {
    const size_t size = filter->size;
    const bool seen = !isnan(value);
    const double known = seen ? value : filter->state[0];
    const double surprise = (known - filter->state[0]) / filter->covariance[0];
    for (size_t i = 0; i < size; i++)
        filter->state[i] =
            filter->state[i + 1] + filter->ar[i] * known + filter->covariance[i + 1] * surprise;
    if (seen && filter->settled)
        return;
    const double *first = memcpy(filter->work, filter->covariance, (size + 1) * sizeof *first);
    if (seen) {
        narrow_covariance(filter, first);
        return;
    }
    filter->settled = false;
    for (size_t i = 0; i < size; i++)
        spread_row(filter, first, i);
}

void gb_arima_difference(gb_arima_order order, double *series, size_t count) {
    for (size_t pass = 0; pass < order.d + order.seasonal_d; pass++) {
        const size_t lag = pass < order.d ? 1 : order.season;
        for (size_t t = count; t-- > 0;)
            series[t] = t >= lag ? series[t] - series[t - lag] : NAN;
    }
}

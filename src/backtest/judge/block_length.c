#include "backtest/judge/block_length.h"

#include <math.h>

#include "base/numbers.h"

enum { QUIET_LAGS = 5 };

static double autocovariance(const double *series, size_t count, double mean, size_t lag) {
    double sum = 0;
    for (size_t i = lag; i < count; i++)
        sum += (series[i] - mean) * (series[i - lag] - mean);
    return sum / (double)count;
}

double gb_block_length(const double *series, size_t count) {
    const double n = (double)count;
    const double mean = gb_steady_mean(series, count);
    const double variance = autocovariance(series, count, mean, 0);
    const double chance = 2 * sqrt(log10(n) / n) * variance;
    const size_t most_lags = (size_t)ceil(sqrt(n)) + QUIET_LAGS;
    size_t last_loud = 0;
    for (size_t lag = 1; lag <= last_loud + QUIET_LAGS && lag <= most_lags; lag++)
        if (fabs(autocovariance(series, count, mean, lag)) > chance)
            last_loud = lag;
    const size_t window = gb_size_min(2 * last_loud, most_lags);
    double sum = variance, lag_weighted_sum = 0;
    for (size_t lag = 1; lag < window; lag++) {
        const double both_sides =
            2 * fmin(1, 2 - 2 * (double)lag / (double)window) * autocovariance(series, count, mean, lag);
        sum += both_sides;
        lag_weighted_sum += (double)lag * both_sides;
    }
    return lag_weighted_sum == 0 ? 0 : cbrt(1.5 * n * (lag_weighted_sum / sum) * (lag_weighted_sum / sum));
}

#include "base/persistence.h"

#include <math.h>

/* Where even the subseries resemble their neighbours, they are taken for a first-order autoregression. Among
 * twenty, a correlation under 0.1 is mostly chance, and a true one shows too weak. `lasting` is the share of
 * the values' variance that the subseries' means keep. Weather that carries over must have lasted through a
 * subseries, so that share bounds the correlation both ways, and seasons are not taken for a long memory. */
static double correlation_of(double measured, double lasting) {
    return gb_clamp(2 * (measured - 0.1), lasting * (1 - lasting) / 2, fmin(1.5 * lasting, 0.9));
}

gb_mean_error gb_subseries_error(const double *sums, size_t count, double variance) {
    const size_t subseries = gb_subseries_count(count);
    if (subseries < 2)
        return (gb_mean_error){0};
    const double mean = gb_mean(sums, subseries) * (double)subseries / (double)count;
    double squares = 0;
    double products = 0;
    double before = 0;
    for (size_t i = 0; i < subseries; i++) {
        const size_t length = gb_pieces((i + 1) * count, subseries) - gb_pieces(i * count, subseries);
        const double gap = (sums[i] - mean * (double)length) / (double)count;
        squares += gap * gap;
        products += gap * before;
        before = gap;
    }
    const double correlation =
        squares > 0 && variance > 0
            ? correlation_of(products / squares, fmin(squares * (double)subseries / variance, 1))
            : 0;
    const double inflation = (1 + correlation) / (1 - correlation);
    const double freedom = (double)subseries - 1;
    return (gb_mean_error){.variance = inflation * squares * (double)subseries / freedom,
                           .freedom = fmax((double)subseries / inflation - 1, fmin(freedom, 2))};
}

gb_mean_error gb_series_error(const double *values, size_t count) {
    double sums[GB_SUBSERIES] = {0};
    for (size_t i = 0; i < count; i++)
        sums[gb_subseries_of(i, count)] += values[i] - values[0];
    const double deviation = gb_deviation(values, count);
    return gb_subseries_error(sums, count, deviation * deviation);
}

double gb_persistence_of(gb_mean_error of_mean, size_t count, double variance) {
    return of_mean.variance > 0 && variance > 0
               ? gb_clamp(of_mean.variance * (double)(count - 1) / variance, 1, (double)count)
               : 1;
}

double gb_series_persistence(const double *values, size_t count) {
    const double deviation = gb_deviation(values, count);
    return gb_persistence_of(gb_series_error(values, count), count, deviation * deviation);
}

#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>

double gb_mean(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum / (double)count;
}

double gb_steady_mean(const double *values, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[0])
            return gb_mean(values, count);
    return values[0];
}

double gb_deviation(const double *values, size_t count) {
    const double mean = gb_mean(values, count);
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    return sqrt(squares / (double)count);
}

static int compare(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

void gb_sort(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare);
}

double gb_sorted_quantile(const double *sorted, size_t count, double level) {
    /* The margin keeps 0.05 x 100 at rank 5 although 0.05 is not exact in binary. */
    const double rank = ceil(level * (double)count * (1 - 1e-14));
    return sorted[(size_t)gb_clamp(rank, 1, (double)count) - 1];
}

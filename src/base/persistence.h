/* The error of the mean of a series in time, whose neighbours resemble each other as the weather's do.
 * The series is cut into subseries, and the error is told from how their means differ (batch means). */
#ifndef GB_BASE_PERSISTENCE_H
#define GB_BASE_PERSISTENCE_H

#include <stdbool.h>

#include "base/numbers.h"

enum { GB_SUBSERIES = 20 };

static inline size_t gb_subseries_count(size_t count) {
    return gb_size_min(count, GB_SUBSERIES);
}

/* The subseries of the value at `index`, among `count`. */
static inline size_t gb_subseries_of(size_t index, size_t count) {
    return index * gb_subseries_count(count) / count;
}

/* The variance of a mean, and that estimate's degrees of freedom. Both are 0 where there is no estimate. */
typedef struct {
    double variance, freedom;
    bool stratified; /* it may rightly be less than that of independent values */
} gb_mean_error;

/* From the sums over each subseries of `count` values, and the values' population variance. */
gb_mean_error gb_subseries_error(const double *sums, size_t count, double variance);
gb_mean_error gb_series_error(const double *values, size_t count);

/* How many of the values are worth one independent draw: at least 1. */
double gb_persistence_of(gb_mean_error of_mean, size_t count, double variance);
double gb_series_persistence(const double *values, size_t count);

#endif

/* Distances between samples and between sets of trajectories (thesis 5.12, 5.20, 5.21). */
#ifndef GB_LEARN_DISTANCE_H
#define GB_LEARN_DISTANCE_H

#include <stddef.h>

/* Periods of zero-mean speed deviations in m/s, [period][step]. */
typedef struct {
    size_t count;
    const double *deviations;
} gb_trajectories;

/* The Wasserstein distance between two sorted samples, which may differ in size. */
double gb_sorted_wasserstein(const double *first, size_t first_count, const double *second,
                             size_t second_count);

/* Longer trajectories are averaged down to this many points before they are matched: minutes of an hour, as
 * in the thesis. */
enum { GB_MATCH_POINTS = 60 };

typedef struct {
    double rmse, dtw;
} gb_nearest;

/* From one period to the nearest of `candidates`, by each measure. */
gb_nearest gb_nearest_distances(const double *real, const gb_trajectories *candidates, size_t steps);

#endif

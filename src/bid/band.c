#include "bid/band.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "bid/imbalance.h"

/* Lets probabilities such as five times 0.05 reach a level of 0.25. */
static const double LEVEL_TOLERANCE = 1e-9;

typedef struct {
    double power_mw, probability;
} path_mean;

static int by_power(const void *left, const void *right) {
    const double a = ((const path_mean *)left)->power_mw;
    const double b = ((const path_mean *)right)->power_mw;
    return (a > b) - (a < b);
}

/* The least power whose cumulative probability reaches the level. */
static double quantile_mw(const path_mean *sorted, size_t count, double level) {
    size_t path = 0;
    for (double reached = sorted->probability; path + 1 < count && reached < level - LEVEL_TOLERANCE;)
        reached += sorted[++path].probability;
    return sorted[path].power_mw;
}

gb_status gb_energy_band_find(gb_arena *arena, const gb_bid_problem *problem, size_t period,
                              gb_energy_band *band, gb_error *error) {
    *band = (gb_energy_band){.most_mw = problem->rated_mw};
    if (!problem->energy_band)
        return GB_OK;
    const gb_bid_sample *sample = &problem->samples[period];
    path_mean *means;
    size_t count = 0;
    double pooled_mw = 0;
    GB_NEW(arena, means, sample->paths, error);
    for (size_t path = 0; path < sample->paths; path++) {
        const double freed_mw =
            sample->freed_mw ? gb_mean(sample->freed_mw + path * problem->intervals, problem->intervals) : 0;
        const path_mean mean = {
            fmax(gb_mean(sample->power_mw + path * sample->points, sample->points) - freed_mw, 0),
            gb_sample_probability(sample, path)};
        pooled_mw += mean.probability * mean.power_mw;
        if (mean.probability > 0)
            means[count++] = mean;
    }
    qsort(means, count, sizeof *means, by_power);
    band->most_mw = fmin(sample->pooled ? pooled_mw : quantile_mw(means, count, problem->energy_band[1]),
                         problem->rated_mw);
    band->least_mw =
        fmin(sample->pooled ? pooled_mw : quantile_mw(means, count, problem->energy_band[0]), band->most_mw);
    return GB_OK;
}

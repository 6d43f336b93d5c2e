#include "signal/plant/farm.h"

#include "base/numbers.h"
#include "base/portable_math.h"

/* A double's exponent and first three bits are such a bin. */
static void count_pairs(gb_farm_distances *farm, double east_m, double north_m, double pairs) {
    const double distance_m = sqrt(east_m * east_m + north_m * north_m);
    if (distance_m < 1)
        return;
    const size_t bin = gb_size_min((gb_bits_of(distance_m) - gb_bits_of(1)) >> 49, GB_DISTANCE_BINS - 1);
    farm->share[bin] += pairs;
    farm->mean_m[bin] += pairs * distance_m;
}

static void turn_sums_into_means(gb_farm_distances *farm, size_t count) {
    for (size_t bin = 0; bin < GB_DISTANCE_BINS; bin++) {
        farm->mean_m[bin] /= fmax(farm->share[bin], 1);
        farm->share[bin] /= (double)(count * count);
    }
}

gb_farm_distances gb_farm_of_positions(const double *east_m, const double *north_m, size_t count) {
    gb_farm_distances farm = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            count_pairs(&farm, east_m[i] - east_m[j], north_m[i] - north_m[j], 2);
    turn_sums_into_means(&farm, count);
    return farm;
}

gb_farm_distances gb_farm_of_grid(size_t count, double spacing_m) {
    gb_farm_distances farm = {0};
    const size_t columns = (size_t)ceil(sqrt((double)count));
    for (size_t i = 0; i < count; i++) {
        const size_t row = i / columns;
        for (size_t earlier_row = 0; earlier_row <= row; earlier_row++)
            for (size_t column = 0; column < (earlier_row < row ? columns : i % columns); column++)
                count_pairs(&farm, spacing_m * ((double)(i % columns) - (double)column),
                            spacing_m * (double)(row - earlier_row), 2);
    }
    turn_sums_into_means(&farm, count);
    return farm;
}

double gb_farm_coherence(const gb_farm_distances *farm, double decay_per_m) {
    double lost = 0;
    for (size_t bin = 0; bin < GB_DISTANCE_BINS; bin++)
        if (farm->share[bin] > 0) {
            const double exponent = decay_per_m * farm->mean_m[bin];
            lost += farm->share[bin] * (exponent < 40 ? 1 - gb_exp(-exponent) : 1);
        }
    return 1 - lost;
}

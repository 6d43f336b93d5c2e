#include "signal/site/site.h"

#include "base/numbers.h"
#include "base/portable_math.h"
#include "signal/wind/speed_law.h"

/* `rows` are GB_SITE_ROWS structs of `count` doubles each. */
GB_ALWAYS_INLINE void interpolate_rows(const void *rows, size_t count, double mean_speed, void *result) {
    const double place = gb_clamp(mean_speed / GB_SITE_ROW_SPEED, 0, GB_SITE_ROWS - 1);
    const size_t row = gb_size_min((size_t)place, GB_SITE_ROWS - 2);
    const double *low = (const double *)rows + row * count;
    for (size_t i = 0; i < count; i++)
        ((double *)result)[i] = low[i] + (place - (double)row) * (low[count + i] - low[i]);
}

gb_climate gb_site_climate_at(const gb_site_climate *climate, double mean_speed) {
    gb_climate found;
    interpolate_rows(climate->rows, sizeof found / sizeof(double), mean_speed, &found);
    return found;
}

gb_site_variances gb_site_variances_at(const gb_site_spectrum *spectrum, double mean_speed) {
    gb_site_variances found;
    interpolate_rows(spectrum->rows, sizeof found / sizeof(double), mean_speed, &found);
    return found;
}

static double node_score(size_t node) {
    return (double)node - (GB_SCORE_NODES - 1) / 2.0;
}

void gb_size_law_create(const gb_site_spectrum *spectrum, const gb_climate *climate, double mean_speed,
                        gb_size_law *law) {
    double weights[GB_SCORE_NODES];
    for (size_t node = 0; node < GB_SCORE_NODES; node++)
        weights[node] = gb_exp(-node_score(node) * node_score(node) / 2);
    const double total = GB_SCORE_NODES * gb_mean(weights, GB_SCORE_NODES);
    for (size_t i = 0; i < GB_SIZE_NODES; i++) {
        const size_t node = i / GB_SCORE_NODES;
        const size_t slow_node = i % GB_SCORE_NODES;
        law->sizes[i] = gb_hour_sizes_at(spectrum->slow_within, *climate, mean_speed, node_score(node),
                                         node_score(slow_node));
        law->probability[i] = weights[node] * weights[slow_node] / (total * total);
    }
}

/* One rotor's speed is normal given the hour's sizes, and the farm has the mean power of its turbines. */
double gb_site_mean_power_mw(const gb_site *site, gb_climate climate, double mean_speed) {
    const gb_site_variances variances = gb_site_variances_at(&site->spectrum, mean_speed);
    gb_size_law law;
    gb_size_law_create(&site->spectrum, &climate, mean_speed, &law);
    double sum_mw = 0;
    for (size_t i = 0; i < GB_SIZE_NODES; i++) {
        const double variance = gb_total_variance(variances.farm, law.sizes[i]) +
                                gb_total_variance(variances.apart, law.sizes[i]);
        const double running = gb_share_below(site->smoothed.stop_speed - mean_speed,
                                              gb_waves_variance(variances.between, law.sizes[i]));
        sum_mw += law.probability[i] * running * gb_smoothed_power_mw(&site->smoothed, variance, mean_speed);
    }
    return sum_mw;
}

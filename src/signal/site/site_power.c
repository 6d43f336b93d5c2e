#include "signal/site/site_power.h"

#include <math.h>

#include "base/numbers.h"
#include "signal/wind/mean_power.h"
#include "signal/wind/power_map.h"

enum { YIELD_POINTS = 400, LAW_SLICES = 2000 };
/* A power that no mean speed gives is taken at the first that comes this near to the most. */
static const double NEAR_MOST = 0.9995;
static const double WIDEST_SCORE = 5;

/* One rotor's speed is normal given the hour's sizes, and the farm has the mean power of its turbines. */
static double expected_power_mw(const gb_wind *wind, size_t set, double mean_speed) {
    const gb_site *site = wind->site;
    const gb_climate climate = gb_wind_climate(wind, set, mean_speed);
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
    return sum_mw * (1 - wind->outages.down_share);
}

/* One set's expected power at each mean speed. */
typedef struct {
    double mean_speed[YIELD_POINTS], power_mw[YIELD_POINTS];
    double most_mw;
} yield;

static void find_yield(const gb_wind *wind, size_t set, yield *found) {
    found->most_mw = 0;
    for (size_t i = 0; i < YIELD_POINTS; i++) {
        found->mean_speed[i] = (double)i / wind->site->smoothed.points_per_speed;
        found->power_mw[i] = expected_power_mw(wind, set, found->mean_speed[i]);
        found->most_mw = fmax(found->most_mw, found->power_mw[i]);
    }
}

/* The map goes through each point of the yield that gives more than those before it. */
gb_status gb_site_power_map_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                   const gb_curve *curve, size_t set, gb_power_map *map, double *expected_mw,
                                   gb_error *error) {
    yield found;
    double *nominal_speed;
    double *mean_speed;
    double reached_mw[YIELD_POINTS];
    GB_NEW(arena, nominal_speed, YIELD_POINTS, error);
    GB_NEW(arena, mean_speed, YIELD_POINTS, error);
    find_yield(wind, set, &found);
    size_t count = 0;
    for (size_t i = 0; i < YIELD_POINTS && (!count || reached_mw[count - 1] < NEAR_MOST * found.most_mw);
         i++) {
        nominal_speed[count] = gb_curve_nominal_speed(curve, found.power_mw[i]);
        mean_speed[count] = found.mean_speed[i];
        reached_mw[count] = found.power_mw[i];
        count += !count || nominal_speed[count] > nominal_speed[count - 1];
    }
    *map = (gb_power_map){count, nominal_speed, mean_speed};
    for (size_t period = 0; period < timing->periods; period++)
        expected_mw[period] = gb_power_map_expected_mw(&wind->mean_speed[period], map, reached_mw);
    return GB_OK;
}

static void count_mean_speeds(const gb_wind *wind, const gb_timing *timing, gb_speed_histogram *histogram) {
    const double width = 2 * WIDEST_SCORE / LAW_SLICES;
    for (size_t slice = 0; slice < LAW_SLICES; slice++) {
        const double low = (double)slice * width - WIDEST_SCORE;
        const double probability = gb_share_below(low + width, 1) - gb_share_below(low, 1);
        for (size_t period = 0; period < timing->periods; period++) {
            const double drawn_speed = gb_speed_law_at(&wind->mean_speed[period], low + width / 2);
            gb_speed_histogram_add(histogram, gb_wind_steady_speed(wind, drawn_speed), probability);
        }
    }
}

static gb_status find_shifts(gb_arena *arena, const gb_wind *wind, const gb_timing *timing, double power_mw,
                             double *speed_shifts, gb_error *error) {
    gb_speed_histogram *histogram;
    GB_NEW(arena, histogram, 1, error);
    count_mean_speeds(wind, timing, histogram);
    for (size_t set = 0; set < wind->set_count; set++) {
        yield found;
        find_yield(wind, set, &found);
        const gb_curve of_mean = {
            .points = YIELD_POINTS, .speed = found.mean_speed, .power_mw = found.power_mw};
        GB_TRY(gb_speed_histogram_shift(arena, histogram, &of_mean, power_mw, wind->sets[set].name,
                                        &speed_shifts[set], error));
    }
    return GB_OK;
}

gb_status gb_site_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, double power_mw,
                                       double *speed_shifts, gb_error *error) {
    gb_arena arena = {0};
    const gb_status status = find_shifts(&arena, wind, timing, power_mw, speed_shifts, error);
    gb_arena_free(&arena);
    return status;
}

#include "signal/source/power_map.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "signal/source/sampler.h"

enum { FINE_BINS = 16384, BINS_PER_DEVIATION = 64, POWER_STEPS = 512, DRAWN_GUSTS = 200000, HALVINGS = 16 };
/* Gusts are counted as shares of a speed: the mean's where they grow with it, and else this one. */
static const double USUAL_SPEED = 10, LARGEST_GUST = 4;
static const double STRIDE_SPEED = 0.5;
/* A power above the whole yield is taken at the first mean speed that comes this near to the most. */
static const double NEAR_MOST = 0.9995;

/* The law of a set's gusts, and room to try a mean speed on it. */
typedef struct {
    const gb_wind *wind;
    const gb_timing *timing;
    const gb_curve *curve;
    const gb_wind_set *set;
    bool grows; /* with the mean speed */
    size_t count;
    double share[FINE_BINS], gust[FINE_BINS], trial[FINE_BINS];
} gust_law;

static void count_gust(gust_law *law, double gust) {
    const int bin = (int)gb_clamp((gust / LARGEST_GUST + 1) * FINE_BINS / 2, 0, FINE_BINS - 1);
    law->share[bin] += 1;
    law->gust[bin] += gust;
}

/* Joins the counted bins into as few as the accuracy needs. */
static void condense(gust_law *law) {
    double total = 0;
    double squares = 0;
    for (size_t bin = 0; bin < FINE_BINS; bin++) {
        total += law->share[bin];
        squares += law->share[bin] > 0 ? law->gust[bin] * law->gust[bin] / law->share[bin] : 0;
    }
    const size_t joined =
        1 + (size_t)(sqrt(squares / total) / BINS_PER_DEVIATION * FINE_BINS / (2 * LARGEST_GUST));
    law->count = 0;
    for (size_t first = 0; first < FINE_BINS; first += joined) {
        const size_t bins = gb_size_min(joined, FINE_BINS - first);
        const double count = gb_mean(law->share + first, bins);
        if (count > 0) {
            law->gust[law->count] = gb_mean(law->gust + first, bins) / count;
            law->share[law->count++] = count * (double)bins / total;
        }
    }
}

static void count_recorded(gust_law *law, size_t band) {
    const gb_gust_pool *pool = &law->set->gusts;
    const size_t steps = law->timing->steps;
    const size_t count =
        pool->bands ? gb_gust_pool_size(pool, band) : law->set->signals * law->timing->periods;
    memset(law->share, 0, sizeof law->share);
    memset(law->gust, 0, sizeof law->gust);
    for (size_t i = 0; i < count; i++) {
        const double *speed =
            law->set->recorded + (pool->bands ? pool->periods[pool->first[band] + i] : i) * steps;
        const double mean = gb_mean(speed, steps);
        const double unit = law->grows ? mean : USUAL_SPEED;
        const double scale = unit > 0 ? law->wind->deviation_scale / unit : 0;
        for (size_t step = 0; step < steps; step++)
            count_gust(law, scale * (speed[step] - mean));
    }
    condense(law);
}

static gb_status count_generated(gb_arena *scratch, gust_law *law, size_t set, gb_error *error) {
    const size_t values = law->timing->steps * GB_BLOCK;
    gb_wind wind = *law->wind;
    wind.seed = 0;
    wind.stream = GB_STREAM_MEAN_POWER;
    wind.cut_in = 0;
    gb_power_sampler *sampler;
    double about[GB_BLOCK];
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        about[lane] = USUAL_SPEED;
    GB_TRY(gb_power_sampler_create(scratch, &wind, law->timing, NULL, &sampler, error));
    const bool symmetric = gb_wind_source(&wind)->by_intensity;
    for (size_t block = 0; block < gb_size_max(DRAWN_GUSTS / values, 16); block++) {
        GB_TRY(gb_power_sampler_draw(sampler, (gb_block_place){set, 0, block}, about, NULL, error));
        const double *speed = gb_power_sampler_speed(sampler);
        for (size_t i = 0; i < values; i++) {
            count_gust(law, speed[i] / USUAL_SPEED - 1);
            if (symmetric)
                count_gust(law, 1 - speed[i] / USUAL_SPEED);
        }
    }
    condense(law);
    return GB_OK;
}

static double gust_size(const gust_law *law, double steady_speed, double mean_speed) {
    return !law->grows ? USUAL_SPEED : law->wind->gusts_follow_map ? fmax(mean_speed, 0) : steady_speed;
}

static double mean_power_mw(gust_law *law, double steady_speed, double mean_speed) {
    const double size = gust_size(law, steady_speed, mean_speed);
    for (size_t i = 0; i < law->count; i++)
        law->trial[i] = mean_speed + size * law->gust[i];
    gb_curve_apply(law->curve, law->trial, law->count, law->trial);
    double sum_mw = 0;
    for (size_t i = 0; i < law->count; i++)
        sum_mw += law->share[i] * law->trial[i];
    return sum_mw * (1 - law->wind->outages.down_share);
}

/* The lowest mean speed that gives the power; if none does, that which gives most. */
static double find_mean_speed(gust_law *law, double steady_speed, double power_mw) {
    if (power_mw <= 0)
        return fmin(law->wind->cut_in - STRIDE_SPEED - gust_size(law, 0, 0) * law->gust[law->count - 1], 0);
    const double last_speed =
        law->curve->points ? law->curve->speed[law->curve->points - 1] : law->curve->cut_out;
    const double wanted_mw = power_mw * (1 - 1e-12);
    double low = steady_speed;
    while (mean_power_mw(law, steady_speed, low) >= wanted_mw)
        low -= STRIDE_SPEED;
    double best = low;
    for (double best_mw = 0; best_mw < wanted_mw;) {
        if (low > last_speed)
            return best;
        const double next_mw = mean_power_mw(law, steady_speed, low += STRIDE_SPEED);
        best = next_mw > best_mw ? low : best;
        best_mw = fmax(best_mw, next_mw);
    }
    low = best - STRIDE_SPEED;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + best) / 2;
        *(mean_power_mw(law, steady_speed, middle) < wanted_mw ? &low : &best) = middle;
    }
    return best;
}

/* Over the range of the laws: steps of power that are fine near 0 and near the peak, the cut-in speed, and
 * both sides of each edge between a pool's bands. `speeds` has room for them. */
static size_t list_nominal_speeds(const gust_law *law, double *speeds) {
    double low = INFINITY;
    double high = 0;
    for (size_t period = 0; period < law->timing->periods; period++) {
        const gb_speed_law *of = &law->wind->mean_speed[period];
        low = fmin(low, of->speed[0]);
        high = fmax(high, of->speed[of->points - 1]);
    }
    for (size_t i = 0; i < law->wind->past_days * law->timing->periods; i++) {
        low = fmin(low, law->wind->past_speed[i]);
        high = fmax(high, law->wind->past_speed[i]);
    }
    size_t count = 0;
    speeds[count++] = high;
    speeds[count++] = law->wind->cut_in;
    for (size_t step = 0; step < POWER_STEPS; step++) {
        const double x = (double)step / POWER_STEPS;
        speeds[count++] =
            gb_curve_nominal_speed(law->curve, law->curve->rated_mw * x * x * x * (10 - x * (15 - 6 * x)));
    }
    for (size_t band = 1; band < law->set->gusts.bands; band++) {
        speeds[count++] = GB_GUST_BAND_SPEED * ((double)band - 0.5) - 1e-9;
        speeds[count++] = GB_GUST_BAND_SPEED * ((double)band - 0.5);
    }
    gb_sort(speeds, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const double speed = gb_clamp(speeds[i], low, high);
        if (!kept || speed > speeds[kept - 1])
            speeds[kept++] = speed;
    }
    return kept;
}

/* The mean power over a law of nominal speeds. `reached_mw` is [point of the map]. */
static double expected_power_mw(const gb_speed_law *of, const gb_power_map *map, const double *reached_mw) {
    double sum_mw = 0;
    double before_mw = 0;
    for (size_t i = 0; i < of->points; i++) {
        const double power_mw = gb_interpolate(map->nominal_speed, reached_mw, map->points, of->speed[i]);
        const double share = of->cumulative[i] - (i ? of->cumulative[i - 1] : 0);
        sum_mw += share * (of->kind == GB_SPEED_DISCRETE ? power_mw : (before_mw + power_mw) / 2);
        before_mw = power_mw;
    }
    return sum_mw;
}

static gb_status map_gusts(gb_arena *arena, gb_arena *scratch, gust_law *law, size_t set, gb_power_map *map,
                           double *expected_mw, gb_error *error) {
    const gb_wind *wind = law->wind;
    const gb_gust_pool *pool = &law->set->gusts;
    double *nominal_speed;
    double *mean_speed;
    double *reached_mw;
    GB_NEW(arena, nominal_speed, POWER_STEPS + 2 + 2 * pool->bands, error);
    const size_t points = list_nominal_speeds(law, nominal_speed);
    GB_NEW(arena, mean_speed, points, error);
    GB_NEW(scratch, reached_mw, points, error);
    const bool recorded = gb_wind_source(wind)->recorded;
    if (!recorded)
        GB_TRY(count_generated(scratch, law, set, error));
    bool has_gusts = false;
    for (size_t i = 0, counted_band = 0; i < points; i++) {
        const double steady = gb_wind_steady_speed(wind, nominal_speed[i]);
        const size_t band = pool->bands ? gb_gust_pool_band(pool, steady) : 0;
        if (recorded && (!i || band != counted_band))
            count_recorded(law, counted_band = band);
        const bool gusty = law->gust[law->count - 1] > 1e-9;
        has_gusts |= gusty;
        mean_speed[i] =
            gusty ? find_mean_speed(law, steady, gb_curve_nominal_power_mw(law->curve, nominal_speed[i]))
                  : steady;
        reached_mw[i] = gusty ? mean_power_mw(law, steady, mean_speed[i])
                              : gb_curve_power_mw(law->curve, steady) * (1 - wind->outages.down_share);
    }
    *map = (gb_power_map){points, nominal_speed, mean_speed};
    for (size_t period = 0; period < law->timing->periods; period++)
        expected_mw[period] = expected_power_mw(&wind->mean_speed[period], map, reached_mw);
    /* Steady wind keeps its speeds to the last bit, so that a power which equals a bid holds it. */
    if (!has_gusts)
        *map = (gb_power_map){0};
    return GB_OK;
}

/* The map goes through each point of the yield that gives more than those before it. */
static gb_status map_yield(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                           const gb_curve *curve, gb_yield yield, gb_power_map *map, double *expected_mw,
                           gb_error *error) {
    double *nominal_speed;
    double *mean_speed;
    double reached_mw[GB_YIELD_POINTS];
    GB_NEW(arena, nominal_speed, GB_YIELD_POINTS, error);
    GB_NEW(arena, mean_speed, GB_YIELD_POINTS, error);
    const double most_mw =
        gb_curve_peak_mw(&(gb_curve){.points = GB_YIELD_POINTS, .power_mw = yield.power_mw});
    size_t count = 0;
    for (size_t i = 0; i < GB_YIELD_POINTS && (!count || reached_mw[count - 1] < NEAR_MOST * most_mw); i++) {
        nominal_speed[count] = gb_curve_nominal_speed(curve, yield.power_mw[i]);
        mean_speed[count] = yield.mean_speed[i];
        reached_mw[count] = yield.power_mw[i];
        count += !count || nominal_speed[count] > nominal_speed[count - 1];
    }
    *map = (gb_power_map){count, nominal_speed, mean_speed};
    for (size_t period = 0; period < timing->periods; period++)
        expected_mw[period] = expected_power_mw(&wind->mean_speed[period], map, reached_mw);
    return GB_OK;
}

gb_status gb_power_map_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                              const gb_curve *curve, size_t set, const gb_yield *known, gb_power_map *map,
                              double *expected_mw, gb_error *error) {
    if (gb_wind_source(wind)->find_yield) {
        gb_yield yield;
        if (!known)
            gb_wind_source(wind)->find_yield(wind, set, &yield);
        return map_yield(arena, wind, timing, curve, known ? *known : yield, map, expected_mw, error);
    }
    GB_SCRATCH(scratch);
    gust_law *law;
    GB_NEW(&scratch, law, 1, error);
    law->wind = wind;
    law->timing = timing;
    law->curve = curve;
    law->set = &wind->sets[set];
    law->grows = gb_wind_source(wind)->by_intensity || law->set->gusts.bands;
    return map_gusts(arena, &scratch, law, set, map, expected_mw, error);
}

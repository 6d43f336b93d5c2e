#include "signal/wind/gust_pool.h"

#include <math.h>
#include <string.h>

#include "base/persistence.h"

/* A band holds the periods within this many m/s of its centre, or else the nearest few. */
static const double REACH_SPEED = 0.5;
enum { FEWEST_PERIODS = 10, MOST_BANDS = 401 };

/* `sorted` are the periods' mean speeds. */
static double reach_of(const double *sorted, size_t count, double centre) {
    const size_t wanted = gb_size_min(count, FEWEST_PERIODS);
    double reach = INFINITY;
    for (size_t i = 0; i + wanted <= count; i++)
        reach = fmin(reach, fmax(fabs(sorted[i] - centre), fabs(sorted[i + wanted - 1] - centre)));
    return fmax(reach, REACH_SPEED);
}

gb_status gb_gust_pool_create(gb_arena *arena, const double *mean_speed, size_t count, gb_gust_pool *pool,
                              gb_error *error) {
    double *sorted;
    size_t *first;
    uint32_t *periods = NULL;
    size_t capacity = 0;
    GB_NEW(arena, sorted, count, error);
    memcpy(sorted, mean_speed, count * sizeof *sorted);
    gb_sort(sorted, count);
    const size_t bands = gb_gust_pool_band(&(gb_gust_pool){.bands = MOST_BANDS}, sorted[count - 1]) + 1;
    GB_NEW(arena, first, bands + 1, error);
    for (size_t band = 0, filled = 0; band < bands; first[++band] = filled) {
        const double centre = GB_GUST_BAND_SPEED * (double)band;
        const double reach = reach_of(sorted, count, centre);
        GB_RESERVE(arena, periods, capacity, filled + count, error);
        for (size_t i = 0; i < count; i++)
            if (fabs(mean_speed[i] - centre) <= reach)
                periods[filled++] = (uint32_t)i;
    }
    *pool = (gb_gust_pool){bands, first, periods, mean_speed};
    return GB_OK;
}

size_t gb_gust_pool_band(const gb_gust_pool *pool, double mean_speed) {
    return (size_t)gb_clamp(mean_speed / GB_GUST_BAND_SPEED + 0.5, 0, (double)pool->bands - 1);
}

/* Signals take the band's periods in the order of time, and a day stays within its subseries of them.
 * Intervals then see that signals share their gusts, as they see that weather persists. */
size_t gb_gust_pool_choose(const gb_gust_pool *pool, double mean_speed, size_t signal, size_t signals,
                           size_t period) {
    const size_t band = gb_gust_pool_band(pool, mean_speed);
    const size_t size = gb_gust_pool_size(pool, band);
    const size_t subseries = gb_subseries_of(signal, signals);
    const size_t first = subseries * size / gb_subseries_count(signals);
    const size_t length = gb_size_max((subseries + 1) * size / gb_subseries_count(signals) - first, 1);
    const size_t start = signal * size / signals;
    return pool->periods[pool->first[band] + (period ? first + (start - first + period) % length : start)];
}

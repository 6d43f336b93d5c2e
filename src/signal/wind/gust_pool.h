/* Gusts grow with the wind, so a recording that is moved to another mean speed lends the gusts of periods
 * that had about that mean. */
#ifndef GB_SIGNAL_WIND_GUST_POOL_H
#define GB_SIGNAL_WIND_GUST_POOL_H

#include <stdint.h>

#include "base/arena.h"

/* The recorded periods, [signal][period], in overlapping bands of mean speed. */
typedef struct {
    size_t bands;
    const size_t *first;      /* [bands + 1]: where each band begins in `periods` */
    const uint32_t *periods;  /* in the order of time within a band */
    const double *mean_speed; /* [signal][period] */
} gb_gust_pool;

/* The bands' centres are this far apart, in m/s, from 0 on. */
#define GB_GUST_BAND_SPEED 0.25

/* Keeps `mean_speed`, [count]. */
gb_status gb_gust_pool_create(gb_arena *arena, const double *mean_speed, size_t count, gb_gust_pool *pool,
                              gb_error *error);

size_t gb_gust_pool_band(const gb_gust_pool *pool, double mean_speed);

static inline size_t gb_gust_pool_size(const gb_gust_pool *pool, size_t band) {
    return pool->first[band + 1] - pool->first[band];
}

/* The recorded period that lends its gusts to a period of one of the `signals`. */
size_t gb_gust_pool_choose(const gb_gust_pool *pool, double mean_speed, size_t signal, size_t signals,
                           size_t period);

#endif

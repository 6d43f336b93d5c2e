/* A pool of plants as plain data. Each has its own wind and curve. Their gusts and outages are independent,
 * and their mean speeds are joined by a copula. */
#ifndef GB_SIGNAL_SOURCE_POOL_H
#define GB_SIGNAL_SOURCE_POOL_H

#include "signal/source/sampler.h"
#include "signal/wind/copula.h"

/* Its wind has the pool's number of sets, or one that serves in all of them. */
typedef struct {
    gb_wind wind;
    gb_curve curve;
    double floor_mw;
    size_t held; /* for how many steps of the pool's meter each of its own lasts */
} gb_pool_plant;

typedef struct gb_pool {
    size_t count;
    const gb_pool_plant *plants;
    gb_copula copula; /* without rows if the plants play simultaneous recordings as they were */
    bool hourly;      /* some plant's source is */
    /* For signals `by_total`: [period][row], the copula's rows by rising total power. Else NULL. */
    const uint16_t *rows_by_total;
    /* [period][row]: the row that is drawn in its place, so that the total follows its own law; or NULL. */
    const uint16_t *stand_ins;
    double floor_mw;    /* the sum of theirs */
    double state_bytes; /* of the plants' sources */
} gb_pool;

/* Each of up to 1024 plants has its own seed, in bits that no study's seed reaches. */
static inline uint64_t gb_plant_seed(uint64_t seed, size_t plant) {
    return seed + ((uint64_t)plant << 54);
}

/* The sampler, as the pool's source is handed it to draw each plant. */
typedef struct gb_sampler_calls {
    gb_status (*create)(gb_arena *arena, const gb_wind *wind, const gb_timing *timing, const gb_curve *curve,
                        gb_power_sampler **sampler, gb_error *error);
    /* The next draws of the block take their mean speeds at these normal scores, [period][GB_BLOCK]. */
    void (*take_scores)(gb_power_sampler *sampler, size_t block, const double *scores);
    gb_status (*draw)(gb_power_sampler *sampler, gb_block_place at, const double *mean_speed,
                      double *power_mw, gb_error *error);
    bool (*lift)(gb_power_sampler *sampler, double floor_mw, const double *power_mw, double *lifted_mw,
                 double *freed_mw);
} gb_sampler_calls;

#endif

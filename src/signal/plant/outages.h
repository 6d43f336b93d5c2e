/* Turbines that are not ready. Each has faults of its own, which last for hours. Besides, in any hour a
 * common event may stop some share of the farm, as a fault in a cable or the grid does. */
#ifndef GB_SIGNAL_PLANT_OUTAGES_H
#define GB_SIGNAL_PLANT_OUTAGES_H

#include "base/arena.h"
#include "base/random.h"

/* The correlation of the faults' score an hour apart. docs/methods/validation.md has the measurement. */
#define GB_FAULT_PERSISTENCE 0.9

/* All zero for turbines that are always ready. */
typedef struct {
    double down_share; /* 1 - availability */
    size_t turbines;
    const double *fault_scores; /* [turbines], rising: one more is down at each of these normal scores */
    double event_probability;   /* in an hour */
    double least_extent;        /* an event stops each turbine with a probability between this and 1 */
} gb_outages;

/* `availability` is at least 0.5. `correlation` is that between two turbines' being down. */
gb_status gb_outages_create(gb_arena *arena, size_t turbines, double availability, double correlation,
                            gb_outages *outages, gb_error *error);

/* One signal's outages. It starts as `{.random = stream}`. */
typedef struct {
    gb_random random;
    /* NULL, or what is not to be drawn: each hour's fault score, and a uniform for its event, `stride` apart.
     */
    const double *given_scores, *given_levels;
    size_t stride;
    size_t hours; /* drawn so far */
    double score, ready_share;
    double extent; /* of the common event; 0 if there is none */
} gb_outage_history;

/* The share of the turbines that is ready in `hour`, which must not lie before one that was asked for. */
double gb_outages_ready_share(const gb_outages *outages, gb_outage_history *history, size_t hour);

#endif

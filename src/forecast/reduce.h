/* Scenario reduction: fast forward selection under the Kantorovich distance (Heitsch and Roemisch). */
#ifndef GB_FORECAST_REDUCE_H
#define GB_FORECAST_REDUCE_H

#include "base/arena.h"

typedef struct {
    size_t count;        /* fewer than asked for if fewer paths differ */
    size_t *index;       /* of the kept paths, in the order of their selection */
    double *probability; /* each one's own, plus that of the dropped paths nearest to it */
    double distance;     /* between the full and the reduced set */
} gb_reduction;

/* `paths` is [count][length], compared by Euclidean distance; `probability` is NULL for equal ones.
 * `count` and `kept` are at least 1. */
gb_status gb_reduce(gb_arena *arena, const double *paths, const double *probability, size_t count,
                    size_t length, size_t kept, gb_reduction *reduction, gb_error *error);

#endif

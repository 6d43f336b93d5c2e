/* All points of a problem, in the order in which a growing reserve bid fails them. */
#ifndef GB_BID_LADDER_H
#define GB_BID_LADDER_H

#include <stdint.h>

#include "base/arena.h"
#include "bid/problem.h"

/* Paths and cells are numbered on through the periods. */
typedef struct {
    double mw; /* the largest reserve bid that the point can hold */
    uint32_t path, cell;
} gb_rung;

typedef struct {
    double probability, point_probability;
    size_t period;
} gb_ladder_path;

typedef struct {
    size_t count; /* paths of no probability have no rungs */
    gb_rung *rungs;
    size_t path_count;
    gb_ladder_path *paths;
    size_t *first_cell; /* [periods + 1] */
} gb_ladder;

gb_status gb_ladder_build(gb_arena *arena, const gb_bid_problem *problem, gb_ladder *ladder, gb_error *error);

/* The number of rungs at or below `mw`. */
size_t gb_ladder_passed(const gb_ladder *ladder, double mw);

#endif

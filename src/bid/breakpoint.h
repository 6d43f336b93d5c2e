/* The exact solver that needs no branching, for samples of any size. */
#ifndef GB_BID_BREAKPOINT_H
#define GB_BID_BREAKPOINT_H

#include "bid/probe.h"

typedef struct {
    gb_probe probe;
    double *bounds; /* [segment]: no bid in it earns more */
} gb_breakpoint;

/* Keeps `search`. */
gb_status gb_breakpoint_create(gb_arena *arena, const gb_search *search, gb_breakpoint *solver,
                               gb_error *error);

/* False if no bid in the range earns more than `needed_per_h`, tie prices taken off. */
bool gb_breakpoint_search(gb_breakpoint *solver, gb_range range, double needed_per_h, gb_choice *choice);

#endif

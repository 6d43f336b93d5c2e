/* The exact solver that needs no branching, for samples of any size. */
#ifndef GB_BID_SCAN_H
#define GB_BID_SCAN_H

#include "bid/nonconcave.h"

typedef struct {
    gb_probe probe;
    double *bounds;            /* [segment]: no bid in it earns more */
    gb_nonconcave *nonconcave; /* searches in its place; NULL unless some hinge has a negative price */
} gb_scan;

/* Keeps `search`. */
gb_status gb_scan_create(gb_arena *arena, const gb_search *search, gb_scan *solver, gb_error *error);

/* False if no bid in the range earns more than `needed_per_h`, tie prices taken off. */
bool gb_scan_search(gb_scan *solver, gb_reserve_range range, double needed_per_h, gb_choice *choice);

#endif

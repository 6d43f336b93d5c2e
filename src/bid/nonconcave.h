/* The search for problems in which some hinge of bid/probe.h has a negative price. That happens where a plant
 * curtails on late prices, and is settled at two. Revenue then has several peaks, and a probe bounds nothing.
 */
#ifndef GB_BID_NONCONCAVE_H
#define GB_BID_NONCONCAVE_H

#include "bid/probe.h"

typedef struct gb_nonconcave gb_nonconcave;

/* Keeps `probe`. */
gb_status gb_nonconcave_create(gb_arena *arena, gb_probe *probe, gb_nonconcave **solver, gb_error *error);

/* As gb_scan_search. */
bool gb_nonconcave_search(gb_nonconcave *solver, gb_reserve_range range, double needed_per_h,
                          gb_choice *choice);

#endif

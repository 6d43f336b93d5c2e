/* Gusts add energy where the power curve bends up, and take it where it bends down. A forecast of power
 * already counts that, so each wind set is centred where it gives the forecast's power, gusts and all. */
#ifndef GB_SIGNAL_SOURCE_POWER_MAP_H
#define GB_SIGNAL_SOURCE_POWER_MAP_H

#include "signal/source/source.h"

/* For a set of a wind whose laws are of nominal speeds, and that has no map or shift yet. The map does not
 * depend on the seed. `expected_mw`, [period], receives the mean power that the set then has, which falls
 * short where no mean speed gives enough. `known` is the set's yield, or NULL. */
gb_status gb_power_map_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                              const gb_curve *curve, size_t set, const gb_yield *known, gb_power_map *map,
                              double *expected_mw, gb_error *error);

#endif

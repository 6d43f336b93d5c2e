/* The mean power of the `site` generator, by quadrature: no signal is drawn. These are the twins of
 * gb_power_map_create and gb_wind_shift_for_mean_power, for a wind with a `site`. */
#ifndef GB_SIGNAL_SITE_SITE_POWER_H
#define GB_SIGNAL_SITE_SITE_POWER_H

#include "signal/wind/wind.h"

/* The map spans the whole curve, so it serves any forecast. Only `expected_mw` depends on the wind's laws. */
gb_status gb_site_power_map_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                   const gb_curve *curve, size_t set, gb_power_map *map, double *expected_mw,
                                   gb_error *error);

gb_status gb_site_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, double power_mw,
                                       double *speed_shifts, gb_error *error);

#endif

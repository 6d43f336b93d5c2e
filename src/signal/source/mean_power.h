/* Makes wind sets comparable by giving each the same expected power. */
#ifndef GB_SIGNAL_SOURCE_MEAN_POWER_H
#define GB_SIGNAL_SOURCE_MEAN_POWER_H

#include "signal/wind/wind.h"

/* Gives each of `sets`, which are those of a generated wind and have no shift yet, the `speed_shift` at which
 * its expected power is `power_mw`. That does not depend on the seed. Refuses a power out of a set's reach.
 */
gb_status gb_wind_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, const gb_curve *curve,
                                       double power_mw, gb_wind_set *sets, gb_error *error);

#endif

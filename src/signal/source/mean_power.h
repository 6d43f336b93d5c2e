/* Makes wind sets comparable by giving each the same expected power. */
#ifndef GB_SIGNAL_SOURCE_MEAN_POWER_H
#define GB_SIGNAL_SOURCE_MEAN_POWER_H

#include "signal/wind/wind.h"

/* Finds for each set of a generated wind the `speed_shift` at which its expected power is `power_mw`; the
 * sets' own shifts must still be 0. The answer does not depend on the seed. Refuses a power that a set cannot
 * reach. */
gb_status gb_wind_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, const gb_curve *curve,
                                       double power_mw, double *speed_shifts, gb_error *error);

#endif

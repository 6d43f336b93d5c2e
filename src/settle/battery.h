/* The battery's policy: cover a step's whole shortfall or none of it, and recharge from spare wind. */
#ifndef GB_SETTLE_BATTERY_H
#define GB_SETTLE_BATTERY_H

#include "settle/case.h"

/* Turns the wind's power into that of wind and battery together, both [step][GB_BLOCK], and gives for each
 * lane how much more is stored at the end than at the start. */
void gb_battery_support(const gb_battery *battery, const gb_timing *timing, double threshold_mw,
                        const double *wind_mw, double *plant_mw, double *gained_mwh);

#endif

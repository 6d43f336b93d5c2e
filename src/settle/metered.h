/* Settles one period against the power that was metered in each imbalance interval, with the kernels of the
 * main job. */
#ifndef GB_SETTLE_METERED_H
#define GB_SETTLE_METERED_H

#include "settle/settlement.h"

/* The working memory. */
typedef struct {
    gb_shortfalls shortfalls;
    double *power_mw, *no_theta;
    int64_t *step_failures;
} gb_meter;

gb_status gb_meter_create(gb_arena *arena, const gb_timing *timing, gb_meter *meter, gb_error *error);

/* The result is in the first lane of the rows. A battery stores each interval's surplus and covers its
 * deficit, and `battery_mw` receives what it gives out. It and `power_mw` are [interval]. */
gb_rows gb_meter_settle(gb_meter *meter, const gb_terms *terms, const double *power_mw,
                        const gb_battery *battery, double *stored_mwh, double *battery_mw);

/* What that period gains where curtailment knows the imbalance prices, over acting on late ones. */
double gb_meter_foresight_gain(gb_meter *meter, const gb_terms *terms, const double *power_mw,
                               const gb_battery *battery, double stored_mwh, double *battery_mw);

#endif

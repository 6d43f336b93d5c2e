/* Makes wind sets comparable by giving each the same expected power. */
#ifndef GB_SIGNAL_WIND_MEAN_POWER_H
#define GB_SIGNAL_WIND_MEAN_POWER_H

#include "signal/wind/wind.h"

/* The speeds of one set, binned so that trying a shift is cheap. It starts as zeros. */
enum { GB_SPEED_BINS = 2048 };
typedef struct {
    struct {
        double count, sum;
    } bins[GB_SPEED_BINS];
} gb_speed_histogram;

void gb_speed_histogram_add(gb_speed_histogram *histogram, double speed, double weight);

/* The least shift of these speeds at which the curve averages `power_mw`. */
gb_status gb_speed_histogram_shift(gb_arena *scratch, const gb_speed_histogram *histogram,
                                   const gb_curve *curve, double power_mw, const char *set_name,
                                   double *shift, gb_error *error);

/* For a wind without a `site`. Finds for each set the `speed_shift` at which its expected power is
 * `power_mw`; the sets' own shifts must still be 0. The answer does not depend on the seed. Refuses a power
 * that a set cannot reach. */
gb_status gb_wind_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, const gb_curve *curve,
                                       double power_mw, double *speed_shifts, gb_error *error);

#endif

/* The power curve of a turbine, or of a whole farm. */
#ifndef GB_SIGNAL_PLANT_CURVE_H
#define GB_SIGNAL_PLANT_CURVE_H

#include <stddef.h>

/* Speeds are in m/s. Cubic where `points` is 0, else tabulated. */
typedef struct {
    double rated_mw;
    double cut_in, rated_speed, cut_out; /* of the cubic curve */
    size_t points;                       /* 0, or at least 2 */
    const double *speed;                 /* strictly rising */
    const double *power_mw;              /* may be negative: the result is floored after interpolation */
} gb_curve;

double gb_curve_power_mw(const gb_curve *curve, double speed);

/* The same for `count` speeds, on the vector path. */
void gb_curve_apply(const gb_curve *curve, const double *speed, size_t count, double *power_mw);

/* The most that it ever gives. A table may peak below the rated power. */
double gb_curve_peak_mw(const gb_curve *curve);

/* The lowest speed that gives at least `power_mw`, to the last bit; that of the peak if none does. */
double gb_curve_speed_for(const gb_curve *curve, double power_mw);

/* A speed that stands for a power, and the way back. It is the steady speed, except for powers under the
 * first that the curve gives: no steady wind has those, so they are spread evenly below the cut-in speed. */
double gb_curve_nominal_speed(const gb_curve *curve, double power_mw);
double gb_curve_nominal_power_mw(const gb_curve *curve, double nominal_speed);

/* The lowest speed that gives any power. */
double gb_curve_cut_in(const gb_curve *curve);

/* The highest speed, of the cubic curve or of a table's rows, that gives any power. */
double gb_curve_stop_speed(const gb_curve *curve);

#endif

/* The power curve of a turbine, or of a whole farm. */
#ifndef GB_SIGNAL_CURVE_H
#define GB_SIGNAL_CURVE_H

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

/* The lowest speed that gives at least `power_mw`, to the last bit; that of the peak if none does. */
double gb_curve_speed_for(const gb_curve *curve, double power_mw);

#endif

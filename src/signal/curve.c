#include "signal/curve.h"

#include <math.h>

#include <gsl/gsl_interp.h>

static double tabulated_mw(const gb_curve *curve, double speed) {
    if (!(speed >= curve->speed[0] && speed <= curve->speed[curve->points - 1]))
        return 0;
    const size_t i = gsl_interp_bsearch(curve->speed, speed, 0, curve->points - 1);
    const double share = (speed - curve->speed[i]) / (curve->speed[i + 1] - curve->speed[i]);
    const double rise_mw = curve->power_mw[i + 1] - curve->power_mw[i];
    const double power_mw = share == 1 ? curve->power_mw[i + 1] : curve->power_mw[i] + share * rise_mw;
    return power_mw > 0 ? power_mw : 0;
}

double gb_curve_power_mw(const gb_curve *curve, double speed) {
    if (curve->points)
        return tabulated_mw(curve, speed);
    if (!(speed >= curve->cut_in && speed <= curve->cut_out))
        return 0;
    const double ratio = fmin(speed / curve->rated_speed, 1);
    return curve->rated_mw * (ratio * ratio * ratio);
}

double gb_curve_speed_for(const gb_curve *curve, double power_mw) {
    if (power_mw <= 0)
        return 0;
    double low = 0;
    double high = curve->rated_speed;
    double best_mw = -INFINITY;
    for (size_t i = 0; i < curve->points && best_mw < power_mw; i++)
        if (curve->power_mw[i] > best_mw) {
            best_mw = curve->power_mw[i];
            low = i ? curve->speed[i - 1] : 0;
            high = curve->speed[i];
        }
    for (;;) {
        const double middle = low + (high - low) / 2;
        if (middle <= low || middle >= high)
            return high;
        if (gb_curve_power_mw(curve, middle) >= power_mw)
            high = middle;
        else
            low = middle;
    }
}

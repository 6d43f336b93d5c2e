#include "signal/plant/curve.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

#include <gsl/gsl_interp.h>

#include "signal/plant/curve_simd.h"

enum { GUIDE_CELLS = 256 };

static bool in_table(const gb_curve *curve, double speed) {
    return speed >= curve->speed[0] && speed <= curve->speed[curve->points - 1];
}

static inline double interpolate_mw(const gb_curve *curve, size_t i, double speed) {
    const double share = (speed - curve->speed[i]) / (curve->speed[i + 1] - curve->speed[i]);
    const double rise_mw = curve->power_mw[i + 1] - curve->power_mw[i];
    const double power_mw = share == 1 ? curve->power_mw[i + 1] : curve->power_mw[i] + share * rise_mw;
    return power_mw > 0 ? power_mw : 0;
}

double gb_curve_power_mw(const gb_curve *curve, double speed) {
    if (!curve->points)
        return gb_cubic_power_mw(curve, speed);
    if (!in_table(curve, speed))
        return 0;
    return interpolate_mw(curve, gsl_interp_bsearch(curve->speed, speed, 0, curve->points - 1), speed);
}

/* An even grid over the table tells where each search starts: bisection would mispredict most branches. */
static void apply_table(const gb_curve *curve, const double *speed, size_t count, double *power_mw) {
    const size_t last = curve->points - 2;
    const double cells_per_speed = GUIDE_CELLS / (curve->speed[last + 1] - curve->speed[0]);
    size_t guide[GUIDE_CELLS + 1];
    for (size_t cell = 0, i = 0; cell <= GUIDE_CELLS; cell++) {
        while (i < last && (curve->speed[i + 1] - curve->speed[0]) * cells_per_speed < (double)cell)
            i++;
        guide[cell] = i;
    }
    for (size_t at = 0; at < count; at++) {
        if (!in_table(curve, speed[at])) {
            power_mw[at] = 0;
            continue;
        }
        size_t i = guide[(int)((speed[at] - curve->speed[0]) * cells_per_speed)];
        i += (size_t)((i < last) & (curve->speed[i + 1] <= speed[at]));
        while (i < last && curve->speed[i + 1] <= speed[at])
            i++;
        power_mw[at] = interpolate_mw(curve, i, speed[at]);
    }
}

void gb_curve_apply(const gb_curve *curve, const double *speed, size_t count, double *power_mw) {
    if (curve->points)
        apply_table(curve, speed, count, power_mw);
    else
        GB_VECTOR(gb_cubic_apply, curve, speed, count, power_mw);
}

double gb_curve_peak_mw(const gb_curve *curve) {
    double peak_mw = curve->points ? 0 : curve->rated_mw;
    for (size_t i = 0; i < curve->points; i++)
        peak_mw = fmax(peak_mw, curve->power_mw[i]);
    return peak_mw;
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
    if (!curve->points) { /* the cube root saves most of the search, whose result does not depend on it */
        const double guess = fmax(curve->rated_speed * cbrt(power_mw / curve->rated_mw), curve->cut_in);
        const double under = guess * (1 - 4 * DBL_EPSILON), over = guess * (1 + 4 * DBL_EPSILON);
        if (over < high && gb_curve_power_mw(curve, under) < power_mw &&
            gb_curve_power_mw(curve, over) >= power_mw) {
            low = under;
            high = over;
        }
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

double gb_curve_cut_in(const gb_curve *curve) {
    return gb_curve_speed_for(curve, FLT_MIN);
}

double gb_curve_stop_speed(const gb_curve *curve) {
    size_t end = curve->points;
    while (end > 1 && curve->power_mw[end - 1] <= 0)
        end--;
    return end ? curve->speed[end - 1] : curve->cut_out;
}

double gb_curve_nominal_speed(const gb_curve *curve, double power_mw) {
    const double speed = gb_curve_speed_for(curve, power_mw);
    const bool at_cut_in = power_mw > 0 && gb_curve_power_mw(curve, nextafter(speed, 0)) == 0;
    return at_cut_in ? speed * fmin(power_mw / gb_curve_power_mw(curve, speed), 1) : speed;
}

double gb_curve_nominal_power_mw(const gb_curve *curve, double nominal_speed) {
    const double cut_in = gb_curve_cut_in(curve);
    if (nominal_speed >= cut_in)
        return gb_curve_power_mw(curve, nominal_speed);
    return nominal_speed / cut_in * gb_curve_power_mw(curve, cut_in);
}

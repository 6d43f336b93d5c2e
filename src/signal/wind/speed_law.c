#include "signal/wind/speed_law.h"

#include <math.h>

#include <gsl/gsl_interp.h>

#include "base/portable_math.h"

/* By its Taylor series: the last bits of GSL's depend on the processor. */
double gb_normal_level(double score) {
    if (fabs(score) > 8)
        return score > 0;
    double term = score;
    double sum = 0;
    for (int n = 3; sum + term != sum; n += 2) {
        sum += term;
        term *= score * score / n;
    }
    return 0.5 + sum * gb_exp(-score * score / 2) / sqrt(2 * M_PI);
}

double gb_interpolate(const double *xs, const double *ys, size_t points, double x) {
    if (x <= xs[0])
        return ys[0];
    if (x >= xs[points - 1])
        return ys[points - 1];
    const size_t i = gsl_interp_bsearch(xs, x, 0, points - 1);
    return ys[i] + (x - xs[i]) / (xs[i + 1] - xs[i]) * (ys[i + 1] - ys[i]);
}

double gb_speed_law_at(const gb_speed_law *law, double score) {
    if (law->kind == GB_SPEED_NORMAL)
        return fmax(law->mean + law->std * score, 0);
    const double level = gb_normal_level(score);
    const size_t last = law->points - 1;
    if (law->kind == GB_SPEED_DISCRETE && level > law->cumulative[0] && level < law->cumulative[last])
        return law->speed[gsl_interp_bsearch(law->cumulative, level, 0, last) + 1];
    return gb_interpolate(law->cumulative, law->speed, law->points, level);
}

#include "signal/speed_law.h"

#include <math.h>

#include <gsl/gsl_interp.h>

#include "base/portable_math.h"

/* The normal distribution function by its Taylor series, which unlike GSL's is the same on every processor.
 */
static double normal_level(double score) {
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

double gb_speed_law_at(const gb_speed_law *law, double score) {
    if (law->kind == GB_SPEED_NORMAL)
        return fmax(law->mean + law->std * score, 0);
    const double level = normal_level(score);
    const size_t last = law->points - 1;
    if (level <= law->cumulative[0])
        return law->speed[0];
    if (level >= law->cumulative[last])
        return law->speed[last];
    const size_t i = gsl_interp_bsearch(law->cumulative, level, 0, last);
    if (law->kind == GB_SPEED_DISCRETE)
        return law->speed[i + 1];
    const double share = (level - law->cumulative[i]) / (law->cumulative[i + 1] - law->cumulative[i]);
    return law->speed[i] + share * (law->speed[i + 1] - law->speed[i]);
}

#include "market/activation.h"

#include <math.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

/* The mean of max(x - level, 0) for a centred normal x. */
static double mean_excess_hz(double std_hz, double level_hz) {
    return std_hz * gsl_ran_ugaussian_pdf(level_hz / std_hz) -
           level_hz * gsl_cdf_ugaussian_Q(level_hz / std_hz);
}

double gb_activation_mean(const gb_activation_curve *curve, double mean_hz, double std_hz) {
    if (std_hz == 0)
        return gb_activation_theta(curve, mean_hz);
    double theta = 0;
    for (size_t end = 1; end < curve->points; end++) {
        const double from_hz = curve->deviation_hz[end - 1] + curve->fall_sign * mean_hz;
        const double to_hz = curve->deviation_hz[end] + curve->fall_sign * mean_hz;
        /* For a segment that is all but a step, the difference would be mere rounding. */
        const double called =
            to_hz - from_hz < 1e-6 * std_hz
                ? gsl_cdf_ugaussian_Q(from_hz / std_hz)
                : (mean_excess_hz(std_hz, from_hz) - mean_excess_hz(std_hz, to_hz)) / (to_hz - from_hz);
        theta += (curve->share[end] - curve->share[end - 1]) * called;
    }
    return theta;
}

double gb_activation_start_hz(const gb_activation_curve *curve) {
    for (size_t end = 1; end < curve->points; end++)
        if (curve->share[end] > 0)
            return curve->deviation_hz[end - 1];
    return NAN;
}

/* The activation curve. It gives theta, the share of the reserve that a deviation of the grid's frequency
 * calls. */
#ifndef GB_MARKET_ACTIVATION_H
#define GB_MARKET_ACTIVATION_H

#include <stddef.h>

#include "base/portable_math.h"

enum { GB_MAX_CURVE_POINTS = 16 };

/* Straight between its points, and level outside them. Without points nothing is ever called. */
typedef struct {
    size_t points;
    double deviation_hz[GB_MAX_CURVE_POINTS]; /* in the product's direction, rising */
    double share[GB_MAX_CURVE_POINTS];        /* from 0, never falling */
    double fall_sign;                         /* that of the product */
} gb_activation_curve;

/* theta += rise x clip((deviation - from) / band, 0, 1), for the segment that ends at point `end`. The clip
 * compares bit patterns, which compiles to vector code where gb_clamp would branch. */
static inline void gb_activation_add_segment(const gb_activation_curve *curve, size_t end, double fall_sign,
                                             const double *restrict deviation_hz, size_t count,
                                             double *restrict theta) {
    const double from_hz = curve->deviation_hz[end - 1];
    const double band_hz = curve->deviation_hz[end] - from_hz;
    const double rise = curve->share[end] - curve->share[end - 1];
    for (size_t i = 0; i < count; i++) {
        const double share = (-fall_sign * deviation_hz[i] - from_hz) / band_hz;
        const double called = share > 0 ? share : 0;
        theta[i] +=
            rise * gb_double_of(gb_bits_of(called) < gb_bits_of(1) ? gb_bits_of(called) : gb_bits_of(1));
    }
}

static inline double gb_activation_theta(const gb_activation_curve *curve, double deviation_hz) {
    double theta = 0;
    for (size_t end = 1; end < curve->points; end++)
        gb_activation_add_segment(curve, end, curve->fall_sign, &deviation_hz, 1, &theta);
    return theta;
}

/* Mean theta where the deviation is normal. */
double gb_activation_mean(const gb_activation_curve *curve, double mean_hz, double std_hz);

/* The deviation at which activation begins; NaN if it never does. */
double gb_activation_start_hz(const gb_activation_curve *curve);

#endif

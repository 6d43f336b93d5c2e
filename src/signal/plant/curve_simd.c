#include "signal/plant/curve_simd.h"

#include "base/simd.h"

void GB_SIMD(gb_cubic_apply)(const gb_curve *curve, const double *speed, size_t count, double *power_mw) {
    const gb_curve cubic = *curve; /* a copy cannot alias the output */
    for (size_t i = 0; i < count; i++)
        power_mw[i] = gb_cubic_power_mw(&cubic, speed[i]);
}

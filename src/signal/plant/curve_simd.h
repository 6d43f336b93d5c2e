/* The cubic power curve, written without branches so that one formula serves scalars and vectors. */
#ifndef GB_SIGNAL_PLANT_CURVE_SIMD_H
#define GB_SIGNAL_PLANT_CURVE_SIMD_H

#include "base/portable_math.h"
#include "base/vector.h"
#include "signal/plant/curve.h"

static inline double gb_cubic_power_mw(const gb_curve *curve, double speed) {
    const double ratio = speed / curve->rated_speed;
    const double rising_mw = curve->rated_mw * (ratio * ratio * ratio);
    const double power_mw = rising_mw < curve->rated_mw ? rising_mw : curve->rated_mw;
    const uint64_t turning = -(uint64_t)((speed >= curve->cut_in) & (speed <= curve->cut_out));
    return gb_double_of(gb_bits_of(power_mw) & turning);
}

GB_VECTOR_DECLARE(void, gb_cubic_apply,
                  (const gb_curve *curve, const double *speed, size_t count, double *power_mw));

#endif

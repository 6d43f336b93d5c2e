#include "signal/wind_class.h"

#include <math.h>

#include "base/numbers.h"

size_t gb_wind_class(const double *speed, size_t steps) {
    return (size_t)fmin(gb_deviation(speed, steps) / GB_WIND_CLASS_WIDTH, GB_WIND_CLASSES - 1);
}

const char *gb_wind_class_name(size_t wind_class) {
    static const char *const names[GB_WIND_CLASSES] = {"C0", "C1", "C2", "C3", "C4"};
    return names[wind_class];
}

double gb_hub_height_factor(double height_m, double hub_height_m, double shear_exponent) {
    return pow(hub_height_m / height_m, shear_exponent);
}

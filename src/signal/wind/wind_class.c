#include "signal/wind/wind_class.h"

#include <math.h>

const double gb_wind_class_from[GB_WIND_CLASSES] = {0, 0.5, 1, 1.5, 2};

size_t gb_band_of(const double *from, size_t count, double value) {
    size_t band = 0;
    while (band + 1 < count && from[band + 1] <= value)
        band++;
    return band;
}

double gb_hub_height_factor(double height_m, double hub_height_m, double shear_exponent) {
    return pow(hub_height_m / height_m, shear_exponent);
}

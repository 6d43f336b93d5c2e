/* Sorting periods of wind by how much they fluctuate, and carrying a mast's speeds to the hub. */
#ifndef GB_SIGNAL_WIND_CLASS_H
#define GB_SIGNAL_WIND_CLASS_H

#include <stddef.h>

/* The thesis's classes C0 to C4 (5.4) begin at 0, 0.5, 1, 1.5 and 2 m/s. */
enum { GB_WIND_CLASSES = 5 };
#define GB_WIND_CLASS_WIDTH 0.5

/* The class of a period's speeds, or of their deviations, by their population deviation in m/s. */
size_t gb_wind_class(const double *speed, size_t steps);

/* "C0" to "C4". */
const char *gb_wind_class_name(size_t wind_class);

/* The power law: what a speed measured at `height_m` is multiplied by. */
double gb_hub_height_factor(double height_m, double hub_height_m, double shear_exponent);

#endif

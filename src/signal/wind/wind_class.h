/* Sorting periods of wind by how much they fluctuate, and carrying a mast's speeds to the hub. */
#ifndef GB_SIGNAL_WIND_WIND_CLASS_H
#define GB_SIGNAL_WIND_WIND_CLASS_H

#include <stddef.h>

/* Where the thesis's classes C0 to C4 (5.4) begin, in m/s of population deviation within a period. */
enum { GB_WIND_CLASSES = 5 };
extern const double gb_wind_class_from[GB_WIND_CLASSES];

/* The last of the bands whose rising starts `from` are at most `value`; 0 if there is none. */
size_t gb_band_of(const double *from, size_t count, double value);

/* The power law: what a speed measured at `height_m` is multiplied by. */
double gb_hub_height_factor(double height_m, double hub_height_m, double shear_exponent);

#endif

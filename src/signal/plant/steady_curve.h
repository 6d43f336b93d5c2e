/* A curve of ten-minute means has the turbulence of those minutes in it, which rounds its knee. Gusts that
 * are sent through such a curve round it again. This finds the curve of steady wind that gives the measured
 * one. */
#ifndef GB_SIGNAL_PLANT_STEADY_CURVE_H
#define GB_SIGNAL_PLANT_STEADY_CURVE_H

#include "signal/site/deviation_line.h"
#include "signal/site/site.h"

/* `measured` is a table, and `deviation` that of the wind at a point while it was measured. With a
 * `spectrum`, only what the rotor feels of that counts. */
gb_status gb_steady_curve_create(gb_arena *arena, const gb_curve *measured,
                                 const gb_deviation_line *deviation, const gb_site_spectrum *spectrum,
                                 gb_curve *steady, gb_error *error);

#endif

/* Ten-minute deviation against mean speed as a straight line, as in the normal turbulence model of IEC
 * 61400-1. */
#ifndef GB_SIGNAL_SITE_DEVIATION_LINE_H
#define GB_SIGNAL_SITE_DEVIATION_LINE_H

#include <stddef.h>

/* Through the records' mean speed and mean deviation, in m/s. */
typedef struct {
    size_t records;
    double speed, std, slope;
    double slope_error; /* its standard error, were the records independent */
} gb_deviation_line;

/* By least squares, over the records with a speed in the range and a deviation above 0. */
gb_deviation_line gb_deviation_line_fit(const double *speed, const double *std, size_t count,
                                        double lowest_speed, double highest_speed);

static inline double gb_deviation_line_at(const gb_deviation_line *line, double speed) {
    const double std = line->std + line->slope * (speed - line->speed);
    return std > 0 ? std : 0;
}

#endif

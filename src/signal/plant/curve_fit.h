/* A power curve from SCADA records: a cubic B-spline with a penalty on bending (thesis 5.3.3). */
#ifndef GB_SIGNAL_PLANT_CURVE_FIT_H
#define GB_SIGNAL_PLANT_CURVE_FIT_H

#include <stdbool.h>

#include "base/arena.h"
#include "signal/plant/curve.h"

typedef struct {
    gb_curve curve;       /* tabulated up to the highest speed with production; rated at its peak */
    bool stops;           /* the records show the turbine standing still beyond that speed */
    size_t used, ignored; /* records; outages, curtailment and other outliers are ignored */
    double scatter_mw;    /* root mean square distance of the used records from the curve */
} gb_curve_fit;

/* Records with a NaN are neither used nor ignored. `stiffness` weighs the penalty, in records. */
gb_status gb_curve_fit_records(gb_arena *arena, const double *speed, const double *power_mw, size_t count,
                               double stiffness, gb_curve_fit *fit, gb_error *error);

#endif

/* The mean power of running turbines whose speeds scatter normally about a mean: a table over both. */
#ifndef GB_SIGNAL_SITE_SMOOTHED_CURVE_H
#define GB_SIGNAL_SITE_SMOOTHED_CURVE_H

#include <math.h>

#include "base/arena.h"
#include "signal/plant/curve.h"

enum { GB_SMOOTHED_POINTS = 448, GB_SMOOTHED_LEVELS = 128 };
/* The deviations, in m/s, rise with the square of the level up to this. */
#define GB_SMOOTHED_MOST_STD 8.0

typedef struct {
    double stop_speed; /* see gb_curve_stop_speed; the power there holds beyond it */
    double points_per_speed;
    const double *power_mw; /* [level][point] */
} gb_smoothed_curve;

gb_status gb_smoothed_curve_create(gb_arena *arena, const gb_curve *curve, gb_smoothed_curve *smoothed,
                                   gb_error *error);

/* Where in `power_mw` the level begins whose deviation is nearest to the root of `variance`. */
static inline int gb_smoothed_level(double variance) {
    const double level = (GB_SMOOTHED_LEVELS - 1) * sqrt(sqrt(variance) / GB_SMOOTHED_MOST_STD) + 0.5;
    return GB_SMOOTHED_POINTS * (level < GB_SMOOTHED_LEVELS ? (int)level : GB_SMOOTHED_LEVELS - 1);
}

/* For a speed of at least 0. */
static inline double gb_smoothed_power_mw(const gb_smoothed_curve *smoothed, double variance, double speed) {
    const double *level_mw = smoothed->power_mw + gb_smoothed_level(variance);
    const double unbounded = speed * smoothed->points_per_speed;
    const double place = unbounded < GB_SMOOTHED_POINTS - 2 ? unbounded : GB_SMOOTHED_POINTS - 2;
    const int point = (int)place;
    return level_mw[point] + (place - point) * (level_mw[point + 1] - level_mw[point]);
}

#endif

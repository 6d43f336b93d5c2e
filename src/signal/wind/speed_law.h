/* The distribution of a period's mean wind speed, in m/s. */
#ifndef GB_SIGNAL_WIND_SPEED_LAW_H
#define GB_SIGNAL_WIND_SPEED_LAW_H

#include <math.h>
#include <stddef.h>

typedef enum {
    GB_SPEED_NORMAL,   /* `mean` and `std`, floored at 0; a fixed speed has `std` 0 */
    GB_SPEED_DISCRETE, /* scenarios: the first `speed` whose `cumulative` reaches the level */
    GB_SPEED_QUANTILES /* linear between the points, constant beyond them */
} gb_speed_law_kind;

typedef struct {
    gb_speed_law_kind kind;
    double mean, std;
    size_t points;
    const double *speed, *cumulative; /* both rising */
} gb_speed_law;

/* The speed at the level that a standard normal `score` stands for. */
double gb_speed_law_at(const gb_speed_law *law, double score);

/* The standard normal distribution function, the same on every processor. */
double gb_normal_level(double score);

/* The probability that a centred normal is at most `level`. */
static inline double gb_share_below(double level, double variance) {
    return level * level >= 36 * variance ? level >= 0 : gb_normal_level(level / sqrt(variance));
}

/* The value at `x` of the line through points of rising `xs`, constant beyond them. */
double gb_interpolate(const double *xs, const double *ys, size_t points, double x);

#endif

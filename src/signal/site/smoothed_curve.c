#include "signal/site/smoothed_curve.h"

#include "base/numbers.h"
#include "base/portable_math.h"

enum { CELL_SAMPLES = 8, LONGEST_REACH = 96 };
static const double USUAL_POINTS_PER_SPEED = 10;

/* Means over each point's cell, so that a jump at the cut-in speed keeps its place. */
static void fill_steady(const gb_curve *curve, const gb_smoothed_curve *smoothed, double *power_mw) {
    for (size_t point = 0; point < GB_SMOOTHED_POINTS; point++) {
        double samples_mw[CELL_SAMPLES];
        for (size_t i = 0; i < CELL_SAMPLES; i++) {
            const double place = (double)point - 0.5 + ((double)i + 0.5) / CELL_SAMPLES;
            samples_mw[i] = gb_curve_power_mw(
                curve, gb_clamp(place / smoothed->points_per_speed, 0, smoothed->stop_speed));
        }
        power_mw[point] = samples_mw[0];
        for (size_t i = 1; i < CELL_SAMPLES; i++)
            power_mw[point] += (samples_mw[i] - samples_mw[0]) / CELL_SAMPLES;
    }
}

/* The weights at 1, 2, ... points away, for a variance in points squared. Returns how many. A normal density
 * that is narrower than the grid would have too little variance on it. */
static size_t make_kernel(double variance, double *weights) {
    if (variance <= 0.5) {
        weights[0] = variance / 2;
        return 1;
    }
    const size_t reach = gb_size_min((size_t)ceil(4.5 * sqrt(variance)), LONGEST_REACH);
    for (size_t i = 0; i < reach; i++)
        weights[i] = gb_exp(-(double)((i + 1) * (i + 1)) / (2 * variance)) / sqrt(2 * M_PI * variance);
    return reach;
}

/* By differences, which leave a flat stretch as it is to the last bit. */
static void smooth(const double *from_mw, double variance, double *to_mw) {
    double weights[LONGEST_REACH];
    double padded_mw[GB_SMOOTHED_POINTS + 2 * LONGEST_REACH];
    const size_t reach = make_kernel(variance, weights);
    for (size_t i = 0; i < GB_COUNT(padded_mw); i++)
        padded_mw[i] =
            from_mw[gb_size_min(gb_size_max(i, LONGEST_REACH) - LONGEST_REACH, GB_SMOOTHED_POINTS - 1)];
    double change_mw[GB_SMOOTHED_POINTS] = {0};
    for (size_t i = 0; i < reach; i++) {
        const double *below_mw = padded_mw + LONGEST_REACH - 1 - i;
        const double *above_mw = padded_mw + LONGEST_REACH + 1 + i;
        for (size_t point = 0; point < GB_SMOOTHED_POINTS; point++)
            change_mw[point] += weights[i] * (below_mw[point] + above_mw[point] - 2 * from_mw[point]);
    }
    for (size_t point = 0; point < GB_SMOOTHED_POINTS; point++)
        to_mw[point] = from_mw[point] + change_mw[point];
}

gb_status gb_smoothed_curve_create(gb_arena *arena, const gb_curve *curve, gb_smoothed_curve *smoothed,
                                   gb_error *error) {
    double *power_mw;
    GB_NEW(arena, power_mw, (size_t)GB_SMOOTHED_LEVELS * GB_SMOOTHED_POINTS, error);
    const double stop_speed = gb_curve_stop_speed(curve);
    const double flat_from = curve->points ? stop_speed : curve->rated_speed;
    const double points_per_speed = fmin(USUAL_POINTS_PER_SPEED, 0.75 * GB_SMOOTHED_POINTS / flat_from);
    *smoothed = (gb_smoothed_curve){stop_speed, points_per_speed, power_mw};
    fill_steady(curve, smoothed, power_mw);
    /* Variances add, so each level is a little more smoothing of the one before. */
    double reached = 0;
    for (size_t level = 1; level < GB_SMOOTHED_LEVELS; level++) {
        const double share = (double)level / (GB_SMOOTHED_LEVELS - 1);
        const double std_points = GB_SMOOTHED_MOST_STD * share * share * points_per_speed;
        smooth(power_mw + (level - 1) * GB_SMOOTHED_POINTS, std_points * std_points - reached,
               power_mw + level * GB_SMOOTHED_POINTS);
        reached = std_points * std_points;
    }
    return GB_OK;
}

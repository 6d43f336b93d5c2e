#include "signal/plant/steady_curve.h"

#include "base/numbers.h"
#include "base/portable_math.h"

/* More rounds would sharpen the records' noise too. */
enum { ROUNDS = 3, NODES = 41, POINTS_PER_SPEED = 10 };

static double felt_std(const gb_deviation_line *deviation, const gb_site_spectrum *spectrum, double speed) {
    const double std = gb_deviation_line_at(deviation, speed);
    if (!spectrum)
        return std;
    const gb_site_variances of = gb_site_variances_at(spectrum, speed);
    const gb_hour_sizes unit = {.turbulence = 1};
    return std * sqrt(gb_total_variance(of.farm, unit) + gb_total_variance(of.apart, unit) -
                      gb_waves_variance(of.between, unit));
}

/* A running turbine holds its last power in a gust beyond the table. */
static double mean_power_mw(const gb_curve *curve, double speed, double std) {
    double sum_mw = 0;
    double weights = 0;
    for (size_t node = 0; node < NODES; node++) {
        const double score = 8 * ((double)node / (NODES - 1) - 0.5);
        const double weight = gb_exp(-score * score / 2);
        sum_mw +=
            weight * gb_curve_power_mw(curve, fmin(speed + score * std, curve->speed[curve->points - 1]));
        weights += weight;
    }
    return sum_mw / weights;
}

gb_status gb_steady_curve_create(gb_arena *arena, const gb_curve *measured,
                                 const gb_deviation_line *deviation, const gb_site_spectrum *spectrum,
                                 gb_curve *steady, gb_error *error) {
    const double first_speed = gb_curve_cut_in(measured);
    const double last_speed = gb_curve_stop_speed(measured);
    *steady = *measured;
    if (first_speed >= last_speed)
        return GB_OK;
    const size_t points = 2 + (size_t)((last_speed - first_speed) * POINTS_PER_SPEED);
    const double peak_mw = gb_curve_peak_mw(measured);
    const double peak_speed = gb_curve_speed_for(measured, peak_mw);
    double *speed;
    double *power_mw;
    double *missed_mw;
    GB_NEW(arena, speed, points, error);
    GB_NEW(arena, power_mw, points, error);
    GB_NEW(arena, missed_mw, points, error);
    for (size_t i = 0; i < points; i++) {
        speed[i] =
            fmin(first_speed + (last_speed - first_speed) * (double)i / (double)(points - 1), last_speed);
        power_mw[i] = gb_curve_power_mw(measured, speed[i]);
    }
    speed[points - 1] = last_speed;
    steady->points = points;
    steady->speed = speed;
    steady->power_mw = power_mw;
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < points; i++)
            missed_mw[i] = gb_curve_power_mw(measured, speed[i]) -
                           mean_power_mw(steady, speed[i], felt_std(deviation, spectrum, speed[i]));
        for (size_t i = 0; i < points; i++)
            power_mw[i] = gb_clamp(power_mw[i] + missed_mw[i],
                                   i && speed[i] <= peak_speed ? power_mw[i - 1] : 0, peak_mw);
    }
    return GB_OK;
}

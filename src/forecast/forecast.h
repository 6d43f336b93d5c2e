/* What is believed, a day ahead, about one period's wind. */
#ifndef GB_FORECAST_FORECAST_H
#define GB_FORECAST_FORECAST_H

#include <stdbool.h>

#include "base/arena.h"
#include "signal/plant/curve.h"
#include "signal/wind/speed_law.h"

/* By rising speed. Probabilities are positive and sum to 1. */
typedef struct {
    size_t count;
    const double *power_mw;
    const double *speed; /* the period's mean, m/s; for a forecast of power, the lowest that gives it */
    const double *probability;
} gb_scenarios;

/* The share of the period that the power spends in each bin. A bin of no width is one exact power. */
typedef struct {
    size_t bins;
    const double *edges_mw;    /* [bins + 1], never falling, from 0 to the rated power at most */
    const double *probability; /* sums to 1; may hold zeros */
} gb_power_histogram;

typedef struct {
    gb_scenarios scenarios; /* reduced; of a histogram, the middles of its filled bins */
    /* Unreduced; GB_SPEED_DISCRETE where the user gave scenarios. For a forecast of power it is of nominal
     * speeds (see signal/plant/curve.h). A histogram is of one period's time, so its law has only its mean.
     */
    gb_speed_law law;
    double mean_power_mw;         /* NaN for a forecast of speed */
    gb_power_histogram histogram; /* no bins unless the forecast is a histogram */
    /* The level of the lowest value that was given; 0 for a law, which has none. The lowest of n equally
     * likely `members` stands for 1 / (n + 1). Given quantiles have no members. */
    double lowest_level;
    size_t members;
} gb_forecast;

/* Whether the law has only one speed. */
bool gb_forecast_law_is_certain(const gb_speed_law *law);

/* Whether a forecast's values are mean speeds in m/s or powers in MW. */
typedef enum { GB_FORECAST_SPEED, GB_FORECAST_POWER } gb_forecast_quantity;

/* `draws` are taken from a continuous forecast, one from the middle of each equally likely slice, and
 * `scenarios` of them are kept. */
typedef struct {
    size_t draws, scenarios;
} gb_forecast_sizes;

/* Reduces the scenarios if there are more than `kept`. `probability` is NULL for equal ones. */
gb_status gb_forecast_from_scenarios(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                     const double *values, const double *probability, size_t count,
                                     size_t kept, gb_forecast *forecast, gb_error *error);

/* From a normal or quantile law of the mean speed, whose arrays it keeps. */
gb_status gb_forecast_from_law(gb_arena *arena, const gb_curve *curve, const gb_speed_law *law,
                               gb_forecast_sizes sizes, gb_forecast *forecast, gb_error *error);

/* Of at least two rising `levels` in [0, 1], and `values` that never fall: continues the outermost pieces
 * straight to the levels 0 and 1, but not below 0 or above `highest`. Returns the points, count + 2 at most.
 */
size_t gb_quantiles_add_tails(const double *levels, const double *values, size_t count, double highest,
                              double *all_levels, double *all_values);

/* From such quantiles, with such tails. */
gb_status gb_forecast_from_quantiles(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                     const double *levels, const double *values, size_t count,
                                     gb_forecast_sizes sizes, gb_forecast *forecast, gb_error *error);

/* Keeps the histogram's arrays. */
gb_status gb_forecast_from_histogram(gb_arena *arena, const gb_curve *curve,
                                     const gb_power_histogram *histogram, gb_forecast *forecast,
                                     gb_error *error);

#endif

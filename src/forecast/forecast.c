#include "forecast/forecast.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "forecast/reduce.h"

/* Straight pieces of a quantile function of power become curved in speed, so they are cut this finely. */
enum { SLICES_PER_UNIT_LEVEL = 500 };

typedef struct {
    double value, probability;
} weighted;

static int by_value(const void *left, const void *right) {
    const weighted *a = left;
    const weighted *b = right;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return (a->probability > b->probability) - (a->probability < b->probability);
}

bool gb_forecast_law_is_certain(const gb_speed_law *law) {
    return law->kind == GB_SPEED_NORMAL ? law->std == 0 : law->speed[0] == law->speed[law->points - 1];
}

static double speed_of(const gb_curve *curve, gb_forecast_quantity quantity, double value) {
    return quantity == GB_FORECAST_SPEED ? value : gb_curve_speed_for(curve, value);
}

/* Sorts the values, leaves out the impossible ones, and makes the probabilities sum to 1. */
static gb_status make_scenarios(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                const double *values, const double *probability, size_t count,
                                gb_scenarios *scenarios, gb_error *error) {
    weighted *items;
    GB_NEW(arena, items, count, error);
    size_t possible = 0;
    for (size_t i = 0; i < count; i++)
        if (!probability || probability[i] > 0)
            items[possible++] = (weighted){values[i], probability ? probability[i] : 1};
    if (!possible)
        return GB_REFUSE(error, "the forecast has no scenario with a probability above 0");
    qsort(items, possible, sizeof *items, by_value);
    double total = 0;
    for (size_t i = 0; i < possible; i++)
        total += items[i].probability;
    double *power_mw;
    double *speed;
    double *share;
    GB_NEW(arena, power_mw, possible, error);
    GB_NEW(arena, speed, possible, error);
    GB_NEW(arena, share, possible, error);
    for (size_t i = 0; i < possible; i++) {
        speed[i] = speed_of(curve, quantity, items[i].value);
        power_mw[i] = quantity == GB_FORECAST_POWER ? items[i].value : gb_curve_power_mw(curve, speed[i]);
        share[i] = items[i].probability / total;
    }
    *scenarios =
        (gb_scenarios){.count = possible, .power_mw = power_mw, .speed = speed, .probability = share};
    return GB_OK;
}

static gb_status reduce_scenarios(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                  const double *values, const double *probability, size_t count, size_t kept,
                                  gb_scenarios *scenarios, gb_error *error) {
    gb_reduction reduction;
    GB_TRY(gb_reduce(arena, values, probability, count, 1, kept, &reduction, error));
    double *chosen;
    GB_NEW(arena, chosen, reduction.count, error);
    for (size_t i = 0; i < reduction.count; i++)
        chosen[i] = values[reduction.index[i]];
    return make_scenarios(arena, curve, quantity, chosen, reduction.probability, reduction.count, scenarios,
                          error);
}

gb_status gb_forecast_from_scenarios(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                     const double *values, const double *probability, size_t count,
                                     size_t kept, gb_forecast *forecast, gb_error *error) {
    gb_scenarios all;
    GB_TRY(make_scenarios(arena, curve, quantity, values, probability, count, &all, error));
    const bool of_power = quantity == GB_FORECAST_POWER;
    double *cumulative;
    double *speed;
    double mean_mw = 0;
    GB_NEW(arena, cumulative, all.count, error);
    GB_NEW(arena, speed, all.count, error);
    for (size_t i = 0; i < all.count; i++) {
        cumulative[i] = i + 1 == all.count ? 1 : (i ? cumulative[i - 1] : 0) + all.probability[i];
        speed[i] = of_power ? gb_curve_nominal_speed(curve, all.power_mw[i]) : all.speed[i];
        mean_mw += all.probability[i] * all.power_mw[i];
    }
    *forecast = (gb_forecast){
        .scenarios = all,
        .law = {.kind = GB_SPEED_DISCRETE, .points = all.count, .speed = speed, .cumulative = cumulative},
        .mean_power_mw = of_power ? mean_mw : NAN,
        .lowest_level = all.probability[0] * (double)all.count / (double)(all.count + 1),
        .members = all.count};
    if (all.count <= kept)
        return GB_OK;
    return reduce_scenarios(arena, curve, quantity, quantity == GB_FORECAST_SPEED ? all.speed : all.power_mw,
                            all.probability, all.count, kept, &forecast->scenarios, error);
}

/* `quantiles` is a law of `quantity`, which need not be a speed. */
static gb_status draw_scenarios(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                const gb_speed_law *quantiles, gb_forecast_sizes sizes,
                                gb_scenarios *scenarios, gb_error *error) {
    const size_t count = gb_size_max(sizes.draws, sizes.scenarios);
    double *draws;
    GB_NEW(arena, draws, count, error);
    for (size_t i = 0; i < count; i++)
        draws[i] = gb_speed_law_at(quantiles, gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / (double)count));
    if (count == sizes.scenarios)
        return make_scenarios(arena, curve, quantity, draws, NULL, count, scenarios, error);
    return reduce_scenarios(arena, curve, quantity, draws, NULL, count, sizes.scenarios, scenarios, error);
}

gb_status gb_forecast_from_law(gb_arena *arena, const gb_curve *curve, const gb_speed_law *law,
                               gb_forecast_sizes sizes, gb_forecast *forecast, gb_error *error) {
    *forecast = (gb_forecast){.law = *law, .mean_power_mw = NAN};
    return draw_scenarios(arena, curve, GB_FORECAST_SPEED, law, sizes, &forecast->scenarios, error);
}

size_t gb_quantiles_add_tails(const double *levels, const double *values, size_t count, double highest,
                              double *all_levels, double *all_values) {
    const size_t last = count - 1;
    size_t points = 0;
    if (levels[0] > 0) {
        const double slope = (values[1] - values[0]) / (levels[1] - levels[0]);
        all_levels[points] = 0;
        all_values[points++] = fmax(values[0] - levels[0] * slope, 0);
    }
    for (size_t i = 0; i < count; i++, points++) {
        all_levels[points] = levels[i];
        all_values[points] = values[i];
    }
    if (levels[last] < 1) {
        const double slope = (values[last] - values[last - 1]) / (levels[last] - levels[last - 1]);
        all_levels[points] = 1;
        all_values[points++] = fmin(values[last] + (1 - levels[last]) * slope, highest);
    }
    return points;
}

static gb_status speeds_of_powers(gb_arena *arena, const gb_curve *curve, const gb_speed_law *powers,
                                  gb_forecast *forecast, gb_error *error) {
    double *level;
    double *speed;
    GB_NEW(arena, level, powers->points + SLICES_PER_UNIT_LEVEL + 1, error);
    GB_NEW(arena, speed, powers->points + SLICES_PER_UNIT_LEVEL + 1, error);
    size_t points = 0;
    forecast->mean_power_mw = 0;
    for (size_t i = 0; i + 1 < powers->points; i++) {
        const double width = powers->cumulative[i + 1] - powers->cumulative[i];
        const double rise_mw = powers->speed[i + 1] - powers->speed[i];
        const size_t slices = 1 + (size_t)(width * SLICES_PER_UNIT_LEVEL);
        forecast->mean_power_mw += width * (powers->speed[i] + rise_mw / 2);
        for (size_t k = 0; k < slices; k++, points++) {
            const double share = (double)k / (double)slices;
            level[points] = powers->cumulative[i] + share * width;
            speed[points] = gb_curve_nominal_speed(curve, powers->speed[i] + share * rise_mw);
        }
    }
    level[points] = 1;
    speed[points++] = gb_curve_nominal_speed(curve, powers->speed[powers->points - 1]);
    forecast->law =
        (gb_speed_law){.kind = GB_SPEED_QUANTILES, .points = points, .speed = speed, .cumulative = level};
    return GB_OK;
}

gb_status gb_forecast_from_quantiles(gb_arena *arena, const gb_curve *curve, gb_forecast_quantity quantity,
                                     const double *levels, const double *values, size_t count,
                                     gb_forecast_sizes sizes, gb_forecast *forecast, gb_error *error) {
    double *all_levels;
    double *all_values;
    GB_NEW(arena, all_levels, count + 2, error);
    GB_NEW(arena, all_values, count + 2, error);
    const double highest = quantity == GB_FORECAST_POWER ? curve->rated_mw : INFINITY;
    const size_t points = gb_quantiles_add_tails(levels, values, count, highest, all_levels, all_values);
    const gb_speed_law given = {
        .kind = GB_SPEED_QUANTILES, .points = points, .speed = all_values, .cumulative = all_levels};
    *forecast = (gb_forecast){.law = given, .mean_power_mw = NAN, .lowest_level = levels[0]};
    if (quantity == GB_FORECAST_POWER)
        GB_TRY(speeds_of_powers(arena, curve, &given, forecast, error));
    return draw_scenarios(arena, curve, quantity, &given, sizes, &forecast->scenarios, error);
}

gb_status gb_forecast_from_histogram(gb_arena *arena, const gb_curve *curve,
                                     const gb_power_histogram *histogram, gb_forecast *forecast,
                                     gb_error *error) {
    double *middle_mw;
    GB_NEW(arena, middle_mw, histogram->bins, error);
    for (size_t i = 0; i < histogram->bins; i++)
        middle_mw[i] = (histogram->edges_mw[i] + histogram->edges_mw[i + 1]) / 2;
    GB_TRY(gb_forecast_from_scenarios(arena, curve, GB_FORECAST_POWER, middle_mw, histogram->probability,
                                      histogram->bins, histogram->bins, forecast, error));
    gb_forecast of_mean;
    GB_TRY(gb_forecast_from_scenarios(arena, curve, GB_FORECAST_POWER, &forecast->mean_power_mw, NULL, 1, 1,
                                      &of_mean, error));
    forecast->law = of_mean.law;
    forecast->histogram = *histogram;
    return GB_OK;
}

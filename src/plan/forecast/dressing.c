#include "plan/forecast/dressing.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "plan/day/series.h"
#include "plan/pool/plants.h"

/* Errors come from the nearest tenth of the past forecasts. One an hour is enough, since they persist. */
enum { NEAREST_SHARE = 10, FEWEST_ERRORS = 100, MOST_DAYS = 1096 };

static const double levels[] = {0,   0.01, 0.025, 0.05, 0.1, 0.15, 0.2,   0.3,  0.4, 0.5,
                                0.6, 0.7,  0.8,   0.85, 0.9, 0.95, 0.975, 0.99, 1};
enum { LEVELS = GB_COUNT(levels) };

typedef struct {
    double forecast_mw, error_mw;
    size_t hour;
} miss;

/* Equal forecasts stand in the order of time, so that no sort's whim chooses among them. */
static int by_forecast(const void *left, const void *right) {
    const miss *a = left;
    const miss *b = right;
    if (a->forecast_mw != b->forecast_mw)
        return a->forecast_mw > b->forecast_mw ? 1 : -1;
    return (a->hour > b->hour) - (a->hour < b->hour);
}

static const char *dressed_key(const gb_planner *planner) {
    return gb_plan_is_pool(planner) ? "backtest.quantile_forecast" : "backtest.point_forecast";
}

/* Spreads of a plant's forecast, as shares of its rated power: that which a point forecast is taken to have,
 * and what is added to that of quantiles, which may all be equal. */
static const double POINT_SPREAD = 0.1, LEAST_SPREAD = 0.002;

static gb_status add_base_spread(const gb_planner *plant, size_t index, void *spread_mw, gb_error *error) {
    const gb_curve *curve;
    (void)index;
    GB_TRY(gb_plan_curve(plant, &curve, error));
    *(double *)spread_mw +=
        curve->rated_mw *
        (gb_study_given(&plant->study, "backtest.quantile_forecast") ? LEAST_SPREAD : POINT_SPREAD);
    return GB_OK;
}

/* The known errors, by rising forecast. */
typedef struct {
    miss *misses;
    size_t count, near; /* `near` of them dress one forecast */
    gb_series forecast;
    double base_spread_mw; /* 0 but in a pool */
} known_errors;

/* The unit that errors are kept in: a pool's spread, or else 1 MW. */
static double unit_mw(const known_errors *known, double from_s, double to_s) {
    return known->base_spread_mw > 0
               ? known->base_spread_mw + gb_series_mean(&known->forecast, 1, from_s, to_s)
               : 1;
}

/* Each hour lends one of its periods, and the next hour the next one. */
static gb_status collect(const gb_planner *planner, void *part, gb_error *error) {
    known_errors *known = part;
    const gb_calendar *calendar;
    gb_gate gate;
    gb_series forecast, production;
    const char *forecast_key = dressed_key(planner);
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    GB_TRY(gb_plan_known_series(planner, forecast_key, &forecast, error));
    GB_TRY(gb_plan_known_series(planner, "backtest.production", &production, error));
    known->forecast = forecast;
    if (gb_plan_is_pool(planner))
        GB_TRY(gb_plan_visit_plants(planner, add_base_spread, &known->base_spread_mw, error));
    const double period_s = gb_calendar_period_s(calendar);
    const size_t an_hour = (size_t)lround(GB_HOUR_S / period_s);
    const double began_s = fmin(forecast.start_s[0], production.start_s[0]);
    const double start_s = gb_day_start_s(calendar->zone, gb_time_local(calendar->zone, began_s).day_number);
    const size_t end = (size_t)fmax((gate.closes_s - start_s) / GB_HOUR_S, 0);
    const size_t hours = gb_size_min(end, 24 * (size_t)MOST_DAYS);
    GB_NEW(planner->arena, known->misses, hours, error);
    for (size_t hour = end - hours; hour < end; hour++) {
        const double from_s = start_s + (double)(hour * an_hour + hour % an_hour) * period_s;
        const double forecast_mw = gb_series_mean(&forecast, 0, from_s, from_s + period_s);
        const double error_mw = gb_series_mean(&production, 0, from_s, from_s + period_s) - forecast_mw;
        if (!isnan(error_mw))
            known->misses[known->count++] =
                (miss){forecast_mw, error_mw / unit_mw(known, from_s, from_s + period_s), hour};
    }
    qsort(known->misses, known->count, sizeof *known->misses, by_forecast);
    known->near = gb_size_min(gb_size_max(known->count / NEAREST_SHARE, FEWEST_ERRORS), known->count);
    if (known->count + 1 >= 24 * (size_t)GB_LEAST_ERROR_DAYS) /* a week may hold a clock change */
        return GB_OK;
    return GB_REFUSE_KEY(&planner->study, forecast_key, error,
                         "%zu hours of its errors are known at the gate closure, and its quantiles need %d "
                         "days: give a longer history, or backtest.quantile_forecast",
                         known->count, GB_LEAST_ERROR_DAYS);
}

static gb_status plan_errors(const gb_planner *planner, const known_errors **known, gb_error *error) {
    GB_PLAN_ONCE(planner, collect, known, error);
}

/* The first of the errors that dress a forecast. */
static const miss *nearest(const known_errors *known, double forecast_mw) {
    const double *forecasts_mw = &known->misses->forecast_mw;
    const size_t stride = sizeof *known->misses / sizeof(double);
    const size_t middle =
        (gb_count_up_to(forecasts_mw, known->count, stride, nextafter(forecast_mw, -INFINITY)) +
         gb_count_up_to(forecasts_mw, known->count, stride, forecast_mw)) /
        2;
    return known->misses +
           gb_size_min(middle - gb_size_min(middle, known->near / 2), known->count - known->near);
}

gb_status gb_plan_dress_point_forecast(const gb_planner *planner, double rated_mw,
                                       gb_power_quantiles *quantiles, gb_error *error) {
    gb_arena *arena = planner->arena;
    const gb_calendar *calendar;
    const double *forecast_mw;
    const known_errors *known;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_day_values(planner, dressed_key(planner), 1, true, &forecast_mw, error));
    GB_TRY(plan_errors(planner, &known, error));
    const size_t near = known->near;
    double *errors_mw;
    double *quantile_mw;
    GB_NEW(arena, errors_mw, near, error);
    GB_NEW(arena, quantile_mw, calendar->timing.periods * LEVELS, error);
    for (size_t period = 0; period < calendar->timing.periods; period++) {
        if (!period || forecast_mw[period] != forecast_mw[period - 1]) {
            const miss *first = nearest(known, forecast_mw[period]);
            for (size_t i = 0; i < near; i++)
                errors_mw[i] = first[i].error_mw;
            gb_sort(errors_mw, near);
        }
        const double from_s = gb_calendar_period_start_s(calendar, period);
        const double scale = unit_mw(known, from_s, from_s + gb_calendar_period_s(calendar));
        for (size_t i = 0; i < LEVELS; i++)
            quantile_mw[period * LEVELS + i] = gb_clamp(
                forecast_mw[period] + scale * gb_sorted_quantile(errors_mw, near, levels[i]), 0, rated_mw);
    }
    *quantiles = (gb_power_quantiles){LEVELS, levels, quantile_mw, near};
    return GB_OK;
}

gb_status gb_plan_rank_errors(const gb_planner *planner, const double *forecast_mw, const double *output_mw,
                              size_t count, double *ranks, gb_error *error) {
    const known_errors *known;
    GB_TRY(plan_errors(planner, &known, error));
    for (size_t i = 0; i < count; i++) {
        if (i && forecast_mw[i] == forecast_mw[i - 1] && output_mw[i] == output_mw[i - 1]) {
            ranks[i] = ranks[i - 1];
            continue;
        }
        const miss *first = nearest(known, forecast_mw[i]);
        const double error_mw = output_mw[i] - forecast_mw[i];
        size_t halves = 0; /* an equal error counts half */
        for (const miss *other = first; other < first + known->near; other++)
            halves += (size_t)(other->error_mw < error_mw) + (other->error_mw <= error_mw);
        ranks[i] = (double)halves / (double)(2 * known->near);
    }
    return GB_OK;
}

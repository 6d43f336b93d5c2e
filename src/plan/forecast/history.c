#include "plan/forecast/history.h"

#include <math.h>

#include "base/numbers.h"
#include "forecast/forecast.h"
#include "plan/day/past_days.h"
#include "plan/forecast/dressing.h"
#include "plan/pool/plants.h"

static gb_status warn_of_stale_production(const gb_planner *planner, const gb_gate *gate, gb_error *error) {
    const gb_calendar *calendar;
    gb_series known;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_known_series(planner, "backtest.production", &known, error));
    if (!known.rows || gate->closes_s - known.end_s[known.rows - 1] <= GB_STALE_AFTER_DAYS * GB_DAY_S)
        return GB_OK;
    return gb_input_log_warn(planner->log, error,
                             "backtest.production: its last value ends at %s, long before gate closure, so "
                             "nothing is learnt from the days since",
                             gb_time_format(calendar->zone, known.end_s[known.rows - 1]).text);
}

/* Quantiles that cross are sorted. */
static gb_status take_columns(const gb_planner *planner, const char *path, double rated_mw,
                              gb_power_quantiles *quantiles, gb_error *error) {
    const gb_calendar *calendar;
    const gb_key_series *whole;
    const double *given_mw;
    double *mw;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_whole_series(planner, path, &whole, error));
    GB_TRY(gb_plan_day_values(planner, path, 1, true, &given_mw, error));
    const size_t count = whole->series.column_count;
    GB_NEW(planner->arena, mw, calendar->timing.periods * count, error);
    for (size_t i = 0; i < calendar->timing.periods * count; i++)
        mw[i] = gb_clamp(given_mw[i], 0, rated_mw);
    for (size_t period = 0; period < calendar->timing.periods; period++)
        gb_sort(mw + period * count, count);
    *quantiles = (gb_power_quantiles){count, whole->levels, mw, 0};
    return GB_OK;
}

static bool is_dressed(const gb_planner *planner) {
    return !gb_study_given(&planner->study, "backtest.quantile_forecast");
}

const char *gb_plan_power_forecast_key(const gb_planner *planner) {
    return is_dressed(planner) && !gb_plan_is_pool(planner) ? "backtest.point_forecast"
                                                            : "backtest.quantile_forecast";
}

static gb_status make_quantiles(const gb_planner *planner, void *quantiles, gb_error *error) {
    const gb_curve *curve;
    gb_gate gate;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    if (gate.delivered)
        return take_columns(planner, "backtest.production", curve->rated_mw, quantiles, error);
    GB_TRY(warn_of_stale_production(planner, &gate, error));
    if (!is_dressed(planner))
        return take_columns(planner, "backtest.quantile_forecast", curve->rated_mw, quantiles, error);
    return gb_plan_dress_point_forecast(planner, curve->rated_mw, quantiles, error);
}

gb_status gb_plan_power_quantiles(const gb_planner *planner, const gb_power_quantiles **quantiles,
                                  gb_error *error) {
    GB_PLAN_ONCE(planner, make_quantiles, quantiles, error);
}

gb_status gb_plan_forecast_power_on(const gb_planner *planner, const int64_t *dates, size_t days,
                                    double **power_mw, gb_error *error) {
    const gb_calendar *calendar;
    gb_series known;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_known_series(planner, gb_plan_power_forecast_key(planner), &known, error));
    GB_TRY(gb_plan_values_on(planner, gb_plan_power_forecast_key(planner), 1, dates, days, power_mw, error));
    for (size_t i = 0; i < days * calendar->timing.periods; i++)
        (*power_mw)[i] = gb_mean(*power_mw + i * known.column_count, known.column_count);
    return GB_OK;
}

/* A period's quantiles, continued to the levels 0 and 1. */
typedef struct {
    size_t points;
    double levels[GB_MAX_QUANTILES + 2], mw[GB_MAX_QUANTILES + 2];
} whole_law;

static void add_tails(const gb_power_quantiles *of, const double *mw, double rated_mw, whole_law *law) {
    law->points = gb_quantiles_add_tails(of->levels, mw, of->count, rated_mw, law->levels, law->mw);
}

/* An output that several levels share, such as none at all, takes the middle of them. */
static double rank_in(const whole_law *law, double output_mw) {
    const size_t below = gb_count_up_to(law->mw, law->points, 1, nextafter(output_mw, -INFINITY));
    const size_t up_to = gb_count_up_to(law->mw, law->points, 1, output_mw);
    return below < up_to ? (law->levels[below] + law->levels[up_to - 1]) / 2
                         : gb_interpolate(law->mw, law->levels, law->points, output_mw);
}

/* Turns each output into what it lay beyond its forecast's ends. */
static void rank_in_quantiles(const gb_power_quantiles *of, double rated_mw, size_t count,
                              double *forecast_mw, double *output_mw, double *ranks) {
    whole_law law;
    for (size_t i = 0; i < count; i++, forecast_mw += of->count) {
        for (size_t level = 0; level < of->count; level++)
            forecast_mw[level] = gb_clamp(forecast_mw[level], 0, rated_mw);
        gb_sort(forecast_mw, of->count);
        add_tails(of, forecast_mw, rated_mw, &law);
        const double within_mw = gb_clamp(output_mw[i], 0, rated_mw);
        ranks[i] = rank_in(&law, within_mw);
        output_mw[i] = within_mw - gb_clamp(within_mw, law.mw[0], law.mw[law.points - 1]);
    }
}

gb_status gb_plan_ranked_powers(const gb_planner *planner, const int64_t *dates, size_t days,
                                double **power_mw, gb_error *error) {
    const gb_calendar *calendar;
    const gb_curve *curve;
    const gb_power_quantiles *today;
    double *output_mw, *forecast_mw, *ranks;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_curve(planner, &curve, error));
    GB_TRY(gb_plan_power_quantiles(planner, &today, error));
    GB_TRY(gb_plan_values_on(planner, "backtest.production", 1, dates, days, &output_mw, error));
    GB_TRY(
        gb_plan_values_on(planner, gb_plan_power_forecast_key(planner), 1, dates, days, &forecast_mw, error));
    const size_t periods = calendar->timing.periods, count = days * periods;
    const bool dressed = is_dressed(planner); /* whose ends are the past errors' own */
    GB_NEW(planner->arena, ranks, count, error);
    GB_NEW(planner->arena, *power_mw, count, error);
    if (dressed)
        GB_TRY(gb_plan_rank_errors(planner, forecast_mw, output_mw, count, ranks, error));
    else
        rank_in_quantiles(today, curve->rated_mw, count, forecast_mw, output_mw, ranks);
    for (size_t period = 0; period < periods; period++) {
        whole_law law;
        add_tails(today, today->mw + period * today->count, curve->rated_mw, &law);
        for (size_t i = period; i < count; i += periods)
            (*power_mw)[i] = gb_clamp(gb_interpolate(law.levels, law.mw, law.points, ranks[i]) +
                                          (dressed ? 0 : output_mw[i]),
                                      0, curve->rated_mw);
    }
    return GB_OK;
}

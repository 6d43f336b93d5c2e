#include "plan/forecast/history.h"

#include "base/numbers.h"
#include "plan/day/series.h"
#include "plan/forecast/dressing.h"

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

static gb_status make_quantiles(const gb_planner *planner, void *quantiles, gb_error *error) {
    const gb_curve *curve;
    gb_gate gate;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    if (gate.delivered)
        return take_columns(planner, "backtest.production", curve->rated_mw, quantiles, error);
    GB_TRY(warn_of_stale_production(planner, &gate, error));
    if (gb_study_given(&planner->study, "backtest.quantile_forecast"))
        return take_columns(planner, "backtest.quantile_forecast", curve->rated_mw, quantiles, error);
    return gb_plan_dress_point_forecast(planner, curve->rated_mw, quantiles, error);
}

gb_status gb_plan_power_quantiles(const gb_planner *planner, const gb_power_quantiles **quantiles,
                                  gb_error *error) {
    GB_PLAN_ONCE(planner, make_quantiles, quantiles, error);
}

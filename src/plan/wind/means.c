#include "plan/wind/means.h"

#include <math.h>

#include "base/persistence.h"
#include "plan/forecast/forecast.h"
#include "plan/wind/site.h"
#include "signal/source/power_map.h"

/* A period's mean power may miss the forecast's by this share of it, or of a tenth of the rated power. */
static const double POWER_TOLERANCE = 0.005;
/* Gusts from periods whose means are further off than this factor, and than this many m/s, get a warning. */
static const double FAR_FACTOR = 1.5, FAR_SPEED = 2;

/* The thesis's classes, and a trained generator's, are defined by their gusts in m/s. */
bool gb_plan_matches_gusts(const gb_planner *planner) {
    const gb_study *study = &planner->study;
    if (gb_study_given(study, "wind.model"))
        return false;
    const bool classes =
        gb_study_given(study, "wind.file") && gb_study_given(study, "wind.classes") &&
        (gb_study_form(study, "wind.classes") != GB_KEY_FLAG || gb_study_flag(study, "wind.classes"));
    return !classes && gb_study_is(study, "wind.gusts", "matched");
}

/* Few periods near a mean make the signals worth no more draws than that. */
static gb_status judge_pool(const gb_planner *planner, const gb_wind *wind, const gb_timing *timing,
                            gb_wind_set *set, gb_error *error) {
    const gb_gust_pool *pool = &set->gusts;
    bool far = false;
    for (size_t period = 0; period < timing->periods; period++) {
        const double speed = gb_wind_steady_speed(wind, gb_speed_law_at(&wind->mean_speed[period], 0));
        const size_t band = gb_gust_pool_band(pool, speed);
        const size_t size = gb_gust_pool_size(pool, band);
        double lent_speed = 0;
        for (size_t i = 0; i < size; i++)
            lent_speed += pool->mean_speed[pool->periods[pool->first[band] + i]] / (double)size;
        set->persistence = fmax(set->persistence, (double)set->signals / (double)size);
        far |= fabs(speed - lent_speed) > FAR_SPEED &&
               fmax(speed, lent_speed) > FAR_FACTOR * fmin(speed, lent_speed);
    }
    if (!far)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "wind set %s: the recording has hardly any period near the mean speed that it is moved "
        "to, so the gusts of the nearest are scaled in proportion. `wind.gusts: unscaled` keeps "
        "their m/s",
        set->name);
}

gb_status gb_plan_recorded_gusts(const gb_planner *planner, const gb_wind *wind, gb_wind_set *sets,
                                 gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    const gb_timing *timing = &calendar->timing;
    const bool matched = wind->mean_speed && gb_plan_matches_gusts(planner);
    for (gb_wind_set *set = sets; set < sets + wind->set_count; set++) {
        double *period_speed;
        double *signal_speed;
        GB_NEW(planner->arena, period_speed, set->signals * timing->periods, error);
        GB_NEW(planner->arena, signal_speed, set->signals, error);
        for (size_t i = 0; i < set->signals * timing->periods; i++) {
            period_speed[i] = gb_mean(set->recorded + i * timing->steps, timing->steps);
            signal_speed[i / timing->periods] += period_speed[i];
        }
        set->persistence = gb_series_persistence(signal_speed, set->signals);
        if (matched) {
            GB_TRY(gb_gust_pool_create(planner->arena, period_speed, set->signals * timing->periods,
                                       &set->gusts, error));
            GB_TRY(judge_pool(planner, wind, timing, set, error));
        }
    }
    return GB_OK;
}

static gb_status warn_of_missed_power(const gb_planner *planner, const gb_calendar *calendar,
                                      const gb_curve *curve, const gb_forecast *forecasts,
                                      const char *set_name, const double *expected_mw, gb_error *error) {
    size_t worst = 0;
    size_t missed = 0;
    double worst_share = 0;
    for (size_t period = 0; period < calendar->timing.periods; period++) {
        const double wanted_mw = forecasts[period].mean_power_mw;
        const double share = fabs(expected_mw[period] - wanted_mw) / fmax(wanted_mw, curve->rated_mw / 10);
        missed += share > POWER_TOLERANCE;
        worst = share > worst_share ? period : worst;
        worst_share = fmax(share, worst_share);
    }
    if (!missed)
        return GB_OK;
    gb_text when = {.arena = planner->arena};
    if (calendar->labels)
        gb_text_add(&when, " in %zu period%s, and at %s", missed, missed > 1 ? "s" : "",
                    calendar->labels[worst]);
    const double wanted_mw = forecasts[worst].mean_power_mw;
    return gb_input_log_warn(
        planner->log, error,
        "forecast: wind set %s cannot reach the forecast's mean power%s: it averages %.4g MW, not %.4g. %s",
        set_name, gb_text_string(&when), expected_mw[worst], wanted_mw,
        expected_mw[worst] < wanted_mw && gb_study_given(&planner->study, "turbine.availability")
            ? "Outages, lulls and the cut-out keep the plant below its highest powers at any mean speed: "
              "check turbine.availability"
        : expected_mw[worst] < wanted_mw
            ? "At this turbulence, lulls and the cut-out keep the turbine below its highest powers at any "
              "mean speed: use less turbulence"
            : "Steady wind gives no power between 0 and that at the cut-in speed: use some turbulence");
}

gb_status gb_plan_keep_forecast_power(const gb_planner *planner, const gb_wind *wind, gb_wind_set *sets,
                                      gb_error *error) {
    const gb_calendar *calendar;
    const gb_curve *curve;
    const gb_forecast *forecasts;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_curve(planner, &curve, error));
    GB_TRY(gb_plan_forecast(planner, &forecasts, error));
    for (size_t set = 0; set < wind->set_count && !isnan(forecasts->mean_power_mw); set++) {
        double expected_mw[GB_MAX_PERIODS];
        const gb_yield *yield;
        GB_TRY(gb_plan_site_yield(planner, wind, set, &yield, error));
        GB_TRY(gb_power_map_create(planner->arena, wind, &calendar->timing, curve, set, yield,
                                   &sets[set].power_map, expected_mw, error));
        GB_TRY(warn_of_missed_power(planner, calendar, curve, forecasts, sets[set].name, expected_mw, error));
    }
    return GB_OK;
}

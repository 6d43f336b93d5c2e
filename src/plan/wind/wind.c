#include "plan/wind/wind.h"

#include <math.h>
#include <string.h>

#include "learn/model_file.h"
#include "plan/blame.h"
#include "plan/day/gate.h"
#include "plan/forecast/forecast.h"
#include "plan/recording/power.h"
#include "plan/warnings.h"
#include "plan/wind/farm.h"
#include "plan/wind/means.h"
#include "plan/wind/sets.h"
#include "plan/wind/shares.h"
#include "plan/wind/site.h"
#include "signal/source/mean_power.h"

/* Of the errors of a day-ahead forecast an hour apart; docs/reference/curves-forecasts-wind.md has the
 * measurement. */
#define HOURLY_CORRELATION 0.8

gb_status gb_plan_forecast_means(const gb_planner *planner, gb_wind *wind, gb_error *error) {
    const gb_calendar *calendar;
    const gb_forecast *forecasts;
    gb_speed_law *laws;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_forecast(planner, &forecasts, error));
    GB_NEW(planner->arena, laws, calendar->timing.periods, error);
    for (size_t period = 0; period < calendar->timing.periods; period++)
        laws[period] = forecasts[period].law;
    wind->mean_speed = laws;
    if (!isnan(forecasts->mean_power_mw)) {
        const gb_curve *curve;
        GB_TRY(gb_plan_curve(planner, &curve, error));
        wind->cut_in = gb_curve_cut_in(curve);
        /* So the set of a histogram's own intensity gives that histogram back. */
        wind->gusts_follow_map = forecasts->histogram.bins;
    }
    if (calendar->timing.periods > 1) {
        const double period_h = gb_timing_period_h(&calendar->timing);
        const double apart_h = gb_wind_source(wind)->hourly ? fmax(period_h, 1) : period_h;
        wind->period_correlation =
            gb_study_given(&planner->study, "wind.period_correlation")
                ? pow(gb_study_number(&planner->study, "wind.period_correlation"), apart_h / period_h)
                : pow(HOURLY_CORRELATION, apart_h);
    }
    return GB_OK;
}

/* From a key that holds `recorded`, `forecast`, or speeds. */
static gb_status plan_means(const gb_planner *planner, const char *path, gb_wind *wind, gb_error *error) {
    const gb_study *study = &planner->study;
    if (gb_study_form(study, path) == GB_KEY_WORD) {
        if (!gb_study_is(study, path, "forecast"))
            return GB_OK;
        if (!gb_plan_has_forecast(planner))
            return GB_REFUSE_KEY(
                study, path, error,
                "there is no forecast to draw mean speeds from: add one, such as `forecast: {speed: {mean: "
                "9, std: 1.5}}`; with fixed bids, a speed in this key will do");
        return gb_plan_forecast_means(planner, wind, error);
    }
    const gb_calendar *calendar;
    const double *speeds;
    gb_speed_law *laws;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_per_period(planner, path, &speeds, error));
    GB_NEW(planner->arena, laws, calendar->timing.periods, error);
    for (size_t period = 0; period < calendar->timing.periods; period++)
        laws[period] = (gb_speed_law){.kind = GB_SPEED_NORMAL, .mean = speeds[period]};
    wind->mean_speed = laws;
    return GB_OK;
}

gb_status gb_plan_generator(const gb_planner *planner, const char *path, gb_wind *wind, gb_error *error) {
    const char *file = gb_study_text(&planner->study, path);
    const gb_calendar *calendar;
    const gb_generator *generator;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    const gb_status status = gb_generator_load(planner->arena, file, &calendar->timing, &generator, error);
    GB_TRY(gb_plan_blame(planner, path, status, error));
    wind->source = GB_FROM_LEARNED_MODEL;
    wind->model = generator;
    wind->model_bytes = generator->bytes;
    wind->generate = gb_generator_sample;
    return gb_input_log_checksum(planner->log, path, file, error);
}

static gb_status spectral_sets(const gb_planner *planner, gb_wind *wind, gb_wind_set *sets, gb_error *error) {
    const double *levels;
    gb_plan_spectrum(planner, wind);
    wind->source = gb_plan_uses_site(planner) ? GB_FROM_SITE : GB_FROM_SPECTRUM;
    if (wind->source == GB_FROM_SITE)
        GB_TRY(gb_plan_site(planner, &wind->site, error));
    if (gb_study_given(&planner->study, "wind.site")) {
        sets[wind->set_count++] =
            (gb_wind_set){.name = "site", .signals = gb_plan_signal_count(planner), .turbulence = NAN};
        return GB_OK;
    }
    /* A season is of one plant, which has no gusts unless the study says so. */
    static const double steady = 0;
    levels = &steady;
    wind->set_count = gb_plan_has_history(planner) && !gb_study_given(&planner->study, "wind.turbulence")
                          ? 1
                          : gb_study_numbers(&planner->study, "wind.turbulence", &levels);
    if (wind->set_count > GB_MAX_WIND_SETS)
        return GB_REFUSE_KEY(&planner->study, "wind.turbulence", error, "has %zu levels; the limit is %d",
                             wind->set_count, GB_MAX_WIND_SETS);
    for (size_t set = 0; set < wind->set_count; set++) {
        for (size_t earlier = 0; earlier < set; earlier++)
            if (levels[earlier] == levels[set])
                return GB_REFUSE_KEY(&planner->study, "wind.turbulence", error, "has %g twice", levels[set]);
        sets[set] = (gb_wind_set){.signals = gb_plan_signal_count(planner), .turbulence = levels[set]};
        GB_TRY(gb_string_format(planner->arena, &sets[set].name, error, "TI %.10g%%", 100 * levels[set]));
    }
    return GB_OK;
}

static gb_status learned_sets(const gb_planner *planner, gb_wind *wind, gb_wind_set *sets, gb_error *error) {
    GB_TRY(gb_plan_generator(planner, "wind.model", wind, error));
    wind->set_count = ((const gb_generator *)wind->model)->classes;
    for (size_t set = 0; set < wind->set_count; set++) {
        sets[set] =
            (gb_wind_set){.signals = gb_plan_signal_count(planner), .turbulence = NAN, .learned_class = set};
        GB_TRY(gb_string_format(planner->arena, &sets[set].name, error, "C%zu", set));
    }
    return GB_OK;
}

static gb_status shift_to_mean_power(const gb_planner *planner, const gb_wind *wind, gb_wind_set *sets,
                                     gb_error *error) {
    const gb_calendar *calendar;
    const gb_curve *curve;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_curve(planner, &curve, error));
    const double power_mw = gb_study_number(&planner->study, "wind.mean_power_mw");
    const gb_status status =
        gb_wind_shift_for_mean_power(wind, &calendar->timing, curve, power_mw, sets, error);
    return gb_plan_blame(planner, "wind.mean_power_mw", status, error);
}

static gb_status make_generated(const gb_planner *planner, gb_wind *wind, gb_error *error) {
    gb_wind_set *sets;
    GB_NEW(planner->arena, sets, GB_MAX_WIND_SETS, error);
    wind->sets = sets;
    GB_TRY((gb_study_given(&planner->study, "wind.model") ? learned_sets : spectral_sets)(planner, wind, sets,
                                                                                          error));
    GB_TRY(plan_means(planner, "wind.mean_speed", wind, error));
    if (gb_study_given(&planner->study, "wind.mean_power_mw"))
        return shift_to_mean_power(planner, wind, sets, error);
    return gb_study_is(&planner->study, "wind.mean_speed", "forecast")
               ? gb_plan_keep_forecast_power(planner, wind, sets, error)
               : GB_OK;
}

static gb_status make_recorded(const gb_planner *planner, gb_wind *wind, gb_error *error) {
    const gb_measured_sets *measured;
    gb_wind_set *sets;
    GB_TRY(gb_plan_measured_sets(planner, &measured, error));
    GB_NEW(planner->arena, sets, measured->bands.set_count, error);
    wind->source =
        gb_study_given(&planner->study, "wind.power") ? GB_FROM_RECORDED_POWER : GB_FROM_RECORDED_WIND;
    wind->set_count = measured->bands.set_count;
    wind->sets = memcpy(sets, measured->sets, wind->set_count * sizeof *sets);
    GB_TRY(plan_means(planner, "wind.deviations_about", wind, error));
    GB_TRY(gb_plan_recorded_gusts(planner, wind, sets, error));
    return gb_study_is(&planner->study, "wind.deviations_about", "forecast")
               ? gb_plan_keep_forecast_power(planner, wind, sets, error)
               : GB_OK;
}

/* With no curve, nothing may be given as a speed. */
static gb_status prepare_power(const gb_planner *planner, gb_wind *wind, gb_error *error) {
    const gb_study *study = &planner->study;
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    wind->mw_per_speed = gb_plan_mw_per_speed(planner);
    if (gb_study_form(study, "wind.deviations_about") != GB_KEY_WORD)
        return GB_REFUSE_KEY(
            study, "wind.deviations_about", error,
            "wind.power has no curve to turn a speed into power: write `forecast` or `recorded`");
    if (!gb_plan_has_forecast(planner))
        return GB_OK;
    const gb_forecast *forecasts;
    GB_TRY(gb_plan_forecast(planner, &forecasts, error));
    if (isnan(forecasts->mean_power_mw) || gb_study_given(study, "forecast.model"))
        return GB_REFUSE_KEY(study, "forecast", error,
                             "wind.power has no curve to turn a speed into power: give a forecast of power");
    return GB_OK;
}

static gb_status make_wind(const gb_planner *planner, void *part, gb_error *error) {
    gb_wind *wind = part;
    *wind = (gb_wind){.stream = GB_STREAM_OUT_OF_SAMPLE, .deviation_scale = 1};
    GB_TRY(gb_plan_check_generator(planner, error));
    if (gb_study_given(&planner->study, "wind.power"))
        GB_TRY(prepare_power(planner, wind, error));
    else if (!gb_plan_uses_site(planner))
        wind->deviation_scale = gb_plan_farm_smoothing(planner);
    GB_TRY(gb_plan_outages(planner, &wind->outages, error));
    GB_TRY((gb_plan_recorded_section(planner) ? make_recorded : make_generated)(planner, wind, error));
    return gb_plan_warn_of_wind(planner, wind, error);
}

gb_status gb_plan_unseeded_wind(const gb_planner *planner, const gb_wind **wind, gb_error *error) {
    GB_PLAN_ONCE(planner, make_wind, wind, error);
}

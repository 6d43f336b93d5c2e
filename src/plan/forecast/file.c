/* Forecasts from the numbers that a file gives. */
#include "input/forecast/file.h"

#include <math.h>

#include "input/keys/file.h"
#include "plan/blame.h"
#include "plan/forecast/source.h"

/* P90 is often the value exceeded nine times in ten: quantiles that fall are read that way. */
static gb_status mirror_levels(gb_arena *arena, const double **levels, size_t count, gb_error *error) {
    double *mirrored;
    GB_NEW(arena, mirrored, count, error);
    for (size_t i = 0; i < count; i++)
        mirrored[i] = 1 - (*levels)[count - 1 - i];
    *levels = mirrored;
    return GB_OK;
}

/* Quantiles that cross are sorted, with a warning. */
static gb_status from_quantiles(const gb_forecast_job *job, gb_forecast_quantity quantity,
                                const gb_given_period *given, gb_forecast *forecast, gb_error *error) {
    const gb_planner *planner = job->planner;
    const double *levels = given->levels;
    const size_t count = given->count;
    double rise = 0;
    double fall = 0;
    double *values;
    GB_TRY(gb_plan_bound_values(job, quantity, given->values, count, &values, error));
    for (size_t i = 1; i < count; i++) {
        rise += fmax(values[i] - values[i - 1], 0);
        fall += fmax(values[i - 1] - values[i], 0);
    }
    if (fall > rise)
        GB_TRY(mirror_levels(planner->arena, &levels, count, error));
    if (rise > 0 && fall > 0)
        GB_TRY(gb_input_log_warn(
            planner->log, error,
            "forecast.file: quantiles cross, and were sorted. If the columns are scenarios, "
            "name them s1, s2 and so on"));
    else if (fall > 0)
        GB_TRY(gb_input_log_note(planner->log, "forecast", error,
                                 "the quantiles fall, so their levels are "
                                 "taken as chances of being exceeded"));
    gb_sort(values, count);
    return gb_forecast_from_quantiles(planner->arena, job->curve, quantity, levels, values, count, job->sizes,
                                      forecast, error);
}

static gb_status from_period(const gb_forecast_job *job, const gb_forecast_file *file, size_t period,
                             gb_error *error) {
    const gb_forecast_quantity quantity =
        file->quantity == GB_QUANTITY_SPEED ? GB_FORECAST_SPEED : GB_FORECAST_POWER;
    const gb_given_period *given = &file->periods[period];
    gb_forecast *forecast = &job->forecasts[period];
    if (file->kind == GB_GIVEN_NORMAL) {
        const gb_speed_law law = {.kind = GB_SPEED_NORMAL, .mean = given->values[0], .std = given->values[1]};
        return gb_forecast_from_law(file->arena, job->curve, &law, job->sizes, forecast, error);
    }
    if (file->kind == GB_GIVEN_BINS)
        return gb_plan_histogram(job, given->values, given->probability, given->count, forecast, error);
    if (file->kind == GB_GIVEN_QUANTILES)
        return from_quantiles(job, quantity, given, forecast, error);
    return gb_plan_scenarios(job, quantity, given->values, given->probability, given->count, forecast, error);
}

/* Tells the log what the finished forecasts were made from. */
static gb_status note(const gb_forecast_job *job, const gb_forecast_file *file, gb_error *error) {
    static const char *const items[] = {"scenario", "quantile", "bin"};
    const size_t count = file->periods[0].count;
    double highest_mw = 0;
    for (size_t period = 0; period < file->period_count; period++) {
        const gb_scenarios *scenarios = &job->forecasts[period].scenarios;
        highest_mw = fmax(highest_mw, scenarios->power_mw[scenarios->count - 1]);
    }
    const bool like_speeds = highest_mw > 2 && highest_mw < 40;
    if (file->quantity_assumed && (like_speeds || highest_mw < job->curve->rated_mw / 20))
        GB_TRY(gb_input_log_warn(file->log, error,
                                 "forecast.file names no unit, and is taken as powers up to %.3g MW. Set "
                                 "forecast.unit, such as kW or m/s",
                                 highest_mw));
    if (file->kind == GB_GIVEN_SCENARIOS && count == 1 && file->has_time)
        GB_TRY(gb_input_log_warn(
            file->log, error,
            "forecast.file gives one value for each period, which counts as certain, so the risk leaves out "
            "the forecast's error. Give quantiles or scenarios for real bids"));
    const size_t kept = job->forecasts[0].scenarios.count;
    return gb_input_log_note(file->log, "forecast", error, "%s has %zu %s%s of %s; %zu scenario%s kept",
                             file->period_count > 1 ? "the first period" : "the file", count,
                             items[file->kind], count == 1 ? "" : "s",
                             file->quantity == GB_QUANTITY_SPEED ? "speed" : "power", kept,
                             kept == 1 ? "" : "s");
}

gb_status gb_plan_forecast_file(const gb_forecast_job *job, gb_error *error) {
    const gb_calendar *calendar = job->calendar;
    gb_forecast_file file = {.arena = job->planner->arena,
                             .log = job->planner->log,
                             .study = &job->planner->study,
                             .period_count = calendar->timing.periods,
                             .period_s = GB_HOUR_S * gb_timing_period_h(&calendar->timing),
                             .start_s = calendar->start_s,
                             .rated_mw = job->curve->rated_mw,
                             .dated = calendar->day,
                             .zone = calendar->zone};
    GB_TRY(gb_source_from_study(file.arena, file.study, "forecast", &file.source, error));
    file.source.assumed_timezone = calendar->timezone;
    GB_TRY(gb_forecast_file_read(&file, error));
    for (size_t period = 0; period < file.period_count; period++) {
        gb_status status = GB_OK;
        if (period && file.periods[period].values == file.periods[period - 1].values)
            job->forecasts[period] = job->forecasts[period - 1];
        else
            status = from_period(job, &file, period, error);
        if (status != GB_OK)
            gb_error_prefix(error, "%s", file.periods[period].place);
        GB_TRY(gb_plan_blame(job->planner, "forecast.file", status, error));
    }
    return file.kind == GB_GIVEN_NORMAL ? GB_OK : note(job, &file, error);
}

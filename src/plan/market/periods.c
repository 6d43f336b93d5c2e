#include "plan/market/periods.h"

#include <math.h>

#include "plan/blame.h"

size_t gb_plan_divide(double whole, double part) {
    const double times = round(whole / part);
    return times < 1e15 && fabs(times * part - whole) <= 1e-9 * whole ? (size_t)times : 0;
}

gb_status gb_plan_timing(const gb_planner *planner, gb_timing *timing, gb_error *error) {
    const gb_study keys = gb_study_at(&planner->study, "market");
    const gb_study *market = &keys;
    const double period_min = gb_study_number(market, "period_min");
    const double imbalance_min = gb_study_number_or(market, "imbalance_min", period_min);
    timing->step_s = gb_study_number(market, "reserve_step_s");
    timing->intervals = gb_plan_divide(period_min, imbalance_min);
    if (!timing->intervals)
        return GB_REFUSE_KEY(
            market, "imbalance_min", error,
            "%g min does not divide period_min (%g): a period holds whole imbalance intervals", imbalance_min,
            period_min);
    const size_t steps = gb_plan_divide(60 * imbalance_min, timing->step_s);
    if (!steps)
        return GB_REFUSE_KEY(market, "reserve_step_s", error,
                             "%g s does not divide imbalance_min (%g): an interval holds whole reserve steps",
                             timing->step_s, imbalance_min);
    timing->steps = steps * timing->intervals;
    if (timing->steps > GB_MAX_STEPS)
        return GB_REFUSE_KEY(market, "reserve_step_s", error,
                             "%g s makes %zu steps in a period, and the limit is %d: take a longer step",
                             timing->step_s, timing->steps, GB_MAX_STEPS);
    return GB_OK;
}

/* From the study as written, or else a sweep of prices could not share its signals. */
static gb_status count_listed_periods(const gb_study *market, size_t *periods, gb_error *error) {
    static const char *const prices[] = {
        "energy_price",     "reserve_price",          "shortfall_penalty",
        "activation_price", "activation_penalty",     "down_activation_price",
        "premium_price",    "activation_limit_price", "procured_mw"};
    const gb_study written = gb_study_unswept(market);
    *periods = 1;
    for (size_t i = 0; i < GB_COUNT(prices); i++) {
        *periods = gb_size_max(*periods, gb_study_length(&written, prices[i]));
        if (*periods > GB_MAX_PERIODS)
            return GB_REFUSE_KEY(market, prices[i], error,
                                 "has %zu values, and a study has at most %d periods", *periods,
                                 GB_MAX_PERIODS);
    }
    return GB_OK;
}

static gb_status read_day(const gb_planner *planner, const gb_study *market, gb_calendar *calendar,
                          gb_error *error) {
    int64_t day = planner->day ? planner->day->date : 0;
    if (!planner->day)
        GB_TRY(gb_study_blame_status(market, "day", gb_day_parse(gb_study_text(market, "day"), &day, error),
                                     error));
    calendar->date = day;
    GB_TRY(gb_string_format(planner->arena, &calendar->day, error, "%s", gb_day_format(day).text));
    calendar->start_s = gb_day_start_s(calendar->zone, day);
    const double day_h = (gb_day_start_s(calendar->zone, day + 1) - calendar->start_s) / GB_HOUR_S;
    const double period_h = gb_timing_period_h(&calendar->timing);
    calendar->timing.periods = gb_plan_divide(day_h, period_h);
    if (!calendar->timing.periods)
        return GB_REFUSE_KEY(market, "period_min", error, "%g min does not divide the %g hours of %s",
                             60 * period_h, day_h, calendar->day);
    if (calendar->timing.periods > GB_MAX_PERIODS)
        return GB_REFUSE_KEY(market, "period_min", error,
                             "%g min makes %zu periods in a day, and the limit is %d", 60 * period_h,
                             calendar->timing.periods, GB_MAX_PERIODS);
    return GB_OK;
}

static gb_status label_periods(gb_arena *arena, gb_calendar *calendar, gb_error *error) {
    const char **labels;
    GB_NEW(arena, labels, calendar->timing.periods, error);
    calendar->labels = labels;
    for (size_t period = 0; period < calendar->timing.periods; period++) {
        const double start_s = gb_calendar_period_start_s(calendar, period);
        const long minutes = lround(start_s / 60);
        const gb_time_text time = gb_time_format(calendar->zone, start_s);
        /* ISO 8601 without its seconds. */
        GB_TRY(
            calendar->day
                ? gb_string_format(arena, &labels[period], error, "%.16s%s", time.text, time.text + 19)
                : gb_string_format(arena, &labels[period], error, "%02ld:%02ld", minutes / 60, minutes % 60));
    }
    return GB_OK;
}

static gb_status make_calendar(const gb_planner *planner, void *part, gb_error *error) {
    gb_calendar *calendar = part;
    const gb_study market = gb_study_at(&planner->study, "market");
    GB_TRY(gb_plan_timing(planner, &calendar->timing, error));
    calendar->timezone = gb_study_text(&market, "timezone");
    if (planner->day)
        calendar->zone = planner->day->zone;
    else
        GB_TRY(gb_plan_blame(planner, "market.timezone",
                             gb_zone_load(planner->arena, calendar->timezone, &calendar->zone, error),
                             error));
    if (planner->day || gb_study_given(&market, "day"))
        GB_TRY(read_day(planner, &market, calendar, error));
    else if (gb_study_given(&market, "periods"))
        calendar->timing.periods = gb_study_size(&market, "periods");
    else
        GB_TRY(count_listed_periods(&market, &calendar->timing.periods, error));
    return calendar->timing.periods > 1 ? label_periods(planner->arena, calendar, error) : GB_OK;
}

gb_status gb_plan_clock(const gb_planner *planner, const gb_calendar **calendar, gb_error *error) {
    GB_PLAN_ONCE(planner, make_calendar, calendar, error);
}

/* Whatever asks for the date is made anew for each day. */
static gb_status make_dated_calendar(const gb_planner *planner, void *part, gb_error *error) {
    gb_study_note_day(&planner->study);
    return make_calendar(planner, part, error);
}

gb_status gb_plan_calendar(const gb_planner *planner, const gb_calendar **calendar, gb_error *error) {
    GB_PLAN_ONCE(planner, make_dated_calendar, calendar, error);
}

static gb_status refuse_length(const gb_planner *planner, const gb_calendar *calendar, const char *path,
                               size_t length, size_t per_period, gb_error *error) {
    const size_t periods = calendar->timing.periods;
    gb_text text = {.arena = planner->arena};
    gb_text_add(&text, "has %zu values, but %s has %zu period%s of %g min", length,
                calendar->day ? calendar->day : "the study", periods, periods > 1 ? "s" : "",
                60 * gb_timing_period_h(&calendar->timing));
    if (per_period > 1)
        gb_text_add(&text, " and %zu imbalance intervals", periods * per_period);
    return GB_REFUSE_KEY(
        &planner->study, path, error, "%s: give one value for each, or %s", gb_text_string(&text),
        periods > 1 ? "a single one" : "set market.periods or market.day; to compare values, sweep them");
}

gb_status gb_plan_spread(const gb_planner *planner, const char *path, size_t per_period,
                         const double **values, gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    const size_t periods = calendar->timing.periods;
    const size_t count = periods * per_period;
    const size_t periods_an_hour = gb_plan_divide(1, gb_timing_period_h(&calendar->timing));
    const double *listed;
    const size_t length = gb_study_numbers(&planner->study, path, &listed);
    if (length != 1 && length != periods && length != count &&
        (!length || length * periods_an_hour != periods))
        return refuse_length(planner, calendar, path, length, per_period, error);
    double *spread;
    GB_NEW(planner->arena, spread, count, error);
    for (size_t i = 0; i < count; i++) {
        spread[i] = listed[i * length / count];
        if (isnan(spread[i]))
            return GB_REFUSE_KEY(&planner->study, path, error, "a list for the periods holds only numbers");
    }
    *values = spread;
    return GB_OK;
}

gb_status gb_plan_per_period(const gb_planner *planner, const char *path, const double **values,
                             gb_error *error) {
    return gb_plan_spread(planner, path, 1, values, error);
}

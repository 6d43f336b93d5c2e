#include "plan/day/past_days.h"

#include <math.h>
#include <string.h>

enum { USUAL_DAYS = 60 };
static const char days_key[] = "market.price_history_days";

typedef struct {
    const gb_calendar *calendar;
    gb_series known[GB_MAX_PAST_SERIES];
    int64_t first_date, last_date; /* that every series reaches */
} look_back;

/* Fills [period][per_period][column] at the delivery day's times on the clock. False if there is a gap. */
static bool take_values(const gb_calendar *calendar, const gb_series *known, size_t per_period, int64_t date,
                        double *values) {
    const size_t parts = calendar->timing.periods * per_period;
    const double step_s = gb_calendar_period_s(calendar) / (double)per_period;
    const double start_s = gb_day_start_s(calendar->zone, date);
    /* Unless a clock changes, the parts follow evenly, which spares looking each one up. */
    const bool even = date == calendar->date ||
                      (gb_day_start_s(calendar->zone, date + 1) - start_s == GB_DAY_S &&
                       gb_day_start_s(calendar->zone, calendar->date + 1) - calendar->start_s == GB_DAY_S);
    bool whole = true;
    for (size_t part = 0; part < parts; part++) {
        double from_s = start_s + (double)part * step_s;
        if (!even) {
            const gb_local_time clock =
                gb_time_local(calendar->zone, calendar->start_s + (double)part * step_s);
            from_s =
                gb_day_time_s(calendar->zone, date, clock.hour + clock.minute / 60.0 + clock.second / 3600.0);
        }
        for (size_t column = 0; column < known->column_count; column++, values++) {
            *values = gb_series_mean(known, column, from_s, from_s + step_s);
            whole = whole && !isnan(*values);
        }
    }
    return whole;
}

/* Leaves the day out if some series has a gap on it. */
static void take_day(const look_back *look, int64_t date, gb_past_days *past) {
    for (size_t i = 0; i < past->series_count; i++) {
        const gb_past_series *series = &past->series[i];
        const size_t count =
            look->calendar->timing.periods * series->per_period * look->known[i].column_count;
        if (!take_values(look->calendar, &look->known[i], series->per_period, date,
                         series->values + past->days * count))
            return;
    }
    past->dates[past->days++] = date;
}

/* A mean does no harm to a price that is only paid. It hides the extremes at which a plant acts. */
static gb_status tell_of_averaging(const gb_planner *planner, const char *path, double row_min,
                                   double over_min, gb_error *error) {
    const gb_study *study = &planner->study;
    const bool calls = strstr(path, ".regulating_price");
    const bool curtails = gb_study_flag(study, "market.curtail") &&
                          (strstr(path, ".imbalance_price") || strstr(path, ".surplus_price"));
    if ((!calls && !curtails) || gb_study_given(study, "market.imbalance_min"))
        return gb_input_log_note(planner->log, path, error,
                                 "the file's prices for %g min are averaged over %g min", row_min, over_min);
    return gb_input_log_warn(
        planner->log, error,
        "%s: the file's prices for %g min are averaged over %g min, which changes when %s: "
        "set market.imbalance_min to the market's interval",
        path, row_min, over_min, calls ? "reserve is called" : "the plant curtails");
}

static gb_status add_series(const gb_planner *planner, size_t days, gb_past_series *series, size_t place,
                            look_back *look, gb_error *error) {
    const gb_calendar *calendar = look->calendar;
    const size_t parts = calendar->timing.periods * series->per_period;
    const double step_s = gb_calendar_period_s(calendar) / (double)series->per_period;
    gb_series *known = &look->known[place];
    GB_TRY(gb_plan_known_series(planner, series->path, known, error));
    if (!known->dated && !gb_plan_has_history(planner))
        return GB_REFUSE_KEY(&planner->study, series->path, error,
                             "the file has no dates, so it holds no history for %s: give one with dates",
                             days_key);
    if (known->step_s < step_s * (1 - 1e-9) && strstr(series->path, "market."))
        GB_TRY(tell_of_averaging(planner, series->path, known->step_s / 60, step_s / 60, error));
    if (!known->rows) {
        look->first_date = INT64_MAX;
    } else if (isfinite(known->step_s)) {
        const int64_t first = gb_time_local(calendar->zone, known->start_s[0]).day_number;
        const int64_t last = gb_time_local(calendar->zone, known->end_s[known->rows - 1]).day_number;
        look->first_date = first > look->first_date ? first : look->first_date;
        look->last_date = last < look->last_date ? last : look->last_date;
    }
    GB_NEW(planner->arena, series->values, days * parts * known->column_count, error);
    return GB_OK;
}

static gb_status refuse_too_few(const gb_planner *planner, const gb_past_days *past, size_t wanted,
                                int64_t last_date, gb_error *error) {
    const char *has = past->series_count > 1 ? " and the prices beside it have" : " has";
    if (past->needs_all)
        return GB_REFUSE_KEY(
            &planner->study, days_key, error,
            "is %zu, but %s%s %zu whole day%s up to %s, the last before gate closure: %s", wanted,
            past->series->path, has, past->days, past->days == 1 ? "" : "s", gb_day_format(last_date).text,
            past->days ? "lower it, or give a longer history" : "give files that begin earlier");
    return GB_REFUSE_KEY(
        &planner->study, past->series->path, error,
        "is not known at the gate closure, and the file%s no whole day up to %s to expect it "
        "from: give files that begin earlier, or a forecast of your own as a number or a list",
        has, gb_day_format(last_date).text);
}

gb_status gb_plan_past_days(const gb_planner *planner, gb_past_days *past, gb_error *error) {
    gb_gate gate;
    look_back look = {.first_date = INT64_MIN};
    GB_TRY(gb_plan_gate(planner, &gate, error));
    GB_TRY(gb_plan_calendar(planner, &look.calendar, error));
    const size_t wanted =
        gate.delivered ? 1 : (size_t)gb_study_number_or(&planner->study, days_key, USUAL_DAYS);
    const int64_t last_date = look.calendar->date - (gate.delivered ? 0 : GB_DAYS_BEFORE_DELIVERY);
    look.last_date = last_date;
    for (size_t i = 0; i < past->series_count; i++)
        GB_TRY(add_series(planner, wanted, &past->series[i], i, &look, error));
    GB_NEW(planner->arena, past->dates, wanted, error);
    for (int64_t date = look.last_date; past->days < wanted && date >= look.first_date; date--)
        take_day(&look, date, past);
    if (past->days < (past->needs_all ? wanted : 1))
        return refuse_too_few(planner, past, wanted, last_date, error);
    const int64_t latest = past->dates[0], earliest = past->dates[past->days - 1];
    if (past->quiet)
        return GB_OK;
    if (last_date - latest > GB_STALE_AFTER_DAYS)
        GB_TRY(gb_input_log_warn(planner->log, error,
                                 "%s: its last whole day is %s, long before gate closure, so the prices that "
                                 "are expected from it may be out of date",
                                 past->series->path, gb_day_format(latest).text));
    return gb_input_log_note(planner->log, past->series->path, error,
                             "a history of %zu whole days from %s to %s", past->days,
                             gb_day_format(earliest).text, gb_day_format(latest).text);
}

gb_status gb_plan_values_on(const gb_planner *planner, const char *path, size_t per_period,
                            const int64_t *dates, size_t days, double **values, gb_error *error) {
    const gb_calendar *calendar;
    gb_series known;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_known_series(planner, path, &known, error));
    const size_t count = calendar->timing.periods * per_period * known.column_count;
    GB_NEW(planner->arena, *values, days * count, error);
    for (size_t day = 0; day < days; day++)
        (void)take_values(calendar, &known, per_period, dates[day], *values + day * count);
    return GB_OK;
}

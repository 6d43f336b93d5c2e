#include "plan/day/past_days.h"

#include <math.h>

enum { USUAL_DAYS = 60 };
static const char days_key[] = "market.price_history_days";

typedef struct {
    const gb_calendar *calendar;
    gb_series known[GB_MAX_PAST_SERIES];
    double *clock_h[GB_MAX_PAST_SERIES]; /* [part] of the delivery day */
    int64_t first_date, last_date;       /* that every series reaches */
} look_back;

/* False if some series has a gap on that day. */
static bool take_day(const look_back *look, int64_t date, gb_past_days *past) {
    const gb_calendar *calendar = look->calendar;
    for (size_t i = 0; i < past->series_count; i++) {
        const size_t parts = calendar->timing.periods * past->series[i].per_period;
        const double step_s = gb_calendar_period_s(calendar) / (double)past->series[i].per_period;
        double *values = past->series[i].values + past->days * parts;
        for (size_t part = 0; part < parts; part++) {
            const double from_s = date == calendar->date
                                      ? calendar->start_s + (double)part * step_s
                                      : gb_day_time_s(calendar->zone, date, look->clock_h[i][part]);
            values[part] = gb_series_mean(&look->known[i], 0, from_s, from_s + step_s);
            if (isnan(values[part]))
                return false;
        }
    }
    past->days++;
    return true;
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
    if (known->step_s < step_s * (1 - 1e-9))
        GB_TRY(gb_input_log_note(planner->log, series->path, error,
                                 "the file's prices for %g min are averaged over %g min", known->step_s / 60,
                                 step_s / 60));
    if (!known->rows) {
        look->first_date = INT64_MAX;
    } else if (isfinite(known->step_s)) {
        const int64_t first = gb_time_local(calendar->zone, known->start_s[0]).day_number;
        const int64_t last = gb_time_local(calendar->zone, known->end_s[known->rows - 1]).day_number;
        look->first_date = first > look->first_date ? first : look->first_date;
        look->last_date = last < look->last_date ? last : look->last_date;
    }
    GB_NEW(planner->arena, series->values, days * parts, error);
    GB_NEW(planner->arena, look->clock_h[place], parts, error);
    for (size_t part = 0; part < parts; part++) {
        const gb_local_time clock = gb_time_local(calendar->zone, calendar->start_s + (double)part * step_s);
        look->clock_h[place][part] = clock.hour + clock.minute / 60.0 + clock.second / 3600.0;
    }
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
    int64_t earliest = 0, latest = 0;
    for (int64_t date = look.last_date; past->days < wanted && date >= look.first_date; date--)
        if (take_day(&look, date, past)) {
            earliest = date;
            latest = past->days == 1 ? date : latest;
        }
    if (past->days < (past->needs_all ? wanted : 1))
        return refuse_too_few(planner, past, wanted, last_date, error);
    if (last_date - latest > GB_STALE_AFTER_DAYS)
        GB_TRY(gb_input_log_warn(planner->log, error,
                                 "%s: its last whole day is %s, long before gate closure, so the prices that "
                                 "are expected from it may be out of date",
                                 past->series->path, gb_day_format(latest).text));
    return gb_input_log_note(planner->log, past->series->path, error,
                             "a history of %zu whole days from %s to %s", past->days,
                             gb_day_format(earliest).text, gb_day_format(latest).text);
}

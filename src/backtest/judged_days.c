#include "backtest/judged_days.h"

#include "backtest/plan_history.h"
#include "base/numbers.h"
#include "plan/forecast/history.h"
#include "plan/pool/plants.h"

enum { DEFAULT_TRAINING_DAYS = 30 };

/* GB_HISTORY_TRACKS if the day is complete. */
static gb_track_name missing_track(const gb_history *history, size_t day) {
    gb_track_name name = 0;
    while (name < GB_HISTORY_TRACKS &&
           (history->tracks[name].width == 0 || gb_history_covers(history, name, &history->days[day])))
        name++;
    return name;
}

/* Leaves `day` alone if the key is not given. */
static gb_status read_day(const gb_study *study, const char *key, const gb_history *history, size_t *day,
                          gb_error *error) {
    if (!gb_study_given(study, key))
        return GB_OK;
    int64_t date = 0;
    if (gb_day_parse(gb_study_text(study, key), &date, error) != GB_OK) {
        gb_study_blame(study, key, error);
        return GB_BAD_INPUT;
    }
    const int64_t first = history->days[0].date;
    const int64_t last = history->days[history->day_count - 1].date;
    if (date < first || date > last)
        return GB_REFUSE_KEY(study, key, error, "%s is outside the history, which runs from %s to %s",
                             gb_day_format(date).text, gb_day_format(first).text, gb_day_format(last).text);
    *day = (size_t)(date - first);
    return GB_OK;
}

/* The number of days if there is none. `lacking` is the last track that an earlier day lacks. */
static size_t first_complete_day(const gb_history *history, gb_track_name *lacking) {
    size_t first = 0;
    for (; first < history->day_count && missing_track(history, first) < GB_HISTORY_TRACKS; first++)
        *lacking = missing_track(history, first) > *lacking ? missing_track(history, first) : *lacking;
    return first;
}

static gb_status read_span(const gb_study *study, gb_backtest_case *study_case, gb_error *error) {
    const gb_history *history = study_case->history;
    gb_track_name lacking = 0;
    size_t first = first_complete_day(history, &lacking);
    if (first == history->day_count)
        return GB_REFUSE_KEY(study, gb_track_key(study, lacking), error,
                             "no day is complete in this file and the others: each needs values from "
                             "midnight to midnight in %s",
                             gb_zone_name(history->zone));
    first += DEFAULT_TRAINING_DAYS;
    GB_TRY(read_day(study, "backtest.start", history, &first, error));
    size_t last = history->day_count - 1;
    while (last > first && missing_track(history, last) < GB_HISTORY_TRACKS)
        last--;
    GB_TRY(read_day(study, "backtest.end", history, &last, error));
    if (first > last)
        return GB_REFUSE_KEY(study, "backtest.start", error,
                             "the first day to judge, %s, is after the last, %s%s",
                             gb_day_format(history->days[0].date + (int64_t)first).text,
                             gb_day_format(history->days[last].date).text,
                             gb_study_given(study, "backtest.start") ? "" : ": give an earlier start");
    study_case->first_day = first;
    study_case->end_day = last + 1;
    return GB_OK;
}

/* Why a day is left out. */
typedef enum { BEGINS_LATE, HAS_GAP, TOO_YOUNG, REASONS } reason;

typedef struct {
    const char *key;
    size_t plant; /* whose key it is in a pool, from 1; else 0 */
    reason why;
    size_t days;
    int64_t first_date, begins_date;
} left_out;

/* The first day on which a track is whole. */
static size_t first_whole_day(const gb_history *history, gb_track_name name) {
    size_t day = 0;
    while (day < history->day_count && !gb_history_covers(history, name, &history->days[day]))
        day++;
    return day;
}

static gb_status tell_of_left_out(const gb_planner *planner, const gb_backtest_case *study_case,
                                  left_out left, gb_error *error) {
    const gb_planner owner = left.plant ? gb_plan_of_plant(planner, left.plant - 1) : *planner;
    const gb_study at = gb_study_at(&owner.study, left.key);
    const char *key;
    GB_TRY(gb_string_format(
        planner->arena, &key, error, "%s%s%s%s", gb_study_as_written(&at).path, left.plant ? " (plant " : "",
        left.plant ? gb_plan_plant_name(planner, left.plant - 1) : "", left.plant ? ")" : ""));
    const reason why = left.why;
    const gb_time_text date = gb_day_format(left.first_date);
    const char *are = left.days == 1 ? " is" : "s are";
    if (study_case->judged_days == 0 && why == TOO_YOUNG)
        return GB_REFUSE_KEY(
            &at, "", error,
            "too little of it is known on any day up to the last: give a history that begins earlier");
    if (study_case->judged_days == 0)
        return GB_REFUSE_KEY(&at, "", error,
                             "values are missing on %s, and no day from backtest.start on is complete",
                             date.text);
    if (why == BEGINS_LATE)
        return gb_input_log_warn(planner->log, error,
                                 "%s begins late, on %s: %zu day%s left out for missing values, first %s",
                                 key, gb_day_format(left.begins_date).text, left.days, are, date.text);
    return gb_input_log_warn(
        planner->log, error, "%s: %zu day%s left out %s, first %s", key, left.days, are,
        why == HAS_GAP ? "for missing values" : "since too little of its past is known by then", date.text);
}

/* The first plant of a pool whose series lacks some of the day. */
static gb_status blame_plant(const gb_planner *planner, const gb_history *history, size_t day,
                             gb_track_name name, left_out *left, gb_error *error) {
    const double from_s = gb_history_time_s(history, history->days[day].first);
    const double to_s = gb_history_time_s(history, history->days[day].first + history->days[day].periods);
    for (size_t index = 0; !left->plant && index < gb_plan_plant_count(planner); index++) {
        const gb_planner plant = gb_plan_of_plant(planner, index);
        const gb_key_series *whole;
        const char *key =
            name == GB_HISTORY_QUANTILE_FORECAST ? gb_plan_power_forecast_key(&plant) : left->key;
        GB_TRY(gb_plan_whole_series(&plant, key, &whole, error));
        for (size_t column = 0; column < whole->series.column_count; column++)
            left->plant =
                isnan(gb_series_mean(&whole->series, column, from_s, to_s)) ? index + 1 : left->plant;
        left->key = left->plant ? key : left->key;
    }
    return GB_OK;
}

/* Its key is NULL if the day can be judged. */
static gb_status why_left_out(const gb_planner *planner, const gb_backtest_case *study_case, size_t day,
                              left_out *left, gb_error *error) {
    const gb_history *history = study_case->history;
    const gb_track_name name = missing_track(history, day);
    *left = (left_out){.first_date = history->days[day].date};
    if (name < GB_HISTORY_TRACKS) {
        const size_t begins = first_whole_day(history, name);
        left->key = gb_track_key(&planner->study, name);
        left->why = day < begins ? BEGINS_LATE : HAS_GAP;
        left->begins_date = history->days->date + (int64_t)begins;
        if ((name == GB_HISTORY_PRODUCTION || name == GB_HISTORY_POINT_FORECAST ||
             name == GB_HISTORY_QUANTILE_FORECAST) &&
            gb_plan_is_pool(planner))
            GB_TRY(blame_plant(planner, history, day, name, left, error));
    } else if (study_case->settings.season) {
        gb_day_lack lack;
        GB_TRY(gb_season_lacks(study_case->settings.season, day, &lack, error));
        left->key = lack.key;
        left->plant = lack.plant;
        left->why = lack.too_young ? TOO_YOUNG : HAS_GAP;
    }
    return GB_OK;
}

static gb_status find_judged_days(const gb_planner *planner, bool tells, gb_backtest_case *study_case,
                                  gb_error *error) {
    const gb_history *history = study_case->history;
    bool *judged = NULL;
    left_out *groups = NULL;
    size_t group_count = 0, group_capacity = 0;
    GB_NEW(planner->arena, judged, history->day_count, error);
    study_case->judged = judged;
    for (size_t day = study_case->first_day; day < study_case->end_day; day++) {
        left_out left;
        GB_TRY(why_left_out(planner, study_case, day, &left, error));
        judged[day] = !left.key;
        study_case->judged_days += judged[day];
        study_case->judged_periods += judged[day] ? history->days[day].periods : 0;
        if (judged[day])
            continue;
        size_t group = 0;
        while (group < group_count && (groups[group].key != left.key || groups[group].plant != left.plant ||
                                       groups[group].why != left.why))
            group++;
        GB_RESERVE(planner->arena, groups, group_capacity, group + 1, error);
        if (group == group_count)
            groups[group_count++] = left;
        groups[group].days++;
    }
    for (reason why = REASONS; tells && why-- > 0;)
        for (size_t group = 0; group < group_count; group++)
            if (groups[group].why == why)
                GB_TRY(tell_of_left_out(planner, study_case, groups[group], error));
    return GB_OK;
}

/* Without backtest.start, a late forecast would silently shorten the replay. */
static gb_status warn_of_late_forecast(const gb_planner *planner, const gb_backtest_case *study_case,
                                       gb_error *error) {
    const gb_history *history = study_case->history;
    const size_t produced = first_whole_day(history, GB_HISTORY_PRODUCTION);
    for (gb_track_name name = GB_HISTORY_POINT_FORECAST; name < GB_HISTORY_TRACKS; name++) {
        const size_t begins = history->tracks[name].width ? first_whole_day(history, name) : 0;
        if (begins > produced + 1 && !gb_study_given(&planner->study, "backtest.start"))
            GB_TRY(gb_input_log_warn(
                planner->log, error,
                "%s begins late, on %s, %zu days after the production, so judging begins on %s",
                gb_track_key(&planner->study, name), gb_day_format(history->days[begins].date).text,
                begins - produced, gb_day_format(history->days[study_case->first_day].date).text));
    }
    return GB_OK;
}

gb_status gb_backtest_choose_days(const gb_planner *planner, gb_backtest_case *study_case, gb_error *error) {
    GB_TRY(read_span(&planner->study, study_case, error));
    GB_TRY(warn_of_late_forecast(planner, study_case, error));
    return find_judged_days(planner, true, study_case, error);
}

static size_t days_before(const gb_history *history, int64_t date) {
    return (size_t)gb_clamp((double)(date - history->days->date), 0, (double)history->day_count);
}

gb_status gb_backtest_choose_days_until(const gb_planner *planner, int64_t last_date,
                                        gb_backtest_case *study_case, gb_error *error) {
    const gb_study *study = &planner->study;
    const gb_history *history = study_case->history;
    int64_t first_date = history->days->date + (int64_t)first_complete_day(history, &(gb_track_name){0}) +
                         DEFAULT_TRAINING_DAYS;
    if (gb_study_given(study, "backtest.start"))
        GB_TRY(gb_study_blame_status(study, "backtest.start",
                                     gb_day_parse(gb_study_text(study, "backtest.start"), &first_date, error),
                                     error));
    study_case->first_day = days_before(history, first_date);
    study_case->end_day = days_before(history, last_date + 1);
    return find_judged_days(planner, false, study_case, error);
}

#include "plan/day/series.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "input/forecast/columns.h"
#include "input/keys/file.h"
#include "input/table.h"
#include "plan/pool/history.h"
#include "plan/pool/plants.h"

typedef struct {
    const char *name;
    const char *hints; /* names of its column, in a history whose one file serves many keys */
    gb_quantity quantity;
    gb_series_role role;
    bool of_capacity;
} series_kind;

static const series_kind kinds[] = {
    {"production", "production|measured|meas|actual|observed|targetvar|power", .quantity = GB_QUANTITY_POWER},
    {"energy_price", "energy_price|spot|day_ahead|lmp", .quantity = GB_QUANTITY_PRICE,
     .role = GB_SERIES_DAY_AHEAD},
    {"reserve_price", "reserve_price|reserve|spin", .quantity = GB_QUANTITY_PRICE,
     .role = GB_SERIES_DAY_AHEAD, .of_capacity = true},
    {"premium_price", "premium_price|premium", .quantity = GB_QUANTITY_PRICE, .role = GB_SERIES_CONTRACT},
    {"surplus_price", "surplus_price|surplus|down", .quantity = GB_QUANTITY_PRICE},
    {"deficit_price", "deficit_price|deficit|up", .quantity = GB_QUANTITY_PRICE},
    {"imbalance_price", "imbalance_price|imbalance|real_time|balancing", .quantity = GB_QUANTITY_PRICE},
    {"shortfall_penalty", "shortfall_penalty", .quantity = GB_QUANTITY_PRICE, .of_capacity = true},
    {"activation_price", "activation_price", .quantity = GB_QUANTITY_PRICE},
    {"activation_penalty", "activation_penalty", .quantity = GB_QUANTITY_PRICE},
    {"down_activation_price", "down_activation_price", .quantity = GB_QUANTITY_PRICE},
    {"regulating_price", "regulating_price", .quantity = GB_QUANTITY_PRICE},
    {"activation_limit_price", "activation_limit_price", .quantity = GB_QUANTITY_PRICE,
     .role = GB_SERIES_FORECAST},
    {"procured_mw", "procured_mw|procured|volume|quantity", .quantity = GB_QUANTITY_POWER,
     .role = GB_SERIES_CONTRACT, .of_capacity = true},
    {"point_forecast", "point_forecast|forecast|fore", .quantity = GB_QUANTITY_POWER,
     .role = GB_SERIES_FORECAST},
    {"quantile_forecast", NULL, .quantity = GB_QUANTITY_POWER, .role = GB_SERIES_FORECAST},
    {"speed_forecast", "speed_forecast", .quantity = GB_QUANTITY_SPEED, .role = GB_SERIES_FORECAST}};

/* A price that the table lacks is taken for the kind that is known last. */
static const series_kind *kind_of(const char *path) {
    static const series_kind other = {"", .quantity = GB_QUANTITY_PRICE};
    for (const series_kind *kind = kinds; kind < kinds + GB_COUNT(kinds); kind++) {
        const char *found = strstr(path, kind->name);
        if (found && found[-1] == '.')
            return kind;
    }
    return &other;
}

gb_series_role gb_series_role_of(const char *path) {
    return strncmp(path, "bidding.", strlen("bidding.")) ? kind_of(path)->role : GB_SERIES_FORECAST;
}

static gb_status pair_with_levels(gb_arena *arena, const gb_study *key, gb_names columns,
                                  gb_quantile_columns *found, gb_error *error) {
    const double *levels = NULL;
    *found = (gb_quantile_columns){.count = gb_study_numbers(key, "levels", &levels)};
    if (found->count != columns.count)
        return GB_REFUSE_KEY(key, "levels", error, "needs a list under `column` that is as long");
    GB_NEW(arena, found->names, found->count, error);
    GB_NEW(arena, found->levels, found->count, error);
    for (size_t i = 0; i < found->count; i++) {
        if (i > 0 && levels[i] <= levels[i - 1])
            return GB_REFUSE_KEY(key, "levels", error, "list them in rising order, each once");
        found->names[i] = columns.items[i];
        found->levels[i] = levels[i];
    }
    return GB_OK;
}

/* The names move from the source's `column` key to `found`. */
static gb_status find_quantiles(gb_arena *arena, const gb_study *key, gb_source *source,
                                gb_quantile_columns *found, gb_error *error) {
    const gb_names names = source->columns;
    source->columns = (gb_names){0};
    if (gb_study_given(key, "levels")) {
        GB_TRY(pair_with_levels(arena, key, names, found, error));
    } else {
        gb_header header;
        GB_TRY(gb_header_read(arena, source, &header, error));
        const gb_names searched = names.count > 0 ? names : (gb_names){header.count, header.names};
        GB_TRY(
            gb_study_blame_status(key, "", gb_quantile_columns_find(arena, searched, found, error), error));
    }
    if (found->count < 2 || found->count > GB_MAX_QUANTILES || found->count < names.count)
        return GB_REFUSE_KEY(
            key, "", error,
            "needs 2 to %d columns named like q5, q50 and q95; for other names give `column` and `levels`",
            GB_MAX_QUANTILES);
    return GB_OK;
}

static gb_status hold_constant(gb_arena *arena, double constant, gb_series *series, gb_error *error) {
    static const double start_s = -INFINITY, end_s = INFINITY;
    double **values;
    GB_NEW(arena, values, 1, error);
    GB_NEW(arena, *values, 1, error);
    **values = constant;
    *series = (gb_series){.rows = 1, 1, &start_s, &end_s, values, .step_s = INFINITY, .dated = true};
    return GB_OK;
}

static gb_status read_series(const gb_study *key, void *context, void *result, gb_error *error) {
    const gb_planner *planner = context;
    gb_key_series *whole = result;
    if (gb_study_form(key, "") == GB_KEY_NUMBER)
        return hold_constant(planner->arena, gb_study_number(key, ""), &whole->series, error);
    if (gb_study_form(key, "") == GB_KEY_LIST)
        return GB_REFUSE_KEY(key, "", error,
                             "a list has no place in a history: give a constant, or {file: ...}");
    const series_kind *kind = kind_of(key->path);
    if (kind->quantity == GB_QUANTITY_POWER && gb_plan_is_pool(planner))
        return gb_plan_sum_series(planner, key->path, gb_plan_whole_series, whole, error);
    gb_column_request request = {.quantity = kind->quantity,
                                 .hints = gb_plan_has_history(planner) ? kind->hints : NULL,
                                 .of_capacity = kind->of_capacity};
    if (kind->quantity == GB_QUANTITY_POWER && !kind->of_capacity) {
        const gb_curve *curve;
        GB_TRY(gb_plan_curve(planner, &curve, error));
        request.rated_mw = curve->rated_mw;
    }
    GB_TRY(gb_source_from_study(planner->arena, key, "", &whole->source, error));
    whole->source.assumed_timezone = gb_study_text(&planner->study, "market.timezone");
    gb_quantile_columns columns = {.count = 1};
    if (!strcmp(kind->name, "quantile_forecast"))
        GB_TRY(find_quantiles(planner->arena, key, &whole->source, &columns, error));
    gb_column_request *requests;
    GB_NEW(planner->arena, requests, columns.count, error);
    for (size_t i = 0; i < columns.count; i++) {
        requests[i] = request;
        requests[i].name = columns.names ? columns.names[i] : NULL;
    }
    whole->levels = columns.levels;
    return gb_series_read(planner->arena, &whole->source, requests, columns.count, planner->log,
                          &whole->series, error);
}

gb_status gb_plan_whole_series(const gb_planner *planner, const char *path, const gb_key_series **whole,
                               gb_error *error) {
    gb_planner lasting = gb_plan_lasting(planner);
    const gb_study key = gb_study_at(&lasting.study, path);
    const void *read = NULL;
    GB_TRY(gb_study_once(&key, read_series, &lasting, sizeof **whole, &read, error));
    *whole = read;
    return GB_OK;
}

/* Refuses a file that could not be placed in the study's time without a guess. */
static gb_status check_placing(const gb_planner *planner, const gb_calendar *calendar, const char *path,
                               const gb_series *series, gb_error *error) {
    const double end_s = series->end_s[series->rows - 1];
    const double span_h = (end_s - series->start_s[0]) / GB_HOUR_S;
    const double study_h = (double)calendar->timing.periods * gb_timing_period_h(&calendar->timing);
    if (series->dated && !calendar->day)
        return GB_REFUSE_KEY(&planner->study, path, error,
                             "the file runs from %s to %s: choose the delivery day with market.day and "
                             "market.timezone",
                             gb_time_format(series->zone, series->start_s[0]).text,
                             gb_time_format(series->zone, end_s).text);
    if (!series->dated && fabs(span_h - study_h) > 1e-6)
        return GB_REFUSE_KEY(&planner->study, path, error,
                             "the file has no dates and covers %g hours, but the study covers %g: set "
                             "market.periods or market.day to match",
                             span_h, study_h);
    if (series->dated && series->zoned && !calendar->timezone)
        return gb_input_log_warn(planner->log, error,
                                 "market.timezone is not set, so %s runs from midnight to midnight in UTC",
                                 calendar->day);
    return GB_OK;
}

/* A series and the day that it is read for. */
typedef struct {
    const gb_calendar *calendar;
    gb_gate gate;
    const gb_series *whole;
    bool is_placed; /* in time. A plain study's file without dates is not, and begins with the day */
    bool is_of_day;
} placed_series;

static gb_status place(const gb_planner *planner, const char *path, placed_series *placed, gb_error *error) {
    const gb_key_series *whole;
    GB_TRY(gb_plan_calendar(planner, &placed->calendar, error));
    GB_TRY(gb_plan_gate(planner, &placed->gate, error));
    GB_TRY(gb_plan_whole_series(planner, path, &whole, error));
    const gb_calendar *calendar = placed->calendar;
    placed->whole = &whole->series;
    placed->is_placed = whole->series.dated || gb_plan_has_history(planner);
    placed->is_of_day = !placed->is_placed ||
                        (!gb_plan_hides_future(planner) &&
                         whole->series.start_s[0] >= gb_day_start_s(calendar->zone, calendar->date - 1));
    return gb_plan_has_history(planner) ? GB_OK
                                        : check_placing(planner, calendar, path, placed->whole, error);
}

gb_status gb_plan_series_is_of_day(const gb_planner *planner, const char *path, bool *of_day,
                                   gb_error *error) {
    placed_series placed;
    GB_TRY(place(planner, path, &placed, error));
    *of_day = placed.is_of_day;
    return GB_OK;
}

/* An outcome is known once its row has ended. What is set in advance is known once its row has begun. */
static size_t known_rows(const gb_planner *planner, const char *path, const placed_series *placed) {
    const gb_series *whole = placed->whole;
    const gb_gate *gate = &placed->gate;
    const gb_series_role role = gb_series_role_of(path);
    if (!gate->looks_back || gate->delivered || placed->is_of_day || isinf(whole->step_s))
        return whole->rows;
    if (role == GB_SERIES_REAL_TIME)
        return gb_count_up_to(gb_series_known_s(whole), whole->rows, 1, gate->closes_s);
    const bool of_the_day = role == GB_SERIES_FORECAST ||
                            (role == GB_SERIES_DAY_AHEAD && gate->knows_prices) ||
                            !gb_plan_hides_future(planner);
    const double until_s = gb_day_start_s(placed->calendar->zone, placed->calendar->date + of_the_day);
    return gb_count_up_to(whole->start_s, whole->rows, 1, nextafter(until_s, -INFINITY));
}

gb_status gb_plan_known_series(const gb_planner *planner, const char *path, gb_series *known,
                               gb_error *error) {
    placed_series placed;
    GB_TRY(place(planner, path, &placed, error));
    *known = *placed.whole;
    known->rows = known_rows(planner, path, &placed);
    return GB_OK;
}

gb_status gb_plan_day_values(const gb_planner *planner, const char *path, size_t per_period, bool required,
                             const double **values, gb_error *error) {
    placed_series placed;
    GB_TRY(place(planner, path, &placed, error));
    const gb_calendar *calendar = placed.calendar;
    gb_series known = *placed.whole;
    known.rows = known_rows(planner, path, &placed);
    const size_t count = calendar->timing.periods * per_period;
    const double step_s = gb_calendar_period_s(calendar) / (double)per_period;
    const double start_s = placed.is_placed ? calendar->start_s : known.start_s[0];
    if (!placed.gate.looks_back && known.step_s < step_s * (1 - 1e-9))
        GB_TRY(gb_input_log_warn(planner->log, error,
                                 "%s: the file's prices for %g min are averaged over %g min", path,
                                 known.step_s / 60, step_s / 60));
    double *taken;
    GB_NEW(planner->arena, taken, count * known.column_count, error);
    *values = NULL;
    for (size_t i = 0; i < count * known.column_count; i++) {
        const size_t part = i / known.column_count, column = i % known.column_count;
        taken[i] = gb_series_mean(&known, column, start_s + (double)part * step_s,
                                  start_s + (double)(part + 1) * step_s);
        if (!isnan(taken[i]))
            continue;
        if (required) /* the whole file gives the better message */
            GB_TRY(gb_series_require(placed.whole, column, calendar->zone, start_s, step_s, count, taken,
                                     error));
        return required ? GB_FAIL(error, "%s is not known at the gate closure", path) : GB_OK;
    }
    *values = taken;
    return GB_OK;
}

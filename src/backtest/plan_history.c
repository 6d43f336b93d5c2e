#include "backtest/plan_history.h"

#include <string.h>

#include "backtest/pool_quantiles.h"
#include "backtest/strategies/strategy.h"
#include "base/numbers.h"
#include "plan/blame.h"
#include "plan/forecast/history.h"
#include "plan/market/past_prices.h"
#include "plan/pool/plants.h"

/* Ten years of one-minute intervals, or 600 years of hours. */
enum { MAX_INTERVALS = 5300000 };

static const char *const keys[GB_HISTORY_TRACKS] = {
    "backtest.production",          "market.energy_price",        "market.surplus_price",
    "market.deficit_price",         "market.reserve_price",       "market.shortfall_penalty",
    "market.activation_price",      "market.activation_penalty",  "market.down_activation_price",
    "market.premium_price",         "market.regulating_price",    "market.procured_mw",
    "backtest.point_forecast",      "backtest.quantile_forecast", "backtest.speed_forecast",
    "market.activation_limit_price"};

typedef struct {
    bool wanted, is_file;
    gb_source source;
    gb_series series;
} track_input;

static bool is_imbalance_price(gb_track_name name) {
    return name == GB_HISTORY_SURPLUS_PRICE || name == GB_HISTORY_DEFICIT_PRICE;
}

/* NULL unless the track is given by its spread. */
static const char *spread_key(const gb_study *study, gb_track_name name) {
    if (name == GB_HISTORY_REGULATING_PRICE && gb_study_given(study, "market.regulating_price.spread"))
        return "market.regulating_price.spread";
    const char *key = gb_study_given(study, "market.imbalance_price") ? "market.imbalance_price.spread"
                      : name == GB_HISTORY_SURPLUS_PRICE              ? "market.surplus_price.spread"
                                                                      : "market.deficit_price.spread";
    return is_imbalance_price(name) && gb_study_given(study, key) ? key : NULL;
}

const char *gb_track_key(const gb_study *study, gb_track_name name) {
    if (spread_key(study, name))
        return spread_key(study, name);
    if (is_imbalance_price(name) && gb_study_given(study, "market.imbalance_price"))
        return "market.imbalance_price";
    if (name == GB_HISTORY_SHORTFALL_PENALTY && !gb_study_given(study, keys[name]))
        return keys[GB_HISTORY_RESERVE_PRICE];
    return keys[name];
}

bool gb_backtest_optimises(const gb_study *study) {
    const char *const *names = NULL;
    for (size_t i = 0; i < gb_study_texts(study, "backtest.strategies", &names); i++)
        if (gb_strategy_find(names[i]) == &gb_optimised_strategy)
            return true;
    return gb_study_given(study, "market.day");
}

/* A pool's forecast is no sum of tracks, so it has none. */
static gb_status want_forecast(const gb_planner *plant, size_t index, void *inputs, gb_error *error) {
    const gb_study *study = &plant->study;
    (void)index;
    const gb_track_name forecast = gb_study_given(study, keys[GB_HISTORY_QUANTILE_FORECAST])
                                       ? GB_HISTORY_QUANTILE_FORECAST
                                       : GB_HISTORY_POINT_FORECAST;
    ((track_input *)inputs)[forecast].wanted |= !gb_study_plant(study);
    if (gb_study_given(study, keys[forecast]))
        return GB_OK;
    return GB_REFUSE_KEY(
        study, "backtest.strategies", error,
        "optimised needs `backtest.quantile_forecast` or `backtest.point_forecast`: add one");
}

static gb_status find_wanted_to_optimise(const gb_planner *planner, track_input *inputs, gb_error *error) {
    const gb_study *study = &planner->study;
    GB_TRY(gb_study_require(study, keys[GB_HISTORY_RESERVE_PRICE], error));
    for (gb_track_name name = GB_HISTORY_RESERVE_PRICE; name < GB_HISTORY_POINT_FORECAST; name++)
        inputs[name].wanted = gb_study_given(study, gb_track_key(study, name));
    inputs[GB_HISTORY_ACTIVATION_LIMIT].wanted = gb_study_given(study, keys[GB_HISTORY_ACTIVATION_LIMIT]);
    return gb_plan_visit_plants(planner, want_forecast, inputs, error);
}

typedef struct {
    const char *strategy;
    gb_track_name name;
} need;

static gb_status require_track(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    const need *needed = context;
    gb_study key = gb_study_at(&plant->study, gb_track_key(&plant->study, needed->name));
    (void)index;
    if (needed->name == GB_HISTORY_QUANTILE_FORECAST && gb_study_plant(&plant->study))
        key = gb_study_at(&plant->study, gb_plan_power_forecast_key(plant)); /* either kind will do */
    if (gb_study_given(&key, ""))
        return GB_OK;
    return GB_REFUSE_KEY(&plant->study, "backtest.strategies", error, "%s needs `%s`: add that key",
                         needed->strategy, gb_study_as_written(&key).path);
}

static gb_status find_wanted(const gb_planner *planner, track_input *inputs, gb_error *error) {
    const gb_study *study = &planner->study;
    for (gb_track_name name = 0; name <= GB_HISTORY_DEFICIT_PRICE; name++) {
        if (name != GB_HISTORY_PRODUCTION || !gb_plan_is_pool(planner))
            GB_TRY(gb_study_require(study, gb_track_key(study, name), error));
        inputs[name].wanted = true;
    }
    const char *const *strategies = NULL;
    for (size_t i = 0; i < gb_study_texts(study, "backtest.strategies", &strategies); i++) {
        for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++) {
            if (!(gb_strategy_find(strategies[i])->needs & GB_NEEDS(name)))
                continue;
            GB_TRY(gb_plan_visit_plants(planner, require_track, &(need){strategies[i], name}, error));
            inputs[name].wanted = true;
        }
    }
    inputs[GB_HISTORY_PREMIUM].wanted = gb_study_given(study, keys[GB_HISTORY_PREMIUM]);
    if (gb_backtest_optimises(study))
        return find_wanted_to_optimise(planner, inputs, error);
    for (gb_track_name name = GB_HISTORY_REGULATING_PRICE; name <= GB_HISTORY_PROCURED; name++)
        if (gb_study_given(study, keys[name]) && gb_study_sweep(study)->case_count == 1)
            return GB_REFUSE_KEY(study, keys[name], error,
                                 "is settled only in a season: add optimised to backtest.strategies");
    return GB_OK;
}

static gb_status read_track(const gb_planner *planner, gb_track_name name, gb_history *history,
                            track_input *input, gb_error *error) {
    const gb_key_series *whole;
    GB_TRY(gb_plan_whole_series(planner, gb_track_key(&planner->study, name), &whole, error));
    *input = (track_input){true, whole->source.files.count > 0, whole->source, whole->series};
    history->quantile_levels = whole->levels ? whole->levels : history->quantile_levels;
    return GB_OK;
}

/* A column that was found by its name or as the only one must not serve twice: the production would become
 * its own forecast. */
static gb_status refuse_shared_column(const gb_study *study, const track_input *inputs, gb_track_name name,
                                      gb_error *error) {
    const track_input *mine = &inputs[name];
    for (const track_input *other = inputs; mine->is_file && other < mine; other++) {
        if (!other->is_file || other->source.key == mine->source.key ||
            strcmp(mine->series.names[0], other->series.names[0]) != 0 ||
            strcmp(mine->source.files.items[0], other->source.files.items[0]) != 0 ||
            mine->source.filter_count > 0)
            continue;
        const char *guessed = mine->source.columns.count == 0    ? mine->source.key
                              : other->source.columns.count == 0 ? other->source.key
                                                                 : NULL;
        if (guessed)
            return GB_REFUSE_KEY(study, guessed, error,
                                 "%s and %s would both read the column '%s': set %s.column",
                                 other->source.key, mine->source.key, mine->series.names[0], guessed);
    }
    return GB_OK;
}

static gb_status read_timing(const gb_planner *planner, gb_history *history, size_t *intervals,
                             gb_error *error) {
    const gb_study *study = &planner->study;
    const size_t period_min = gb_study_size(study, "market.period_min");
    const size_t interval_min = (size_t)gb_study_number_or(study, "market.imbalance_min", (double)period_min);
    if (60 % period_min != 0)
        return GB_REFUSE_KEY(study, "market.period_min", error, "must divide an hour, as 15, 30 and 60 do");
    if (period_min % interval_min != 0)
        return GB_REFUSE_KEY(study, "market.imbalance_min", error, "must divide the period of %zu minutes",
                             period_min);
    *intervals = period_min / interval_min;
    history->period_h = (double)period_min / 60;
    history->times_of_day = GB_DAY_S / 60 / period_min;
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    history->rated_mw = curve->rated_mw;
    const char *zone = gb_study_text(study, "market.timezone");
    return gb_plan_blame(planner, "market.timezone",
                         gb_zone_load(planner->arena, zone, &history->zone, error), error);
}

static gb_status refuse_apart(const gb_study *study, const gb_history *history, const track_input *inputs,
                              gb_track_name name, gb_error *error) {
    const gb_series *series = &inputs[name].series;
    const gb_series *production = &inputs[GB_HISTORY_PRODUCTION].series;
    const gb_zone *zone = history->zone;
    if (series->dated != production->dated)
        return GB_REFUSE_KEY(study, gb_track_key(study, series->dated ? GB_HISTORY_PRODUCTION : name), error,
                             "the file has no dates, so it cannot be joined to those that have");
    if (series->end_s[series->rows - 1] > production->start_s[0] &&
        series->start_s[0] < production->end_s[production->rows - 1])
        return GB_OK;
    return GB_REFUSE_KEY(study, gb_track_key(study, name), error,
                         "the file runs from %s to %s, and the production from %s to %s: they share no time",
                         gb_time_format(zone, series->start_s[0]).text,
                         gb_time_format(zone, series->end_s[series->rows - 1]).text,
                         gb_time_format(zone, production->start_s[0]).text,
                         gb_time_format(zone, production->end_s[production->rows - 1]).text);
}

static size_t periods_until(const gb_history *history, double time_s) {
    return (size_t)fmax(floor((time_s - history->start_s) / round(history->period_h * GB_HOUR_S)), 0);
}

/* A row that is still running at the gate closure is not known yet, however long ago it began. */
static double known_until_s(const gb_series *series, double gate_s, size_t *row) {
    while (*row < series->rows && gb_series_known_s(series)[*row] <= gate_s)
        ++*row;
    return *row < series->rows ? fmin(series->start_s[*row], gate_s) : gate_s;
}

static gb_status cut_days(const gb_planner *planner, const track_input *inputs, int64_t first_date,
                          gb_history *history, gb_error *error) {
    const double gate_hour = gb_plan_gate_hour(planner);
    gb_delivery_day *days = NULL;
    size_t *time_of_day = NULL;
    size_t rows[GB_HISTORY_TRACKS] = {0};
    GB_NEW(planner->arena, days, history->day_count, error);
    GB_NEW(planner->arena, time_of_day, history->periods, error);
    for (size_t d = 0; d < history->day_count; d++) {
        gb_delivery_day *day = &days[d];
        day->date = first_date + (int64_t)d;
        const double start_s = gb_day_start_s(history->zone, day->date);
        const double gate_s = gb_day_time_s(history->zone, day->date - 1, gate_hour);
        day->first = periods_until(history, start_s);
        day->periods = periods_until(history, gb_day_start_s(history->zone, day->date + 1)) - day->first;
        day->gate = periods_until(history, gate_s);
        day->season = (size_t)(gb_time_local(history->zone, start_s).month - 1) / 2;
        if (gb_history_time_s(history, day->first) != start_s)
            return GB_REFUSE_KEY(&planner->study, "market.period_min", error,
                                 "a clock change before %s is no whole number of periods: shorten them",
                                 gb_day_format(day->date).text);
        for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++)
            day->known[name] =
                name >= GB_HISTORY_POINT_FORECAST
                    ? day->first + day->periods
                    : periods_until(history, inputs[name].is_file
                                                 ? known_until_s(&inputs[name].series, gate_s, &rows[name])
                                                 : gate_s);
    }
    for (size_t period = 0; period < history->periods; period++) {
        const gb_local_time clock = gb_time_local(history->zone, gb_history_time_s(history, period));
        time_of_day[period] =
            (size_t)(clock.hour * 60 + clock.minute) * history->times_of_day / (GB_DAY_S / 60);
    }
    history->days = days;
    history->time_of_day = time_of_day;
    return GB_OK;
}

/* Prices from before the production began are kept: strategies learn from them. */
static gb_status lay_grid(const gb_planner *planner, const track_input *inputs, size_t intervals,
                          gb_history *history, gb_error *error) {
    const gb_series *production = &inputs[GB_HISTORY_PRODUCTION].series;
    double from_s = production->start_s[0];
    for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++) {
        if (inputs[name].is_file) {
            GB_TRY(refuse_apart(&planner->study, history, inputs, name, error));
            from_s = fmin(from_s, inputs[name].series.start_s[0]);
        }
    }
    const int64_t first_date = gb_time_local(history->zone, from_s).day_number;
    const int64_t last_date =
        gb_time_local(history->zone, production->end_s[production->rows - 1] - 1e-3).day_number;
    history->start_s = gb_day_start_s(history->zone, first_date);
    history->day_count = (size_t)(last_date - first_date + 1);
    history->periods = periods_until(history, gb_day_start_s(history->zone, last_date + 1));
    if (history->periods * intervals > MAX_INTERVALS)
        return GB_REFUSE_KEY(&planner->study, "backtest.production", error,
                             "the files span %s to %s, more than %d imbalance intervals: shorten them",
                             gb_day_format(first_date).text, gb_day_format(last_date).text, MAX_INTERVALS);
    return cut_days(planner, inputs, first_date, history, error);
}

static gb_status fill_track(gb_arena *arena, const track_input *input, size_t intervals, gb_history *history,
                            gb_track *track, gb_error *error) {
    const size_t columns = input->series.column_count;
    const double step_s = round(history->period_h * GB_HOUR_S) / (double)intervals;
    track->width = intervals * columns;
    track->constant = !input->is_file;
    GB_NEW(arena, track->values, history->periods * track->width, error);
    for (size_t step = 0; step < history->periods * intervals; step++) {
        const double from_s = history->start_s + (double)step * step_s;
        for (size_t column = 0; column < columns; column++)
            track->values[step * columns + column] =
                gb_series_mean(&input->series, column, from_s, from_s + step_s);
    }
    return GB_OK;
}

static void add_energy_to_spreads(const gb_study *study, gb_history *history) {
    for (gb_track_name name = GB_HISTORY_SURPLUS_PRICE; name <= GB_HISTORY_DEFICIT_PRICE; name++) {
        gb_track *track = &history->tracks[name];
        const bool is_spread = spread_key(study, name);
        for (size_t i = 0; is_spread && i < history->periods * track->width; i++)
            track->values[i] += *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, i / track->width);
    }
}

/* One of the two regulating prices is the balancing price and the other the day-ahead price (Mazzi and
 * Pinson 10.15, 10.16), so either rule's prices give the other's. */
static void derive_pricing(const gb_study *study, gb_history *history) {
    const bool single = gb_plan_is_single_pricing(study);
    if (single == gb_study_given(study, "market.imbalance_price"))
        return;
    history->tracks[GB_HISTORY_SURPLUS_PRICE].constant = history->tracks[GB_HISTORY_DEFICIT_PRICE].constant =
        false;
    const size_t intervals = history->tracks[GB_HISTORY_SURPLUS_PRICE].width;
    for (size_t i = 0; i < history->periods * intervals; i++) {
        const double day_ahead = *gb_history_at(history, GB_HISTORY_ENERGY_PRICE, i / intervals);
        double *surplus = &history->tracks[GB_HISTORY_SURPLUS_PRICE].values[i];
        double *deficit = &history->tracks[GB_HISTORY_DEFICIT_PRICE].values[i];
        if (single)
            *surplus = *deficit = *surplus + *deficit - day_ahead;
        else if (*surplus > day_ahead)
            *surplus = day_ahead;
        else if (*deficit < day_ahead)
            *deficit = day_ahead;
    }
}

static gb_status make_history(const gb_planner *planner, void *part, gb_error *error) {
    gb_history *history = part;
    track_input inputs[GB_HISTORY_TRACKS] = {0};
    size_t intervals = 1;
    GB_TRY(read_timing(planner, history, &intervals, error));
    GB_TRY(find_wanted(planner, inputs, error));
    for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++) {
        if (!inputs[name].wanted)
            continue;
        GB_TRY(read_track(planner, name, history, &inputs[name], error));
        GB_TRY(refuse_shared_column(&planner->study, inputs, name, error));
    }
    GB_TRY(lay_grid(planner, inputs, intervals, history, error));
    for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++) {
        const bool per_interval = name == GB_HISTORY_PRODUCTION || is_imbalance_price(name);
        if (inputs[name].wanted)
            GB_TRY(fill_track(planner->arena, &inputs[name], per_interval ? intervals : 1, history,
                              &history->tracks[name], error));
    }
    add_energy_to_spreads(&planner->study, history);
    derive_pricing(&planner->study, history);
    if (gb_plan_is_pool(planner) && inputs[GB_HISTORY_QUANTILE_FORECAST].wanted &&
        !gb_study_given(&planner->study, "market.day"))
        return gb_history_add_pool_quantiles(planner, history, error);
    return GB_OK;
}

gb_status gb_backtest_history(const gb_planner *planner, const gb_history **history, gb_error *error) {
    GB_PLAN_ONCE(planner, make_history, history, error);
}

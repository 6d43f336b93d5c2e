/* The keys of a replay, and its refusals. */
#include "backtest/plan_history.h"
#include "backtest/season/fill.h"
#include "plan/bidding/needs.h"
#include "plan/bidding/risk_limits.h"
#include "plan/forecast/dressing.h"
#include "plan/market/periods.h"
#include "plan/market/prices.h"
#include "plan/pool/past_errors.h"
#include "plan/pool/plants.h"
#include "plan/wind/coarse_steps.h"

enum { MOST_SHAPES = 64 };

static gb_status refuse_foreign_keys(const gb_study *study, gb_error *error) {
    static const char forecast[] =
        "a replay's forecast is backtest.quantile_forecast or backtest.point_forecast";
    static const char means[] = "a replay's wind follows the forecast and the production";
    static const struct {
        const char *key, *instead;
    } foreign[] = {{"forecast.power_mw", forecast},
                   {"forecast.speed", forecast},
                   {"forecast.file", forecast},
                   {"forecast.arma", forecast},
                   {"forecast.histogram", forecast},
                   {"forecast.model", forecast},
                   {"wind.mean_speed", means},
                   {"wind.mean_power_mw", means},
                   {"wind.power", "a replay's measured power is backtest.production"}};
    for (size_t i = 0; i < GB_COUNT(foreign); i++)
        if (gb_study_given(study, foreign[i].key) && !gb_study_is(study, foreign[i].key, "forecast"))
            return GB_REFUSE_KEY(study, foreign[i].key, error,
                                 "belongs to studies for 'gustbid run', so leave it out: %s",
                                 foreign[i].instead);
    if (gb_study_given(study, "wind.file") && !gb_study_is(study, "wind.deviations_about", "forecast"))
        return GB_REFUSE_KEY(study, "wind.file", error,
                             "lends a replay only its gusts: add `deviations_about: forecast`");
    return GB_OK;
}

static gb_status plan_limits(const gb_planner *planner, gb_season *season, gb_error *error) {
    const gb_study *study = &planner->study;
    const gb_risk_limits *limits;
    GB_TRY(gb_plan_risk_limits(planner, &limits, error));
    season->limit_count = limits->count;
    season->risk_limits = limits->values;
    if (limits->count > GB_SEASON_MOST_LIMITS)
        return GB_REFUSE_KEY(study, "bidding", error, "a replay takes at most %d limits or bids: give fewer",
                             GB_SEASON_MOST_LIMITS);
    season->recalibrate = gb_study_flag(study, "backtest.recalibrate");
    if (season->recalibrate &&
        (isnan(limits->values[0]) || gb_study_is(study, "bidding.model", "conservative")))
        return GB_REFUSE_KEY(study, "backtest.recalibrate", error,
                             "steers a risk limit, which this bidding.model does not follow: choose another");
    season->limit_periods = season->recalibrate && gb_study_is(study, "bidding.risk_measure", "periods");
    return GB_OK;
}

static double longest_row_s(const gb_series *series) {
    double longest_s = 0;
    for (size_t row = 0; row < series->rows; row++)
        longest_s = fmax(longest_s, series->end_s[row] - series->start_s[row]);
    return longest_s;
}

/* The length of the plant's longest row of production if that is more than a reserve step; else 0. */
static gb_status find_coarse_row_s(const gb_planner *plant, double *row_s, gb_error *error) {
    const gb_key_series *production;
    GB_TRY(gb_plan_whole_series(plant, "backtest.production", &production, error));
    *row_s = longest_row_s(&production->series);
    *row_s *= *row_s > gb_study_number(&plant->study, "market.reserve_step_s") * (1 + 1e-9);
    return GB_OK;
}

static bool uses_wind(const gb_season *season) {
    const gb_bidding_needs needs = gb_plan_bidding_needs(&season->planner);
    return season->fill_blocks || needs.deviations || needs.calibration;
}

static gb_status refuse_wind_sets(const gb_study *study, gb_error *error) {
    return GB_REFUSE_KEY(study, "wind", error,
                         "in a replay, one plant has one wind set: give wind.site, or one level of "
                         "wind.turbulence, and sweep to compare several");
}

static gb_status plan_wind(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    gb_season *season = context;
    const gb_study *study = &plant->study;
    const gb_bidding_needs needs = gb_plan_bidding_needs(plant);
    double row_s;
    GB_TRY(refuse_foreign_keys(study, error));
    GB_TRY(find_coarse_row_s(plant, &row_s, error));
    season->filled[index] = row_s > 0 && gb_plan_has_plant_model(plant);
    if (season->filled[index])
        season->fill_blocks = gb_pieces(gb_study_size(study, "wind.signals"), GB_BLOCK);
    if (!(season->filled[index] || needs.deviations || needs.calibration) ||
        gb_study_given(study, "wind.site") || gb_study_given(study, "wind.file") ||
        gb_study_given(study, "wind.model"))
        return GB_OK;
    /* Days that only try a battery may do without gusts, as the replay then does. */
    if (needs.battery && !gb_plan_has_plant_model(plant) &&
        !gb_study_is(study, "bidding.model", "multi_resolution"))
        return GB_OK;
    return gb_study_given(study, "wind.turbulence") && gb_study_length(study, "wind.turbulence") == 1
               ? GB_OK
               : refuse_wind_sets(study, error);
}

static gb_status warn_of_holding(const gb_planner *plant, size_t index, void *filled, gb_error *error) {
    double row_s;
    GB_TRY(find_coarse_row_s(plant, &row_s, error));
    if (((const bool *)filled)[index] || row_s == 0)
        return GB_OK;
    return gb_input_log_warn(
        plant->log, error,
        "backtest.production has a value every %g s, and each is held over its reserve steps. That hides "
        "gusts, and flatters the availability: give the plant's model with wind.site or wind.generator",
        row_s);
}

gb_status gb_season_warn_of_holding(const gb_season *season, gb_error *error) {
    return gb_plan_visit_plants(&season->planner, warn_of_holding, season->filled, error);
}

gb_status gb_season_plan(const gb_planner *planner, const gb_history *history, gb_season *season,
                         gb_error *error) {
    const gb_study *study = &planner->study;
    gb_timing timing;
    *season = (gb_season){.planner = *planner,
                          .history = history,
                          .battery = gb_plan_battery(planner),
                          .scores_outlook = !gb_study_given(study, "market.day") && !gb_study_plant(study) &&
                                            gb_study_flag(study, "backtest.outlook"),
                          .realisations = 1};
    GB_NEW(planner->arena, season->filled, gb_plan_plant_count(planner), error);
    GB_TRY(gb_plan_timing(planner, &timing, error));
    GB_TRY(plan_limits(planner, season, error));
    GB_TRY(gb_plan_visit_plants(planner, plan_wind, season, error));
    if (gb_study_given(study, "frequency.file"))
        return gb_plan_frequency_record(planner, &season->frequency, error);
    gb_activation_curve curve;
    GB_TRY(gb_plan_activation_curve(planner, &curve, error));
    /* Where reserve is called, the premium is gained or lost with it. */
    for (gb_track_name name = GB_HISTORY_ACTIVATION_PRICE; name <= GB_HISTORY_PREMIUM; name++)
        if (history->tracks[name].width && (name != GB_HISTORY_PREMIUM || curve.points))
            season->realisations = gb_study_size(study, "frequency.realisations");
    return GB_OK;
}

/* Whether `wanted` days before the gate closure are whole in both tracks. */
static bool has_days(const gb_history *history, size_t day, gb_track_name one, gb_track_name other,
                     size_t wanted) {
    for (size_t past = 0; wanted && past + GB_DAYS_BEFORE_DELIVERY <= day; past++)
        wanted -= gb_history_covers(history, one, &history->days[past]) &&
                  gb_history_covers(history, other, &history->days[past]);
    return !wanted;
}

static gb_status find_lack(const gb_season *season, const gb_planner *planner, size_t day, gb_day_lack *lack,
                           gb_error *error) {
    const gb_history *history = season->history;
    gb_gate gate;
    GB_TRY(gb_plan_gate(planner, &gate, error));
    *lack = (gb_day_lack){.too_young = true};
    for (gb_track_name name = GB_HISTORY_ENERGY_PRICE; name < GB_HISTORY_POINT_FORECAST; name++) {
        lack->key = gb_track_key(&planner->study, name);
        const bool spread = name == GB_HISTORY_SURPLUS_PRICE || name == GB_HISTORY_DEFICIT_PRICE ||
                            name == GB_HISTORY_REGULATING_PRICE;
        const bool known = gate.knows_prices && gb_series_role_of(lack->key) == GB_SERIES_DAY_AHEAD;
        if (history->tracks[name].width && !history->tracks[name].constant && !known &&
            !has_days(history, day, spread ? GB_HISTORY_ENERGY_PRICE : name, name, 1))
            return GB_OK;
    }
    if (gb_plan_is_pool(planner))
        GB_TRY(gb_plan_pool_lack(planner, lack, error));
    else if (history->tracks[GB_HISTORY_QUANTILE_FORECAST].width ||
             has_days(history, day, GB_HISTORY_PRODUCTION, GB_HISTORY_POINT_FORECAST, GB_LEAST_ERROR_DAYS))
        lack->key = NULL;
    else
        lack->key = gb_track_key(&planner->study, GB_HISTORY_POINT_FORECAST);
    if (lack->key)
        return GB_OK;
    lack->too_young = false;
    return gb_plan_lacking_forecast(planner, &lack->key, error);
}

gb_status gb_season_lacks(const gb_season *season, size_t day, gb_day_lack *lack, gb_error *error) {
    GB_SCRATCH(arena);
    gb_day_planner opened;
    gb_day_planner_open(&arena, &season->planner, season->history->zone, season->history->days[day].date,
                        false, &opened);
    return find_lack(season, &opened.planner, day, lack, error);
}

/* A block of signals is held as it is drawn, as it is bent, and for each plant. A realisation takes 2 bytes a
 * step. */
static double settling_bytes(const gb_season *season, const gb_wind *wind, const gb_timing *timing) {
    const gb_timing meter = season->fill_blocks ? gb_wind_meter_timing(wind, timing) : *timing;
    const double block_bytes = (double)(meter.periods * meter.steps * GB_BLOCK * sizeof(double));
    const double ahead_bytes = gb_season_is_ordered(season) ? (double)season->fill_blocks * block_bytes : 0;
    return (season->fill_blocks ? 3 : 1) * block_bytes + fmin(ahead_bytes, GB_MOST_FILLED_AHEAD_BYTES) +
           (double)(season->realisations * timing->periods * timing->steps * sizeof(uint16_t));
}

static gb_status prepare_day(gb_season *season, const gb_planner *planner, gb_error *error) {
    const gb_frequency *frequency;
    const gb_bidding *bidding;
    const gb_calendar *calendar;
    gb_wind wind = {.set_count = 1};
    if (!season->frequency || season->scores_outlook)
        GB_TRY(gb_plan_frequency(planner, &frequency, error));
    if (uses_wind(season) || (season->scores_outlook && gb_plan_has_plant_model(planner))) {
        GB_TRY(gb_plan_wind(planner, &wind, error));
        GB_TRY(gb_plan_warn_of_coarse_gusts(planner, &wind, error));
    }
    if (wind.set_count != 1)
        return refuse_wind_sets(&planner->study, error);
    GB_TRY(gb_plan_bidding(planner, &bidding, error));
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    season->day_bytes =
        fmax(season->day_bytes, bidding->solving_bytes + settling_bytes(season, &wind, &calendar->timing));
    return GB_OK;
}

static gb_status warn_of_borrowed_frequency(const gb_season *season, const bool *judged, gb_error *error) {
    const gb_history *history = season->history;
    const gb_recording *recording = &season->frequency->recording;
    size_t lacking = 0;
    for (const gb_delivery_day *day = history->days; day < history->days + history->day_count; day++) {
        const double before_s = gb_history_time_s(history, day->first) - 1;
        const double last_s = gb_history_time_s(history, day->first + day->periods - 1);
        const size_t held = gb_count_up_to(recording->start_s, recording->periods, 1, last_s) -
                            gb_count_up_to(recording->start_s, recording->periods, 1, before_s);
        lacking += judged[day - history->days] && (!recording->dated || held < day->periods);
    }
    return lacking ? gb_input_log_warn(season->planner.log, error,
                                       "frequency.file lacks all or part of %zu judged day%s, where other "
                                       "recorded periods stand in",
                                       lacking, lacking == 1 ? "" : "s")
                   : GB_OK;
}

gb_status gb_season_prepare(gb_season *season, const bool *judged, gb_error *error) {
    const gb_history *history = season->history;
    uint64_t shapes[MOST_SHAPES];
    size_t shape_count = 0;
    for (size_t index = 0; index < history->day_count && shape_count < MOST_SHAPES; index++) {
        gb_day_planner day;
        gb_day_planner_open(season->planner.arena, &season->planner, history->zone, history->days[index].date,
                            false, &day);
        bool met = !judged[index];
        for (size_t i = 0; i < shape_count; i++)
            met |= shapes[i] == day.scope.shape;
        if (met)
            continue;
        shapes[shape_count++] = day.scope.shape;
        gb_input_log *log = season->planner.log;
        const size_t notes = log ? log->note_count : 0;
        GB_TRY(prepare_day(season, &day.planner, error));
        if (log && shape_count > 1) /* the days of a clock change would repeat the first day's notes */
            log->note_count = notes;
    }
    return season->frequency ? warn_of_borrowed_frequency(season, judged, error) : GB_OK;
}

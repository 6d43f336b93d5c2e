#include "backtest/plan.h"

#include "backtest/judged_days.h"
#include "backtest/plan_history.h"
#include "base/numbers.h"
#include "plan/battery_cost.h"
#include "plan/bidding/needs.h"
#include "plan/cases.h"
#include "plan/market/late_prices.h"
#include "plan/market/past_prices.h"
#include "plan/pool/alone.h"

/* Every bid is kept for the results, in several forms, and so is every history that the cases read. */
enum { MAX_KEPT_MB = 2000, BYTES_PER_BID = 320, BYTES_PER_DELIVERY = 520, BYTES_PER_CURVE = 1500 };

static gb_status read_classes(const gb_study *study, gb_class_settings *classes, gb_error *error) {
    classes->parts = gb_study_size(study, "backtest.classes.parts");
    classes->threshold_count = gb_study_numbers(study, "backtest.classes.thresholds", &classes->thresholds);
    const double count = pow((double)classes->threshold_count + 1, (double)classes->parts);
    if (count > GB_MAX_WEATHER_CLASSES)
        return GB_REFUSE_KEY(study, "backtest.classes", error,
                             "these make %g classes, and the limit is %d: use fewer parts or thresholds",
                             count, GB_MAX_WEATHER_CLASSES);
    return GB_OK;
}

static gb_status read_curves(const gb_study *study, const gb_strategy *strategy, gb_curve_settings *curves,
                             gb_error *error) {
    if (!gb_plan_is_single_pricing(study))
        return GB_REFUSE_KEY(study, "backtest.strategies", error,
                             "%s needs one real-time price: give market.imbalance_price, or set "
                             "market.imbalance_pricing to single",
                             strategy->name);
    const gb_study view = gb_study_at(study, "backtest.curves");
    const double *order = NULL;
    if (gb_study_numbers(&view, "order", &order) != 3 || order[1] > GB_ARIMA_MAX_DIFFERENCES)
        return GB_REFUSE_KEY(&view, "order", error, "must be [p, d, q] with d at most %d, such as [2, 0, 1]",
                             GB_ARIMA_MAX_DIFFERENCES);
    const bool spread = gb_study_is(&view, "real_time", "spread");
    *curves = (gb_curve_settings){
        .tail_share = 1 - gb_study_number(&view, "alpha"),
        .history_days = gb_study_size(&view, "history_days"),
        .draws = gb_study_size(&view, "draws"),
        .scenarios = gb_study_size(&view, "scenarios"),
        .fresh_draws = gb_study_size(&view, "fresh_draws"),
        .order = {.p = (size_t)order[0], .d = (size_t)order[1], .q = (size_t)order[2]},
        .imbalance_as_spread = spread,
        .penalty_as_spread = spread || !gb_study_given(study, "market.shortfall_penalty")};
    curves->beta_count = gb_study_numbers(&view, "betas", &curves->betas);
    if (curves->beta_count > GB_MAX_BETAS)
        return GB_REFUSE_KEY(&view, "betas", error, "give at most %d", GB_MAX_BETAS);
    for (size_t b = 1; b < curves->beta_count; b++)
        if (curves->betas[b] <= curves->betas[b - 1])
            return GB_REFUSE_KEY(&view, "betas", error, "list them in rising order, each once");
    return GB_OK;
}

static gb_status add_strategy(const gb_study *study, const gb_strategy *strategy,
                              gb_backtest_case *study_case, gb_error *error) {
    for (size_t i = 0; i < study_case->strategy_count; i++)
        if (study_case->strategies[i] == strategy)
            return GB_REFUSE_KEY(study, "backtest.strategies", error, "%s is listed twice", strategy->name);
    study_case->strategies[study_case->strategy_count++] = strategy;
    gb_strategy_settings *settings = &study_case->settings;
    if (strategy->refit == GB_REFIT_AS_SET)
        settings->refit_days = gb_study_size(study, "backtest.refit_days");
    if (strategy == &gb_moving_quantile_strategy)
        settings->window_days = gb_study_size(study, "backtest.window_days");
    if (strategy == &gb_weather_classes_strategy)
        return read_classes(study, &settings->classes, error);
    return strategy->offers_curves ? read_curves(study, strategy, &settings->curves, error) : GB_OK;
}

/* Real prices may cross now and then; on average they do so only if the two keys were swapped. */
static gb_status refuse_swapped_prices(const gb_study *study, const gb_history *history, gb_error *error) {
    double excess = 0;
    for (size_t period = 0; period < history->periods; period++) {
        const double difference = gb_history_mean(history, GB_HISTORY_SURPLUS_PRICE, period) -
                                  gb_history_mean(history, GB_HISTORY_DEFICIT_PRICE, period);
        excess += isnan(difference) ? 0 : difference;
    }
    if (excess > 0)
        return GB_REFUSE_KEY(study, "market.surplus_price", error,
                             "is above market.deficit_price on average: a surplus earns the down-regulation "
                             "price, and a deficit costs the up-regulation price");
    return GB_OK;
}

/* The source's policy looks at no price, and starts with whatever charge it is given. */
static gb_status warn_of_battery(const gb_planner *planner, const gb_backtest_case *study_case,
                                 gb_error *error) {
    const gb_battery *battery = &study_case->settings.battery;
    const gb_history *history = study_case->history;
    if (battery->capacity_mwh == 0)
        return GB_OK;
    double gain = 0;
    for (size_t period = 0; period < history->periods; period++) {
        const double cycle = battery->charge_efficiency * battery->discharge_efficiency *
                                 gb_history_mean(history, GB_HISTORY_DEFICIT_PRICE, period) -
                             gb_history_mean(history, GB_HISTORY_SURPLUS_PRICE, period);
        gain += isnan(cycle) ? 0 : cycle;
    }
    if (gain < 0 && !study_case->settings.season)
        GB_TRY(gb_input_log_warn(planner->log, error,
                                 "battery: it stores surplus to cover deficits whatever the prices, and at "
                                 "these prices its losses "
                                 "cost more than that saves. A battery that rested would earn more"));
    if (battery->initial_share == 0)
        return GB_OK;
    return gb_input_log_warn(planner->log, error,
                             "battery.initial_share: the first charge is free, and what it sells counts as "
                             "revenue: set this to 0 for a fair gain");
}

static gb_status optimises(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = gb_backtest_optimises(&planner->study);
    return GB_OK;
}

static gb_status refuse_main_jobs_keys(const gb_planner *planner, gb_error *error) {
    static const char *const keys[] = {"forecast",
                                       "bidding",
                                       "wind",
                                       "frequency",
                                       "market.product",
                                       "market.direction",
                                       "market.symmetric",
                                       "market.capacity_rule",
                                       "turbine.min_power_mw"};
    bool used;
    GB_TRY(gb_plan_in_any_case(planner, optimises, &used, error));
    for (size_t i = 0; !used && i < GB_COUNT(keys); i++)
        if (gb_study_given(&planner->study, keys[i]))
            return GB_REFUSE_KEY(&planner->study, keys[i], error,
                                 "belongs to 'gustbid run' and to the strategy `optimised`: add that to "
                                 "backtest.strategies, or leave this key out");
    return GB_OK;
}

static gb_status plan_season(const gb_planner *planner, gb_backtest_case *study_case, gb_error *error) {
    study_case->audit_days = gb_study_size(&planner->study, "backtest.audit_days");
    study_case->audit_limit = gb_study_number(&planner->study, "backtest.audit_limit");
    if (!gb_backtest_optimises(&planner->study))
        return GB_OK;
    gb_season *season;
    GB_NEW(planner->arena, season, 1, error);
    study_case->settings.season = season;
    GB_TRY(gb_season_plan(planner, study_case->history, season, error));
    for (size_t i = 0; study_case->strategies[i] != &gb_optimised_strategy; i++)
        season->first_variant += gb_backtest_variants(study_case, study_case->strategies[i]);
    return gb_season_warn_of_holding(season, error);
}

static gb_status make_case(const gb_planner *planner, gb_backtest_case *study_case, gb_error *error) {
    const gb_study *study = &planner->study;
    if (gb_study_given(study, "market.day"))
        return GB_REFUSE_KEY(study, "market.day", error,
                             "belongs to 'gustbid bid' and 'gustbid run', so leave it out: a replay's days "
                             "are backtest.start to backtest.end");
    GB_TRY(refuse_main_jobs_keys(planner, error));
    study_case->settings.premium_at_negative_prices =
        gb_study_given(study, "market.premium_price") &&
        gb_study_flag(study, "market.premium_at_negative_prices");
    study_case->settings.seed = gb_plan_seed(planner);
    study_case->settings.rules =
        (gb_rules){.curtail = gb_study_flag(study, "market.curtail"),
                   .energy_step_mw = gb_study_number(study, "market.energy_step_mw"),
                   .block_periods = 1,
                   .acts_late = gb_study_number(study, "market.price_delay_min") > 0};
    study_case->settings.late_intervals =
        gb_plan_late_intervals(planner, 60 * gb_study_number_or(study, "market.imbalance_min",
                                                                gb_study_number(study, "market.period_min")));
    study_case->settings.battery = gb_plan_battery(planner);
    GB_TRY(gb_plan_battery_cost(planner, &study_case->battery_cost_per_h, error));
    const char *const *names = NULL;
    for (size_t i = 0; i < gb_study_texts(study, "backtest.strategies", &names); i++)
        GB_TRY(add_strategy(study, gb_strategy_find(names[i]), study_case, error));
    GB_TRY(gb_backtest_history(planner, &study_case->history, error));
    GB_TRY(plan_season(planner, study_case, error));
    study_case->bootstrap = (gb_bootstrap){
        .seed = study_case->settings.seed,
        .block_days = (size_t)gb_study_number_or(study, "backtest.bootstrap.block_days",
                                                 study_case->settings.season ? 0 : GB_USUAL_BLOCK_DAYS),
        .resamples = gb_study_size(study, "backtest.bootstrap.resamples")};
    GB_TRY(refuse_swapped_prices(study, study_case->history, error));
    GB_TRY(warn_of_battery(planner, study_case, error));
    GB_TRY(gb_backtest_choose_days(planner, study_case, error));
    return study_case->settings.season
               ? gb_season_prepare(study_case->settings.season, study_case->judged, error)
               : GB_OK;
}

gb_status gb_backtest_case_until(const gb_planner *planner, int64_t last_date, gb_backtest_case *study_case,
                                 gb_error *error) {
    *study_case = (gb_backtest_case){.strategy_count = 1, .strategies = {&gb_optimised_strategy}};
    GB_TRY(gb_backtest_history(planner, &study_case->history, error));
    GB_TRY(plan_season(planner, study_case, error));
    GB_TRY(gb_backtest_choose_days_until(planner, last_date, study_case, error));
    return gb_season_prepare(study_case->settings.season, study_case->judged, error);
}

typedef struct {
    gb_backtest_case *cases;
    size_t count;
    double result_bytes, history_bytes;
    double known_bytes, day_bytes; /* of the case that takes most */
} loading;

static bool keeps_too_much(const loading *loaded) {
    return loaded->result_bytes + loaded->history_bytes > 1e6 * MAX_KEPT_MB;
}

static void count_bytes(loading *loaded, const gb_backtest_case *study_case) {
    const gb_season *season = study_case->settings.season;
    const gb_history *history = study_case->history;
    for (size_t i = 0; i < study_case->strategy_count; i++) {
        const gb_strategy *strategy = study_case->strategies[i];
        loaded->result_bytes +=
            (double)(study_case->judged_periods * gb_backtest_variants(study_case, strategy) *
                     (strategy->offers_curves ? BYTES_PER_CURVE
                      : season                ? BYTES_PER_DELIVERY
                                              : BYTES_PER_BID));
    }
    double bytes = 0;
    for (gb_track_name name = 0; name < GB_HISTORY_TRACKS; name++)
        bytes += (double)(history->periods * history->tracks[name].width * sizeof(double));
    const gb_backtest_case *first_reader = loaded->cases;
    while (first_reader->history != history)
        first_reader++;
    loaded->history_bytes += first_reader == study_case ? bytes : 0;
    loaded->known_bytes =
        fmax(loaded->known_bytes, bytes * (double)(season ? study_case->strategy_count : 1));
    loaded->day_bytes = fmax(loaded->day_bytes, season ? season->day_bytes : 0);
}

/* The series that a history is made of hold two times beside each value. */
static gb_memory_need memory_need(const loading *loaded) {
    return (gb_memory_need){
        {{"the histories: use shorter ones, or start fewer ranks on each node",
          .each_bytes = 4 * loaded->history_bytes + loaded->known_bytes},
         {"one day's signals: lower bidding.in_sample_signals or frequency.realisations, use a longer "
          "market.reserve_step_s, or start fewer ranks on each node",
          .each_bytes = loaded->day_bytes},
         {"the results: take fewer cases, strategies or days", .leading_bytes = loaded->result_bytes}}};
}

/* Past the limit on memory, it reads no further. */
static gb_status load_case(const gb_planner *planner, void *context, gb_error *error) {
    loading *loaded = context;
    const size_t c = planner->study.case_index;
    if (keeps_too_much(loaded))
        return GB_OK;
    GB_TRY(make_case(planner, &loaded->cases[c], error));
    count_bytes(loaded, &loaded->cases[c]);
    return GB_OK;
}

/* A plant alone is replayed on the pool's days and prices. Its season reads its own production. */
static gb_status plan_alone(const gb_planner *planner, size_t index, const gb_backtest_case *pool,
                            gb_backtest_case *alone, gb_error *error) {
    gb_planner plant;
    const gb_curve *curve;
    gb_history *history;
    GB_TRY(gb_plan_alone(planner, index, &plant, error));
    GB_TRY(gb_plan_curve(&plant, &curve, error));
    GB_NEW(planner->arena, history, 1, error);
    *history = *pool->history;
    history->rated_mw = curve->rated_mw;
    *alone = *pool;
    alone->history = history;
    alone->strategy_count = 1;
    alone->strategies[0] = &gb_optimised_strategy;
    GB_TRY(plan_season(&plant, alone, error));
    return gb_season_prepare(alone->settings.season, alone->judged, error);
}

static gb_status load_plants_alone(const gb_planner *planner, void *context, gb_error *error) {
    loading *loaded = context;
    const gb_backtest_case *pool = &loaded->cases[planner->study.case_index];
    const size_t plants = pool->settings.season ? gb_plan_alone_count(planner) : 0;
    for (size_t index = 0; index < plants && !keeps_too_much(loaded); index++) {
        GB_TRY(plan_alone(planner, index, pool, &loaded->cases[loaded->count++], error));
        loaded->result_bytes +=
            (double)(pool->judged_periods * pool->settings.season->limit_count * sizeof(gb_delivery));
    }
    return GB_OK;
}

gb_status gb_backtest_plan_make(const gb_planner *planner, gb_backtest_plan *plan, gb_error *error) {
    *plan = (gb_backtest_plan){.sweep = gb_study_sweep(&planner->study)};
    loading loaded = {.count = plan->sweep->case_count};
    size_t most_alone;
    GB_TRY(gb_plan_count_alone(planner, &most_alone, error));
    GB_NEW(planner->arena, loaded.cases, loaded.count + most_alone, error);
    GB_TRY(gb_plan_read_cases(planner, load_case, &loaded, error));
    if (most_alone)
        GB_TRY(gb_plan_read_cases(planner, load_plants_alone, &loaded, error));
    plan->alone_count = loaded.count - plan->sweep->case_count;
    if (keeps_too_much(&loaded))
        return GB_REFUSE_KEY(
            &planner->study, "backtest", error,
            "histories and results would take more than %d MB: take fewer cases, strategies or days",
            MAX_KEPT_MB);
    plan->cases = loaded.cases;
    plan->memory = memory_need(&loaded);
    return GB_OK;
}

void gb_backtest_plan_describe(const gb_backtest_plan *plan, gb_text *text) {
    const gb_backtest_case *first = plan->cases;
    const gb_history *history = first->history;
    gb_text_add(text, "\nWork");
    if (plan->sweep->case_count > 1)
        gb_text_add(text, " in the first of %zu cases", plan->sweep->case_count);
    gb_text_add(text, ":\n  history from %s, in %s\n", gb_day_format(history->days[0].date).text,
                gb_zone_name(history->zone));
    gb_text_add(text, "  judged from %s to %s: %zu days (%zu left out), %zu periods\n",
                gb_day_format(history->days[first->first_day].date).text,
                gb_day_format(history->days[first->end_day - 1].date).text, first->judged_days,
                first->end_day - first->first_day - first->judged_days, first->judged_periods);
    for (size_t i = 0; i < first->strategy_count; i++)
        gb_text_add(text, "  %s: %zu offers\n", first->strategies[i]->name,
                    gb_backtest_variants(first, first->strategies[i]) * first->judged_periods);
    if (plan->alone_count)
        gb_text_add(text, "Each plant is also replayed alone: %zu more replays of optimised.\n",
                    plan->alone_count);
    gb_memory_need_describe(&plan->memory, text);
    gb_text_add(text, ".\n");
}

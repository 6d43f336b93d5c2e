#include "run/checkpoint/corrections.h"

#include <string.h>

/* A correction touches the studies that meet all its conditions. One that is left out is always met. */
typedef struct {
    const char *command; /* "run", "backtest" or "train" */
    const char *key;     /* the study gives, sweeps or varies this key, or a key of this section */
    /* True of some case. `planned` is NULL for all jobs but `run`, and has no bids yet. */
    bool (*holds)(const gb_study *study, const gb_case *planned);
    bool of_no_number; /* `holds` asks nothing that an incentive study could vary */
    bool of_files;     /* the reader says that it has since corrected its reading of some file */
} correction;

static bool has_battery(const gb_study *study, const gb_case *planned) {
    (void)study;
    return planned->battery.capacity_mwh > 0;
}

static bool has_recording_or_power_forecast(const gb_study *study, const gb_case *planned) {
    const gb_conditions *conditions = &planned->conditions;
    (void)study;
    return gb_wind_source(&conditions->wind)->recorded || conditions->frequency.recorded ||
           conditions->wind.cut_in != 0;
}

static bool reduces_draws_by_default(const gb_study *study, const gb_case *planned) {
    (void)planned;
    return !gb_study_given(study, "forecast.scenarios") &&
           gb_study_is(study, "bidding.model", "chance_constrained") &&
           (gb_study_form(study, "forecast.speed") == GB_KEY_MAPPING ||
            gb_study_given(study, "forecast.file") || gb_study_given(study, "forecast.arma"));
}

static bool is_season(const gb_study *study) {
    const char *const *names = NULL;
    bool found = false;
    for (size_t i = 0; i < gb_study_texts(study, "backtest.strategies", &names); i++)
        found |= !strcmp(names[i], "optimised");
    return found;
}

/* Release 0.2 settled rivals, a battery's baseline, unsold hours, price forecasts and the frequency
 * otherwise, or let a price through the gate. */
static bool is_corrected_season(const gb_study *study, const gb_case *planned) {
    (void)planned;
    return is_season(study) &&
           (gb_study_length(study, "backtest.strategies") > 1 || gb_study_given(study, "battery") ||
            gb_study_flag(study, "backtest.recalibrate") || gb_study_given(study, "bidding.prices") ||
            gb_study_given(study, "frequency.file") || gb_study_given(study, "market.activation_price") ||
            gb_study_given(study, "market.activation_penalty") ||
            (gb_study_flag(study, "backtest.known_prices") &&
             (gb_study_is_file(study, "market.shortfall_penalty") ||
              gb_study_is_file(study, "market.premium_price"))));
}

static bool may_be_called(const gb_study *study, const gb_case *planned) {
    if (planned)
        return planned->conditions.frequency.curve.points > 0;
    return strcmp(gb_study_schema(study)->name, "backtest") != 0 || is_season(study);
}

static bool looks_back(const gb_study *study, const gb_case *planned) {
    if (planned)
        return planned->rules.curtail && planned->prices->draws;
    return !strcmp(gb_study_schema(study)->name, "backtest") && is_season(study);
}

static bool has_site(const gb_study *study) {
    return gb_study_has(study, "wind.site") ||
           (gb_study_has(study, "wind.generator") && gb_study_is(study, "wind.generator", "site"));
}

static bool may_stop_turbines(const gb_study *study, const gb_case *planned) {
    (void)planned;
    return gb_study_has(study, "turbine.availability") || has_site(study);
}

static bool has_coarse_site(const gb_study *study, const gb_case *planned) {
    (void)planned;
    return has_site(study) && gb_study_number(study, "market.reserve_step_s") > 10;
}

/* A checkpoint stores how many rows its writer had, so a new row goes last, and none is ever removed.
 * docs/reference/upgrading.md says what each one corrected. */
static const correction corrections[] = {
    {"run", .holds = has_battery},
    {"run", .holds = has_recording_or_power_forecast},
    {"run", .key = "precision"},
    {"run", "search", reduces_draws_by_default, .of_no_number = true},
    {.of_files = true},
    {"backtest", .holds = is_corrected_season},
    {"run", .key = "market.price_history_days"},
    {.key = "premium_price", .holds = may_be_called},
    {.key = "market.curtail", .holds = looks_back},
    {.key = "turbine.min_power_mw", .holds = may_stop_turbines},
    {.key = "market.reserve_step_s", .holds = has_coarse_site, .of_no_number = true},
    {"backtest", .holds = is_corrected_season}, /* a day of all strategies became one item of work */
};

size_t gb_correction_count(void) {
    return GB_COUNT(corrections);
}

/* A sweep names a key within its own path, and an incentive study names it in a value. */
static bool mentions(const gb_given_key *keys, size_t count, const char *key) {
    for (const gb_given_key *given = keys; given < keys + count; given++)
        if (strstr(given->path, key) ||
            ((strstr(given->path, "search.") || strstr(given->path, "sensitivity")) &&
             strstr(given->value, key)))
            return true;
    return false;
}

/* The values that an incentive study tries are not known beforehand, so any condition may hold. */
static bool holds_in_some_case(const correction *row, const gb_study *study, const gb_plan *plan) {
    bool holds = plan && !row->of_no_number &&
                 (gb_study_given(study, "search") || gb_study_given(study, "sensitivity"));
    for (size_t c = 0; !holds && c < gb_study_sweep(study)->case_count; c++) {
        const gb_study of_case = gb_study_case(study, c);
        holds = row->holds(&of_case, plan ? &plan->cases[c].study_case : NULL);
    }
    return holds;
}

gb_status gb_correction_touches(size_t number, const gb_planner *planner, const gb_plan *plan, bool *touched,
                                gb_error *error) {
    const gb_study *study = &planner->study;
    const gb_given_key *keys;
    size_t key_count;
    GB_TRY(gb_study_given_keys(study, &keys, &key_count, error));
    const correction *row = &corrections[number];
    *touched = (!row->command || !strcmp(row->command, gb_study_schema(study)->name)) &&
               (!row->key || mentions(keys, key_count, row->key)) &&
               (!row->of_files || planner->log->has_corrected_files) &&
               (!row->holds || holds_in_some_case(row, study, plan));
    return GB_OK;
}

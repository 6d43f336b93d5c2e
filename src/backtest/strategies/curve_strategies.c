/* Stratman's strategies: offer curves from every combination of each quantity's reduced scenarios. */
#include "backtest/strategies/cvar_curves.h"
#include "backtest/strategies/paths.h"
#include "base/numbers.h"

/* Without reserve, only the first three are modelled. */
enum { POWER, ENERGY_PRICE, IMBALANCE_PRICE, RESERVE_PRICE, SHORTFALL_PENALTY, QUANTITIES };

typedef struct {
    const gb_strategy_settings *settings;
    size_t quantities;
    gb_paths paths[QUANTITIES];
} day_model;

static gb_status fit_day(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                         size_t quantities, const void **model, gb_error *error) {
    const gb_track_name none = GB_HISTORY_TRACKS;
    const struct {
        const char *name;
        gb_track_name track, baseline;
    } modelled[QUANTITIES] = {{"production", GB_HISTORY_PRODUCTION, none},
                              {"the energy price", GB_HISTORY_ENERGY_PRICE, none},
                              {"the imbalance price", GB_HISTORY_SURPLUS_PRICE,
                               settings->curves.imbalance_as_spread ? GB_HISTORY_ENERGY_PRICE : none},
                              {"the reserve price", GB_HISTORY_RESERVE_PRICE, none},
                              {"the shortfall penalty", GB_HISTORY_SHORTFALL_PENALTY,
                               settings->curves.penalty_as_spread ? GB_HISTORY_RESERVE_PRICE : none}};
    day_model *day = NULL;
    GB_NEW(arena, day, 1, error);
    *day = (day_model){.settings = settings, .quantities = quantities};
    *model = day;
    for (size_t q = 0; q < quantities; q++) {
        const gb_status status = gb_paths_make(arena, settings, known, modelled[q].track,
                                               modelled[q].baseline, &day->paths[q], error);
        if (status != GB_OK) {
            gb_error_prefix(error, "the model of %s: ", modelled[q].name);
            return status;
        }
    }
    return GB_OK;
}

static gb_status fit_energy(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                            const void **model, gb_error *error) {
    return fit_day(arena, settings, known, RESERVE_PRICE, model, error);
}

static gb_status fit_energy_and_reserve(gb_arena *arena, const gb_strategy_settings *settings,
                                        const gb_known *known, const void **model, gb_error *error) {
    return fit_day(arena, settings, known, QUANTITIES, model, error);
}

static gb_market_scenario scenario_of(const gb_curve_settings *settings, const double *values,
                                      double probability) {
    const double imbalance =
        values[IMBALANCE_PRICE] + (settings->imbalance_as_spread ? values[ENERGY_PRICE] : 0);
    const double penalty =
        values[SHORTFALL_PENALTY] + (settings->penalty_as_spread ? values[RESERVE_PRICE] : 0);
    return (gb_market_scenario){.probability = probability,
                                .power_mw = values[POWER],
                                .energy_price = values[ENERGY_PRICE],
                                .reserve_price = values[RESERVE_PRICE],
                                .imbalance_price = imbalance,
                                .shortfall_penalty = fmax(penalty, 0)};
}

static gb_market_scenario combination(const day_model *day, size_t periods, size_t period, size_t index) {
    double values[QUANTITIES] = {0};
    double probability = 1;
    for (size_t q = 0; q < day->quantities; q++) {
        const gb_paths *paths = &day->paths[q];
        values[q] = paths->values[index % paths->count * periods + period];
        probability *= paths->probability[index % paths->count];
        index /= paths->count;
    }
    return scenario_of(&day->settings->curves, values, probability);
}

static gb_market_scenario fresh_draw(const day_model *day, size_t periods, size_t period, size_t index) {
    double values[QUANTITIES] = {0};
    for (size_t q = 0; q < day->quantities; q++)
        values[q] = day->paths[q].fresh[index * periods + period];
    return scenario_of(&day->settings->curves, values, 1 / (double)day->settings->curves.fresh_draws);
}

static gb_status offer_curves(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                              gb_error *error) {
    const day_model *day = model;
    period -= known->day->first;
    GB_SCRATCH(arena);
    const gb_curve_settings *settings = &day->settings->curves;
    gb_curve_problem problem = {.count = 1,
                                .rules = day->settings->rules,
                                .rated_mw = known->history.rated_mw,
                                .period_h = known->history.period_h,
                                .tail_share = settings->tail_share,
                                .offers_reserve = day->quantities == QUANTITIES};
    for (size_t q = 0; q < day->quantities; q++)
        problem.count *= day->paths[q].count;
    gb_market_scenario *scenarios = NULL;
    GB_NEW(&arena, scenarios, gb_size_max(problem.count, settings->fresh_draws), error);
    problem.scenarios = scenarios;
    for (size_t i = 0; i < problem.count; i++)
        scenarios[i] = combination(day, known->day->periods, period, i);
    GB_TRY(gb_cvar_curves_solve(&arena, &problem, settings->betas, settings->beta_count, offers, error));

    problem.count = settings->fresh_draws;
    for (size_t i = 0; i < problem.count; i++)
        scenarios[i] = fresh_draw(day, known->day->periods, period, i);
    for (size_t b = 0; b < settings->beta_count; b++)
        GB_TRY(gb_cvar_curves_judge(&problem, &offers[b], &offers[b].fresh, error));
    return GB_OK;
}

const gb_strategy gb_energy_curves_strategy = {.name = "energy_curves",
                                               .refit = GB_REFIT_DAILY,
                                               .offers_curves = true,
                                               .fit = fit_energy,
                                               .offer = offer_curves};

const gb_strategy gb_energy_reserve_curves_strategy = {.name = "energy_reserve_curves",
                                                       .needs = GB_NEEDS(GB_HISTORY_RESERVE_PRICE) |
                                                                GB_NEEDS(GB_HISTORY_SHORTFALL_PENALTY),
                                                       .refit = GB_REFIT_DAILY,
                                                       .offers_curves = true,
                                                       .fit = fit_energy_and_reserve,
                                                       .offer = offer_curves};

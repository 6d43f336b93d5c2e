/* Mazzi and Pinson's strategies: naive forecasts, a point forecast, and the optimal quantile. */
#include "backtest/strategies/strategy.h"
#include "base/numbers.h"
#include "forecast/forecast.h"

static const char no_production[] = "no earlier production is known to learn from";

static gb_status keep_power(gb_arena *arena, double power_mw, const void **model, gb_error *error) {
    double *kept_mw = NULL;
    GB_NEW(arena, kept_mw, 1, error);
    *kept_mw = power_mw;
    *model = kept_mw;
    return GB_OK;
}

static gb_status fit_capacity_factor(gb_arena *arena, const gb_strategy_settings *settings,
                                     const gb_known *known, const void **model, gb_error *error) {
    (void)settings;
    double sum_mw = 0;
    size_t count = 0;
    for (size_t period = 0; period < known->day->gate; period++) {
        const double power_mw = gb_history_mean(&known->history, GB_HISTORY_PRODUCTION, period);
        if (!isnan(power_mw)) {
            sum_mw += power_mw;
            count++;
        }
    }
    if (count == 0)
        return GB_REFUSE(error, no_production);
    return keep_power(arena, sum_mw / (double)count, model, error);
}

static gb_status fit_persistence(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                                 const void **model, gb_error *error) {
    (void)settings;
    for (size_t period = known->day->gate; period-- > 0;) {
        const double power_mw = gb_history_mean(&known->history, GB_HISTORY_PRODUCTION, period);
        if (!isnan(power_mw))
            return keep_power(arena, power_mw, model, error);
    }
    return GB_REFUSE(error, no_production);
}

static gb_offer offer_within_rating(const gb_known *known, double power_mw) {
    return gb_offer_flat(gb_clamp(power_mw, 0, known->history.rated_mw));
}

static gb_status offer_kept_power(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                                  gb_error *error) {
    (void)period, (void)error;
    *offers = offer_within_rating(known, *(const double *)model);
    return GB_OK;
}

static gb_status offer_point_forecast(const void *model, const gb_known *known, size_t period,
                                      gb_offer *offers, gb_error *error) {
    (void)model, (void)error;
    *offers = offer_within_rating(known, *gb_history_at(&known->history, GB_HISTORY_POINT_FORECAST, period));
    return GB_OK;
}

typedef struct {
    double levels[GB_MAX_QUANTILES + 2], mw[GB_MAX_QUANTILES + 2];
} knots;

static gb_quantile_function forecast_at(const gb_history *history, size_t period, knots *room) {
    const size_t count = history->tracks[GB_HISTORY_QUANTILE_FORECAST].width;
    double given_mw[GB_MAX_QUANTILES];
    gb_history_quantiles(history, period, given_mw);
    return (gb_quantile_function){gb_quantiles_add_tails(history->quantile_levels, given_mw, count,
                                                         history->rated_mw, room->levels, room->mw),
                                  room->levels, room->mw};
}

static gb_status offer_median(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                              gb_error *error) {
    (void)model, (void)error;
    knots room;
    const gb_quantile_function forecast = forecast_at(&known->history, period, &room);
    *offers = offer_within_rating(known, gb_quantile_function_mw(&forecast, 0.5));
    return GB_OK;
}

static gb_status offer_optimal_quantile(const void *model, const gb_known *known, size_t period,
                                        gb_offer *offers, gb_error *error) {
    (void)error;
    const gb_history *history = &known->history;
    const gb_imbalance_costs costs = ((const gb_imbalance_costs *)model)[history->time_of_day[period]];
    const double level = gb_newsvendor_level(costs);
    knots room;
    const gb_quantile_function forecast = forecast_at(history, period, &room);
    const double bid_mw = level < 0   ? 0
                          : level > 1 ? history->rated_mw
                                      : gb_quantile_function_mw(&forecast, level);
    *offers = offer_within_rating(known, bid_mw);
    offers->expected_imbalance_cost = history->period_h * gb_newsvendor_loss_per_h(&forecast, costs, bid_mw);
    return GB_OK;
}

/* Takes the first span that has prices: the one asked for, or else all that is known. */
static gb_status fit_costs(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                           size_t from, size_t season, const void **model, gb_error *error) {
    gb_price_outlook outlook = {0};
    if (gb_price_outlook_make(arena, &settings->rules, known, from, season, &outlook, error) != GB_OK)
        GB_TRY(gb_price_outlook_make(arena, &settings->rules, known, 0, GB_ANY_SEASON, &outlook, error));
    *model = outlook.costs;
    return GB_OK;
}

static gb_status fit_seasonal_costs(gb_arena *arena, const gb_strategy_settings *settings,
                                    const gb_known *known, const void **model, gb_error *error) {
    return fit_costs(arena, settings, known, 0, known->day->season, model, error);
}

static gb_status fit_moving_costs(gb_arena *arena, const gb_strategy_settings *settings,
                                  const gb_known *known, const void **model, gb_error *error) {
    return fit_costs(arena, settings, known, gb_known_window_start(known, settings->window_days),
                     GB_ANY_SEASON, model, error);
}

const gb_strategy gb_capacity_factor_strategy = {
    .name = "capacity_factor", .fit = fit_capacity_factor, .offer = offer_kept_power};

const gb_strategy gb_persistence_strategy = {
    .name = "persistence", .refit = GB_REFIT_DAILY, .fit = fit_persistence, .offer = offer_kept_power};

const gb_strategy gb_point_forecast_strategy = {.name = "point_forecast",
                                                .needs = GB_NEEDS(GB_HISTORY_POINT_FORECAST),
                                                .refit = GB_REFIT_DAILY,
                                                .offer = offer_point_forecast};

const gb_strategy gb_median_strategy = {.name = "median",
                                        .needs = GB_NEEDS(GB_HISTORY_QUANTILE_FORECAST),
                                        .refit = GB_REFIT_DAILY,
                                        .offer = offer_median};

const gb_strategy gb_seasonal_quantile_strategy = {.name = "seasonal_quantile",
                                                   .needs = GB_NEEDS(GB_HISTORY_QUANTILE_FORECAST),
                                                   .refit = GB_REFIT_EACH_SEASON,
                                                   .fit = fit_seasonal_costs,
                                                   .offer = offer_optimal_quantile};

const gb_strategy gb_moving_quantile_strategy = {.name = "moving_quantile",
                                                 .needs = GB_NEEDS(GB_HISTORY_QUANTILE_FORECAST),
                                                 .refit = GB_REFIT_DAILY,
                                                 .fit = fit_moving_costs,
                                                 .offer = offer_optimal_quantile};

/* The interface of offering strategies. To add one, write its two functions, add it to gb_strategies, and
 * add its name to the choices of `backtest.strategies`. */
#ifndef GB_BACKTEST_STRATEGIES_STRATEGY_H
#define GB_BACKTEST_STRATEGIES_STRATEGY_H

#include "backtest/day_warnings.h"
#include "backtest/season/season.h"
#include "backtest/strategies/newsvendor.h"
#include "backtest/strategies/offer.h"
#include "forecast/arima.h"
#include "settle/case.h"

enum { GB_MAX_DAY_PARTS = 6, GB_MAX_WEATHER_CLASSES = 64, GB_MAX_BETAS = 32 };

typedef struct {
    size_t parts; /* of the day, equally long */
    size_t threshold_count;
    const double *thresholds; /* on a part's mean power, as shares of the rated power */
} gb_class_settings;

typedef struct {
    size_t beta_count;
    const double *betas;
    double tail_share;
    size_t history_days, draws, scenarios, fresh_draws;
    gb_arima_order order;
    /* Model a real-time price as its difference from the day-ahead one. */
    bool imbalance_as_spread, penalty_as_spread;
} gb_curve_settings;

/* Only the parts that a study's strategies use are filled. */
typedef struct {
    uint64_t seed;
    gb_rules rules;
    size_t late_intervals; /* by which the late imbalance prices lag */
    bool premium_at_negative_prices;
    gb_battery battery;
    size_t refit_days; /* 0 for never */
    size_t window_days;
    gb_class_settings classes;
    gb_curve_settings curves;
    gb_season *season; /* NULL without `optimised` */
} gb_strategy_settings;

typedef enum { GB_REFIT_AS_SET, GB_REFIT_DAILY, GB_REFIT_EACH_SEASON } gb_refit;

#define GB_NEEDS(track) (1U << (track))

typedef struct {
    const char *name;
    unsigned needs; /* tracks, beside production and the energy prices */
    gb_refit refit;
    bool offers_curves;  /* one offer per beta; heavy, so ranks share even a day's periods */
    bool follows_limits; /* one offer per risk limit, with a basis */
    /* Learns from what is known, into the arena. NULL if there is nothing to learn. */
    gb_status (*fit)(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                     const void **model, gb_error *error);
    /* For a period of `known->day`, on which the needed forecasts are complete. */
    gb_status (*offer)(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                       gb_error *error);
} gb_strategy;

extern const gb_strategy gb_capacity_factor_strategy, gb_persistence_strategy, gb_point_forecast_strategy,
    gb_median_strategy, gb_seasonal_quantile_strategy, gb_moving_quantile_strategy, gb_empirical_strategy,
    gb_weather_classes_strategy, gb_energy_curves_strategy, gb_energy_reserve_curves_strategy,
    gb_optimised_strategy;

/* NULL if there is none of that name. */
const gb_strategy *gb_strategy_find(const char *name);

/* Mean prices at each time of day of the day. */
typedef struct {
    double *energy_price;
    gb_imbalance_costs *costs;
} gb_price_outlook;

enum { GB_ANY_SEASON = 6 };

/* From the known periods since `from`, in one season or any. A time of day that has none takes the mean of
 * the others. Refuses a span without prices. */
gb_status gb_price_outlook_make(gb_arena *arena, const gb_rules *rules, const gb_known *known, size_t from,
                                size_t season, gb_price_outlook *outlook, gb_error *error);

#endif

/* The prices of each period, from numbers, lists, files or their history. */
#ifndef GB_PLAN_MARKET_PRICES_H
#define GB_PLAN_MARKET_PRICES_H

#include "plan/market/past_prices.h"

/* Those before GB_PERIOD_PRICES have one value for a period. */
typedef enum {
    GB_PRICE_ENERGY,
    GB_PRICE_RESERVE,
    GB_PRICE_SHORTFALL,
    GB_PRICE_ACTIVATION,
    GB_PRICE_PENALTY,
    GB_PRICE_DOWN_ACTIVATION,
    GB_PRICE_PREMIUM,
    GB_PERIOD_PRICES,
    GB_PRICE_SURPLUS = GB_PERIOD_PRICES,
    GB_PRICE_DEFICIT,
    GB_PRICE_IMBALANCE,
    GB_PRICE_KINDS
} gb_price_kind;

typedef enum {
    GB_PRICES_SETTLED, /* the market's */
    GB_PRICES_EXPECTED /* the bidder's: those of `bidding.prices` come first */
} gb_price_view;

/* `prices` is [period]. */
gb_status gb_plan_prices(const gb_planner *planner, const gb_rules *rules, gb_price_view view,
                         const gb_prices **prices, gb_error *error);

/* One way in which the day may turn out. What is NULL stays as the market's view has it. */
typedef struct {
    const double *of_period[GB_PERIOD_PRICES]; /* [period], without a premium */
    const double *spreads[GB_IMBALANCE_SIDES]; /* [period][interval] */
    int64_t date;                              /* of the past day that it comes from */
} gb_price_scenario;

/* The market's prices in a scenario, [period]. They need not make sense, as those that come need not. */
gb_status gb_plan_scenario_prices(const gb_planner *planner, const gb_rules *rules,
                                  const gb_price_scenario *scenario, const gb_prices **prices,
                                  gb_error *error);

/* Whether the bidder takes a price from `bidding.prices`. */
bool gb_plan_bidder_gives(const gb_planner *planner, gb_price_kind kind);

/* The key of a real-time price that the bidder reads, as it turned out, from the market's file; else NULL. */
gb_status gb_plan_foreseen_price(const gb_planner *planner, const char **path, gb_error *error);

/* The key of a file under `bidding.prices` that lacks all or part of the day; else NULL. */
gb_status gb_plan_lacking_forecast(const gb_planner *planner, const char **path, gb_error *error);

/* Appends where the bidder has its prices of energy, reserve and imbalance from, to follow "The bids assume".
 */
gb_status gb_plan_describe_prices(const gb_planner *planner, gb_text *text, gb_error *error);

/* Whether the bidder expects activation to earn or cost anything. */
bool gb_plan_activation_is_priced(const gb_planner *planner);

#endif

/* One period's offer curves for energy and reserve that maximise expected revenue plus beta times its CVaR
 * (Stratman). What is sold depends on the day-ahead prices alone. */
#ifndef GB_BACKTEST_STRATEGIES_CVAR_CURVES_H
#define GB_BACKTEST_STRATEGIES_CVAR_CURVES_H

#include "backtest/strategies/offer.h"
#include "base/arena.h"
#include "market/rules.h"

typedef struct {
    double probability, power_mw;
    double energy_price, reserve_price;        /* day-ahead */
    double imbalance_price, shortfall_penalty; /* real-time */
} gb_market_scenario;

typedef struct {
    size_t count;
    const gb_market_scenario *scenarios;
    gb_rules rules;
    double rated_mw, period_h;
    double tail_share; /* 1 - alpha */
    bool offers_reserve;
} gb_curve_problem;

/* `offers` is [beta], and gets the curves and `in_sample`. A curve has a step for each day-ahead price in
 * the scenarios, which starts halfway from the price below. Neither those prices nor the powers may take
 * more than GB_MAX_OFFER_STEPS values. */
gb_status gb_cvar_curves_solve(gb_arena *arena, const gb_curve_problem *problem, const double *betas,
                               size_t beta_count, gb_offer *offers, gb_error *error);

/* What the offer earns on the problem's scenarios, which need not be those that it was made for. */
gb_status gb_cvar_curves_judge(const gb_curve_problem *problem, const gb_offer *offer, gb_prospect *prospect,
                               gb_error *error);

#endif

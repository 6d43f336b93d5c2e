/* Prices, rules and bids, and the revenue formulas that bidding and settlement share. */
#ifndef GB_BID_MARKET_H
#define GB_BID_MARKET_H

#include <stdbool.h>
#include <stddef.h>

/* Of one period. Reserve and its shortfall are priced per MW per hour, the rest per MWh. */
typedef struct {
    double energy, reserve, shortfall_penalty, activation, activation_penalty;
    const double *surplus, *deficit; /* [interval]; equal under single pricing */
} gb_prices;

typedef enum { GB_CAPACITY_PROPORTIONAL, GB_CAPACITY_ALL_OR_NOTHING } gb_capacity_rule;

typedef struct {
    gb_capacity_rule capacity_rule;
    bool symmetric;       /* the reserve must also be able to go down */
    bool curtail;         /* inject less where injecting loses money */
    double min_bid_mw;    /* a reserve bid is 0 or at least this */
    double bid_step_mw;   /* a reserve bid is a multiple of this; 0 for any */
    size_t block_periods; /* periods that share one reserve bid; at least 1 */
    bool limit_periods;   /* risk limits bound the share of periods with any shortfall, not that of steps */
} gb_rules;

/* A bid and what its model promises, per period. The promises are NaN where there is no forecast. */
typedef struct {
    double energy_mw, reserve_mw;
    double risk; /* the share of steps, whatever the limit counts */
    double expected_energy, expected_reserve;
    double guarantee_cost; /* expected revenue given up to certify the bid; NaN if it is not certified */
} gb_bid;

/* The share of the available power that can stand as reserve. */
static inline double gb_rules_headroom_share(const gb_rules *rules) {
    return rules->symmetric ? 0.5 : 1;
}

/* What is injected over an interval, given the means of the unheld and of the held power. A symmetric
 * product is never curtailed below what it holds, since it must be able to go down by that much. */
static inline double gb_rules_injected_mw(const gb_rules *rules, double surplus_price, double deficit_price,
                                          double energy_bid_mw, double unheld_mw, double held_mw) {
    if (!rules->curtail || surplus_price >= 0)
        return unheld_mw;
    const double least_mw = rules->symmetric ? held_mw : 0;
    const double wanted_mw = deficit_price < 0 || energy_bid_mw < least_mw ? least_mw : energy_bid_mw;
    return wanted_mw < unheld_mw ? wanted_mw : unheld_mw;
}

/* Revenue per hour from injecting `gap_mw` more than was bid. */
static inline double gb_imbalance_per_h(double surplus_price, double deficit_price, double gap_mw) {
    return gap_mw * (gap_mw > 0 ? surplus_price : deficit_price);
}

/* Capacity revenue per hour, given the mean power held and the share of failed steps. */
static inline double gb_capacity_per_h(const gb_rules *rules, const gb_prices *prices, double reserve_mw,
                                       double held_mw, double failed_share) {
    const double short_mw =
        rules->capacity_rule == GB_CAPACITY_PROPORTIONAL ? reserve_mw - held_mw : reserve_mw * failed_share;
    return prices->reserve * reserve_mw - prices->shortfall_penalty * short_mw;
}

/* Activation revenue per hour, given mean theta and the part of that mean which fell on failed steps. */
static inline double gb_activation_per_h(const gb_prices *prices, double reserve_mw, double theta,
                                         double failed_theta) {
    return reserve_mw *
           (prices->activation * (theta - failed_theta) - prices->activation_penalty * failed_theta);
}

#endif

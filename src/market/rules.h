/* Prices, rules and bids, and what a bid needs, withholds and earns under them. Solvers, settlement,
 * backtests and the library all ask here. */
#ifndef GB_MARKET_RULES_H
#define GB_MARKET_RULES_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

#include "market/product.h"

/* The operator's call for reserve in one imbalance interval, by price. A call is for the whole bid. Over
 * several price days each member is a mean, in which a day without a call counts as 0. */
typedef struct {
    double share;        /* 1 if it is called */
    double pay, penalty; /* for each MWh that is given, and for each that is missing */
} gb_call;

static inline double gb_call_per_h(gb_call call, double reserve_mw, double held_mw) {
    return call.pay * held_mw - call.penalty * (reserve_mw - held_mw);
}

static inline void gb_call_add(gb_call *sum, double weight, gb_call call) {
    sum->share += weight * call.share;
    sum->pay += weight * call.pay;
    sum->penalty += weight * call.penalty;
}

/* How late a plant usually learns of an imbalance price. */
enum { GB_USUAL_PRICE_DELAY_MIN = 30 };

/* One period's prices. Reserve and its shortfall are priced per MW per hour, the rest per MWh. A premium on
 * what is injected is part of the energy price and the imbalance prices. */
typedef struct gb_prices {
    double energy, reserve, shortfall_penalty, activation, activation_penalty;
    const double *surplus, *deficit; /* [interval]; equal under single pricing */
    /* [interval], or NULL: the means of min(price, 0) over the days that the bidder of a curtailing plant
     * expects. bid/price_parts.h says why these are enough, and what they are on late prices. */
    const double *negative_surplus, *negative_deficit;
    double down_activation; /* for the other side of a symmetric product */
    double premium;         /* as it is paid in this period; the activation prices are without it */
    /* With price risk, signal i meets the prices of draw i mod `draws`, each from one past day. Only the
     * prices of the frequency's activation are never drawn. */
    size_t draws;
    const struct gb_prices *drawn; /* [draw] */
    const gb_call *calls;          /* [interval]; NULL unless the reserve is called by price */
    /* [interval]: the imbalance prices that a plant which acts late goes by; NULL for those above. */
    const double *late_surplus, *late_deficit;
    bool has_depth;                      /* whether the next two hold */
    double procured_mw, most_reserve_mw; /* what the operator buys, and at most from this plant */
} gb_prices;

static inline gb_call gb_mean_call(const gb_prices *prices, size_t first_interval, size_t intervals) {
    gb_call mean = {0};
    for (size_t i = first_interval; prices->calls && i < first_interval + intervals; i++)
        gb_call_add(&mean, 1 / (double)intervals, prices->calls[i]);
    return mean;
}

static inline double gb_prices_accepted_mw(const gb_prices *prices, double offered_mw) {
    return prices->has_depth ? fmin(offered_mw, prices->most_reserve_mw) : offered_mw;
}

/* The prices that `count` wind signals in a row meet. */
static inline void gb_prices_of_signals(const gb_prices *prices, size_t first_signal, size_t count,
                                        const gb_prices **met) {
    for (size_t i = 0, draw = prices->draws ? first_signal % prices->draws : 0; i < count; i++) {
        met[i] = prices->draws ? &prices->drawn[draw] : prices;
        draw = draw + 1 < prices->draws ? draw + 1 : 0;
    }
}

/* What a subsidy adds to each MWh that is injected. */
static inline double gb_premium_paid(double premium_price, double energy_price, bool at_negative_prices) {
    return energy_price >= 0 || at_negative_prices ? premium_price : 0;
}

#define GB_CAPACITY_RULE_NAMES "proportional all_or_nothing worst_step"
typedef enum {
    GB_CAPACITY_PROPORTIONAL,
    GB_CAPACITY_ALL_OR_NOTHING,
    GB_CAPACITY_WORST_STEP
} gb_capacity_rule;

typedef struct {
    gb_capacity_rule capacity_rule;
    size_t product;        /* its row in gb_products */
    bool curtail;          /* inject less where injecting loses money */
    double min_bid_mw;     /* a reserve bid is 0 or at least this */
    double bid_step_mw;    /* a reserve bid is a multiple of this; 0 for any */
    double energy_step_mw; /* the same for an energy bid */
    size_t block_periods;  /* periods that share one reserve bid; at least 1 */
    bool limit_periods;    /* risk limits bound the share of periods with any shortfall, not that of steps */
    double floor_mw;       /* the least that the running plant can be turned down to */
    bool acts_late;        /* curtailment and a battery go by the late imbalance prices */
} gb_rules;

/* A bid and what its model promises, per period. The promises are NaN where there is no forecast. */
typedef struct {
    double energy_mw, reserve_mw;
    double risk; /* the share of steps, whatever the limit counts */
    double expected_energy, expected_reserve;
    double guarantee_cost; /* expected revenue given up to certify the bid; NaN if it is not certified */
    double energy_only_mw; /* what the same bidder offers if it sells no reserve */
} gb_bid;

static inline const gb_product *gb_rules_product(const gb_rules *rules) {
    return &gb_products[rules->product];
}

/* The largest reserve bid that a power can hold, of which `floor_mw` cannot be turned down. */
static inline double gb_rules_room_above_mw(const gb_rules *rules, double power_mw, double floor_mw) {
    return gb_rules_product(rules)->room_share * ((power_mw > floor_mw ? power_mw : floor_mw) - floor_mw);
}

static inline double gb_rules_room_mw(const gb_rules *rules, double power_mw) {
    return gb_rules_room_above_mw(rules, power_mw, rules->floor_mw);
}

/* The least power that holds a reserve bid, to the last bit: bids often lie exactly on a power. */
static inline double gb_rules_needed_mw(const gb_rules *rules, double reserve_mw) {
    double power_mw = reserve_mw / gb_rules_product(rules)->room_share;
    if (rules->floor_mw == 0 || !(reserve_mw > 0))
        return power_mw;
    power_mw += rules->floor_mw;
    while (gb_rules_room_mw(rules, power_mw) >= reserve_mw)
        power_mw = nextafter(power_mw, 0);
    while (gb_rules_room_mw(rules, power_mw) < reserve_mw)
        power_mw = nextafter(power_mw, INFINITY);
    return power_mw;
}

static inline double gb_rules_held_mw(const gb_rules *rules, double power_mw, double reserve_mw) {
    const double room_mw = gb_rules_room_mw(rules, power_mw);
    return reserve_mw < room_mw ? reserve_mw : room_mw;
}

/* What is left of a power for the energy market, beside the reserve that is held or bid. */
static inline double gb_rules_left_mw(const gb_rules *rules, double power_mw, double reserve_mw) {
    return power_mw - gb_rules_product(rules)->withheld_share * reserve_mw;
}

static inline bool gb_rules_fit_rating(const gb_rules *rules, double rated_mw, double energy_mw,
                                       double reserve_mw) {
    return reserve_mw <= rated_mw && energy_mw <= gb_rules_left_mw(rules, rated_mw, reserve_mw);
}

/* A bid that the user gave. Without reserve, its bidder would also sell the power that the reserve withholds.
 */
static inline gb_bid gb_bid_given(const gb_rules *rules, double energy_mw, double reserve_mw) {
    return (gb_bid){
        energy_mw, reserve_mw, NAN, NAN, NAN, NAN, energy_mw - gb_rules_left_mw(rules, 0, reserve_mw)};
}

/* The least to which curtailment may bring the injection, given the power that lies under the floor. */
static inline double gb_rules_least_mw(const gb_rules *rules, double held_mw, double floor_mw) {
    return gb_rules_product(rules)->downward_share * held_mw + floor_mw;
}

/* The imbalance prices by which the plant decides what to inject and to store in an interval. */
typedef struct {
    double surplus, deficit;
} gb_seen_prices;

static inline gb_seen_prices gb_rules_seen_prices(const gb_rules *rules, const gb_prices *prices,
                                                  size_t interval) {
    return rules->acts_late && prices->late_surplus
               ? (gb_seen_prices){prices->late_surplus[interval], prices->late_deficit[interval]}
               : (gb_seen_prices){prices->surplus[interval], prices->deficit[interval]};
}

/* What is injected over an interval, given the means of the most and the least that may be. */
static inline double gb_rules_injected_mw(const gb_rules *rules, double surplus_price, double deficit_price,
                                          double energy_bid_mw, double most_mw, double least_mw) {
    if (!rules->curtail || surplus_price >= 0)
        return most_mw;
    const double wanted_mw = deficit_price < 0 || energy_bid_mw < least_mw ? least_mw : energy_bid_mw;
    return wanted_mw < most_mw ? wanted_mw : most_mw;
}

/* Revenue per hour from injecting `gap_mw` more than was bid. */
static inline double gb_imbalance_per_h(double surplus_price, double deficit_price, double gap_mw) {
    return gap_mw * (gap_mw > 0 ? surplus_price : deficit_price);
}

/* How a reserve bid was held over a period. */
typedef struct {
    double mean_mw, worst_mw, failed_share;
} gb_holding;

static inline double gb_capacity_per_h(const gb_rules *rules, const gb_prices *prices, double reserve_mw,
                                       gb_holding held) {
    const double short_mw = rules->capacity_rule == GB_CAPACITY_PROPORTIONAL ? reserve_mw - held.mean_mw
                            : rules->capacity_rule == GB_CAPACITY_WORST_STEP ? reserve_mw - held.worst_mw
                                                                             : reserve_mw * held.failed_share;
    return prices->reserve * reserve_mw - prices->shortfall_penalty * short_mw;
}

/* What a called MWh earns in the product's own direction. Turning up gains the premium, and turning down
 * loses it. */
static inline double gb_called_price(const gb_rules *rules, const gb_prices *prices) {
    return prices->activation + gb_rules_product(rules)->fall_sign * prices->premium;
}

/* The same on the other side, which only a symmetric product has. */
static inline double gb_other_side_price(const gb_rules *rules, const gb_prices *prices) {
    return rules->product == GB_PRODUCT_SYMMETRIC ? prices->down_activation - prices->premium : 0;
}

/* Activation revenue per hour, given mean theta and the part of that mean which fell on failed steps. The
 * other side of a symmetric product counts as called just as much; a failed step loses its pay, and no more.
 */
static inline double gb_activation_per_h(const gb_rules *rules, const gb_prices *prices, double reserve_mw,
                                         double theta, double failed_theta) {
    const double price = gb_called_price(rules, prices) + gb_other_side_price(rules, prices);
    return reserve_mw * (price * (theta - failed_theta) - prices->activation_penalty * failed_theta);
}

#endif

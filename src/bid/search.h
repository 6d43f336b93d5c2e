/* What the two solvers are asked: the best bid whose reserve lies in a range.
 *
 * Risk never falls as the reserve bid grows, so a risk limit is a ceiling on that bid, and the front is
 * found range by range, from one ceiling to the next. */
#ifndef GB_BID_SEARCH_H
#define GB_BID_SEARCH_H

#include "bid/band.h"
#include "bid/breakpoints.h"
#include "bid/imbalances.h"
#include "bid/lots.h"

typedef struct {
    const gb_bid_problem *problem;
    gb_breakpoints sorted;
    gb_lots lots;
    /* Taken off the prices to break ties: `tie_price` off that of reserve and half of it off that of energy.
     * The best energy bid moves no faster than the reserve bid, so the reserve decides first. */
    double tie_price;
    double noise_per_h;        /* a gain that may be rounding alone */
    gb_energy_band *bands;     /* [period] */
    gb_imbalances *imbalances; /* [period], to be moved to a reserve bid before they are read */
    /* Where failing spares a payment, revenue jumps up at each breakpoint, and the best bid may lie just
     * above one: by this much. Else it is 0. */
    double beyond_mw;
} gb_search;

/* Reserve revenue per hour is per_bid x R + per_held x mean held + per_worst x worst held
 * + per_failed x R x failed share. Calls by price differ between intervals, so what they pay for held
 * power is not in here, but in gb_imbalance_called_price. */
typedef struct {
    double per_bid, per_held, per_worst, per_failed;
} gb_reserve_rates;

/* The tie price is taken off. */
static inline gb_reserve_rates gb_search_reserve_rates(const gb_search *search, size_t period) {
    const gb_rules *rules = &search->problem->rules;
    const gb_prices *prices = &search->problem->prices[period];
    const double theta = search->problem->activation;
    const double unfailed = gb_capacity_per_h(rules, prices, 1, (gb_holding){0}) +
                            gb_activation_per_h(rules, prices, 1, theta, 0);
    const double failed = gb_capacity_per_h(rules, prices, 1, (gb_holding){.failed_share = 1}) +
                          gb_activation_per_h(rules, prices, 1, theta, theta);
    return (gb_reserve_rates){
        unfailed - gb_mean_call(prices, 0, search->problem->intervals).penalty - search->tie_price,
        gb_capacity_per_h(rules, prices, 0, (gb_holding){.mean_mw = 1}),
        gb_capacity_per_h(rules, prices, 0, (gb_holding){.worst_mw = 1}), failed - unfailed};
}

static inline double gb_search_energy_price(const gb_search *search, size_t period) {
    return search->problem->prices[period].energy - search->tie_price / 2;
}

/* Both ends are allowed bids. Points at the low end count as failed: that may be too harsh on the low end
 * itself, so it must have been valued already, unless it is the only bid in the range. */
typedef struct {
    double low_mw, high_mw;
} gb_reserve_range;

typedef struct {
    double reserve_mw;
    double *energy_mw; /* [period] */
} gb_choice;

#endif

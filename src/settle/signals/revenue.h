/* What a bid earns on each signal of a block, as a mean over the frequency realisations. This is the one
 * stage of settlement that applies the market's rules. Its formulas are under "Settlement" in
 * docs/methods/model.md.
 */
#ifndef GB_SETTLE_SIGNALS_REVENUE_H
#define GB_SETTLE_SIGNALS_REVENUE_H

#include "settle/signals/shortfall_simd.h"

/* One bid's results for each signal. */
typedef struct {
    gb_lanes failed_steps, energy, capacity, activation, opportunity_cost, total;
    gb_lanes variance_within;   /* of the total over the realisations; set by the pair kernels */
    gb_lanes held_mw;           /* the mean reserve held; only of a period */
    gb_lanes accepted_share;    /* of the reserve offered; only of a period */
    gb_lanes called_mwh;        /* given in calls by price; only of a period */
    gb_lanes energy_only;       /* the total if no reserve were sold */
    gb_lanes one_pair, tail[2]; /* set by the probe of the tails */
} gb_rows;

/* Activation is the only revenue that depends on the frequency, and it is linear in theta:
 *
 *   activation = gain x (sum of theta over all steps) - loss x (sum of theta over the failed steps)
 *
 * These two numbers are all that the pair kernels know of a bid's market. */
typedef struct {
    double gain, loss;
} gb_activation_rates;

/* Where both sides of a symmetric product are paid, each sum above is of the sides' thetas with these
 * weights. The first side is the product's own direction. */
enum { GB_SIDES = 2 };
typedef struct {
    double paid, lost;
} gb_side_weight;

static inline void gb_side_weights_of(const gb_rules *rules, const gb_prices *prices,
                                      gb_side_weight *weights) {
    const double own = gb_called_price(rules, prices), other = gb_other_side_price(rules, prices);
    weights[0] = (gb_side_weight){own, own + prices->activation_penalty};
    weights[1] = (gb_side_weight){other, other};
}

/* With both sides paid, the prices are in the weights and not in the rates. */
static inline gb_activation_rates gb_activation_rates_of(const gb_terms *terms, bool both_sides) {
    const gb_prices *prices = both_sides ? &(const gb_prices){.activation = 1} : terms->prices;
    const double step_h = terms->timing->step_s / 3600;
    const double gain = step_h * gb_activation_per_h(terms->rules, prices, terms->reserve_mw, 1, 0);
    return (gb_activation_rates){
        gain, gain - step_h * gb_activation_per_h(terms->rules, prices, terms->reserve_mw, 1, 1)};
}

/* Sets all rows but `energy_only` and those of the pairs. `threshold` is the bid's place in `shortfalls`, and
 * `mean_theta_sum` the sum of theta over all steps, as a mean over the realisations. */
GB_VECTOR_DECLARE(void, gb_revenue_settle,
                  (const gb_terms *terms, gb_activation_rates rates, const gb_shortfalls *shortfalls,
                   size_t threshold, double mean_theta_sum, gb_rows *rows));

/* Sets `total`, [lane], to what the energy bid earns if no reserve is sold. */
GB_VECTOR_DECLARE(void, gb_revenue_of_energy_only,
                  (const gb_terms *terms, const gb_shortfalls *shortfalls, double *total));

#endif

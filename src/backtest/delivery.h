/* What a strategy sold in one period of a season, and what came of it. */
#ifndef GB_BACKTEST_DELIVERY_H
#define GB_BACKTEST_DELIVERY_H

#include "backtest/strategies/offer.h"

/* The outcomes are means over the signals that filled the period in. */
typedef struct {
    double energy_mw, reserve_mw, expected_imbalance_cost;
    gb_offer_basis basis;
    double unavailability, any_shortfall, shortfall_mw;
    double revenue, reserve_revenue, energy_only_revenue;
    double stored_mwh, energy_only_stored_mwh; /* at the end of the period */
    double reserve_offered_mw;                 /* of which `reserve_mw` was accepted */
    double activation_revenue;
    double activated_mwh, called_share; /* by price; NaN for any other product */
    double foresight_gain;              /* over acting on late imbalance prices */
} gb_delivery;

/* Some periods of one strategy. Those of one variant follow each other, and the next variant's are `stride`
 * further on. */
typedef struct {
    gb_delivery *first;
    size_t periods, variants, stride;
} gb_deliveries;

#endif

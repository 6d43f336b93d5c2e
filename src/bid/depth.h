/* The depth of the capacity market: how much of an offer the operator accepts, and what that leaves of the
 * bid. */
#ifndef GB_BID_DEPTH_H
#define GB_BID_DEPTH_H

#include "bid/problem.h"

/* The most that one plant sells of a volume: its share in whole bid steps, or 0 under the minimum bid. */
double gb_depth_most_mw(const gb_rules *rules, double procured_mw, double max_share);

/* The capacity market clears first, so the energy bid takes up the power that unsold reserve would have
 * withheld. Changes only the two amounts. */
gb_bid gb_depth_accept(const gb_rules *rules, const gb_prices *prices, double rated_mw, gb_bid offer);

/* Means over the price days. */
typedef struct {
    double accepted_mw, procured_mw; /* the second is NaN where the volume is not given */
    double sold_share;               /* of the days, on which some of the offer is accepted */
} gb_depth_mean;

gb_depth_mean gb_depth_expected(const gb_prices *prices, double offered_mw);

/* Makes an offer promise the mean of what is accepted of it on each price day of `prices`. */
void gb_depth_promise(const gb_bid_problem *problem, size_t period, const gb_prices *prices, gb_bid *offer);

#endif

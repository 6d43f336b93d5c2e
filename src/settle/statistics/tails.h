/* Quantiles and CVaR from a bid's histogram. A pair's revenue is within one bin width of its bin's. So the
 * results err by under 1% of the deviation, if the bins are narrower than that and reach the quantiles. */
#ifndef GB_SETTLE_STATISTICS_TAILS_H
#define GB_SETTLE_STATISTICS_TAILS_H

#include "settle/statistics/statistics.h"

typedef struct {
    int64_t cumulative[GB_TAIL_BINS];
    double bins_below; /* as in gb_bid_tally */
} gb_tail_shares;

void gb_tail_shares_of(const gb_settlement *settlement, size_t bid, gb_tail_shares *shares);

/* The first bin whose cumulative share reaches `per_mille`. */
int gb_tail_quantile_bin(const gb_tail_shares *shares, int64_t per_mille);

/* The share of pairs below a position. Whole numbers are the middles of bins, within which the pairs are
 * taken as evenly spread. */
double gb_tail_share_below(const gb_tail_shares *shares, double bin);

/* The mean over all pairs of max(bin - the pair's bin, 0), and of its square. */
double gb_tail_shortfall(const gb_tail_shares *shares, int bin);
double gb_tail_shortfall_square(const gb_tail_shares *shares, int bin);

/* A grid that suits the mean and deviation tallied so far, and whose tail is probed at the revenue `probed`.
 */
gb_grid gb_tails_choose_grid(const gb_settlement *settlement, size_t bid, double probed);

/* The pilot's guess at the 5% quantile. Reorders its revenues. */
double gb_tails_pilot_quantile(const gb_settlement *settlement, size_t bid);

/* Sets the outcome's tails and histogram. Returns false if the bid's grid could not give that accuracy; the
 * one that gb_tails_choose_grid now gives would. */
bool gb_tails_summarise(const gb_columns *columns, size_t bid, double *scratch, gb_outcome *outcome);

#endif

/* Quantiles and CVaR from a bid's histogram. A pair lies within one width of its bin, so they are within
 * 1% of the deviation of their exact values if the bins are narrower than that, and cover the quantiles. */
#ifndef GB_SETTLE_STATISTICS_TAILS_H
#define GB_SETTLE_STATISTICS_TAILS_H

#include "settle/statistics/statistics.h"

typedef struct {
    int64_t cumulative[GB_TAIL_BINS];
    double bins_below; /* the tally's */
} gb_tail_shares;

void gb_tail_shares_of(const gb_settlement *settlement, size_t bid, gb_tail_shares *shares);

/* The first bin whose cumulative share reaches `per_mille`. */
int gb_tail_quantile_bin(const gb_tail_shares *shares, int64_t per_mille);

/* Whole numbers are the middles of bins, whose pairs are taken as evenly spread. */
double gb_tail_share_below(const gb_tail_shares *shares, double bin);

/* The mean over all pairs of the squared number of bins by which they lie below one. */
double gb_tail_shortfall_square(const gb_tail_shares *shares, int bin);

/* A grid that suits the mean and deviation tallied so far. */
gb_grid gb_tails_choose_grid(const gb_settlement *settlement, size_t bid);

/* False if the bid's grid turned out not to give that accuracy; the one now chosen would. */
bool gb_tails_summarise(const gb_settlement *settlement, size_t bid, gb_outcome *outcome);

#endif

/* A bid's histogram of revenue, summed up from below. */
#ifndef GB_SETTLE_STATISTICS_TAIL_SHARES_H
#define GB_SETTLE_STATISTICS_TAIL_SHARES_H

#include "settle/statistics/statistics.h"

typedef struct {
    int64_t cumulative[GB_TAIL_BINS];
    double bins_below; /* as in gb_bid_tally */
} gb_tail_shares;

void gb_tail_shares_of(const gb_settlement *settlement, size_t bid, gb_tail_shares *shares);

/* The first bin whose cumulative count reaches `rank`, and whose share reaches `per_mille`. */
int gb_tail_bin_of_rank(const gb_tail_shares *shares, int64_t rank);
int gb_tail_quantile_bin(const gb_tail_shares *shares, int64_t per_mille);

/* The share of pairs below a position. Whole numbers are the middles of bins, within which the pairs are
 * taken as evenly spread. */
double gb_tail_share_below(const gb_tail_shares *shares, double bin);

/* The sum over all pairs of max(bin - the pair's bin, 0), and the mean of its square. */
double gb_tail_bins_under(const gb_tail_shares *shares, int bin);
double gb_tail_shortfall_square(const gb_tail_shares *shares, int bin);

#endif

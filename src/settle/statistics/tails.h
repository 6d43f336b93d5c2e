/* Quantiles and CVaR from a bid's histogram. A pair's revenue is within one bin width of its bin's. So the
 * results err by under 1% of the deviation, if the bins are narrower than that and reach the quantiles. */
#ifndef GB_SETTLE_STATISTICS_TAILS_H
#define GB_SETTLE_STATISTICS_TAILS_H

#include "settle/statistics/tail_shares.h"

/* A grid that suits the mean and deviation tallied so far, and whose tail is probed at the revenue `probed`.
 */
gb_grid gb_tails_choose_grid(const gb_settlement *settlement, size_t bid, double probed);

/* The pilot's guess at the 5% quantile. Reorders its revenues. */
double gb_tails_pilot_quantile(const gb_settlement *settlement, size_t bid);

/* Sets the outcome's tails and histogram. Returns false if the bid's grid could not give that accuracy; the
 * one that gb_tails_choose_grid now gives would. */
bool gb_tails_summarise(const gb_columns *columns, size_t bid, double *scratch, gb_outcome *outcome);

#endif

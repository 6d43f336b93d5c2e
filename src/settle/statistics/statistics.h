/* From a tally to means, deviations and confidence intervals. */
#ifndef GB_SETTLE_STATISTICS_STATISTICS_H
#define GB_SETTLE_STATISTICS_STATISTICS_H

#include "settle/statistics/columns.h"

/* The mean and the population variance of a quantity over the signals. */
typedef struct {
    double mean, variance;
} gb_moments;

gb_moments gb_moments_of(const gb_exact_sum *sum, const gb_exact_sum *squares, double count);

/* The error of the mean of `signals` values with this variance, given their sums over
 * subseries. There is none if `sums` is NULL. */
gb_mean_error gb_subseries_sums_error(const gb_subseries_sums *sums, gb_signal_order order, double signals,
                                      double variance);

/* The mean variance of a signal's revenue over the realisations. */
double gb_bid_variance_within(const gb_settlement *settlement, size_t bid);

/* The mean and variance of total revenue over all pairs. */
gb_moments gb_bid_total(const gb_settlement *settlement, size_t bid);

/* The spreads of the bid's total between signals and between realisations. Leaves the interaction at 0. */
gb_two_way gb_bid_revenue_table(const gb_columns *columns, size_t bid, double *scratch);

/* Fills all but the tails and the changes. `scratch` is [realisation]. */
void gb_bid_summarise(const gb_columns *columns, size_t bid, double *scratch, gb_outcome *outcome);

/* The mean and deviation of each step's activation revenue, for a bid of one period. */
void gb_bid_summarise_steps(const gb_settlement *settlement, size_t bid, float *mean, float *std);

gb_set_outcome gb_set_summarise(const gb_settlement *settlement, size_t set);

#endif

/* The intervals of a bid's 5% quantile and CVaR. */
#ifndef GB_SETTLE_STATISTICS_TAIL_INTERVALS_H
#define GB_SETTLE_STATISTICS_TAIL_INTERVALS_H

#include "settle/statistics/tail_shares.h"

/* The half-width of the 95% interval of a measure's mean over all pairs, where the tail ends at `bin`.
 * `scratch` is [realisation]. */
double gb_tail_measure_ci95(const gb_columns *columns, size_t bid, const gb_tail_shares *shares,
                            gb_tail_measure measure, int bin, double *scratch);

#endif

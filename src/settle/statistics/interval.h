/* The half-widths of 95% intervals. Each is NaN for one signal. */
#ifndef GB_SETTLE_STATISTICS_INTERVAL_H
#define GB_SETTLE_STATISTICS_INTERVAL_H

#include "base/persistence.h"
#include "settle/outcome.h"

/* The spread of a quantity over a full table of signals by realisations, as population variances. */
typedef struct {
    double signals, realisations;
    double between_signals, between_realisations; /* of the rows' and of the columns' means */
    double interaction;
    gb_mean_error signals_in_time, realisations_in_time; /* only where they are not independent */
} gb_two_way;

/* Of the table's mean, whose variance is var_wind / W + var_frequency / F + var_interaction / (W F). */
double gb_two_way_ci95(gb_two_way table);

/* The error of a mean of `count` values with this variance. It is that of independent values, or `in_time`,
 * the estimate from subseries, if that is larger or stratified. */
gb_mean_error gb_error_of_mean(double count, double variance, gb_mean_error in_time);

typedef struct {
    double signals, variance; /* the second is that of one signal's share */
    gb_mean_error error;
} gb_share_error;

/* Sets the intervals of `unavailability` and `any_shortfall` in a row of a case, from their errors. With few
 * failures they are wider than the spread of the signals suggests, so that their upper ends still hold. */
void gb_outcome_set_share_intervals(gb_outcome *outcome, const gb_case *study_case, size_t row,
                                    gb_share_error unavailability, gb_share_error any_shortfall);

#endif

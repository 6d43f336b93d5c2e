/* What rising thresholds take from one interval of a block's power.
 *
 * A few thresholds are tested one by one. With many, each step is added once, to the sum of the steps that
 * hold as many thresholds as it does. The sums are of integers, so both ways give the same bits, and a bid's
 * result does not depend on which other bids are settled beside it. */
#ifndef GB_SETTLE_THRESHOLDS_SIMD_H
#define GB_SETTLE_THRESHOLDS_SIMD_H

#include "settle/shortfall_simd.h"

typedef struct {
    size_t steps;
    const double *power_mw;          /* [step][GB_BLOCK] */
    const double *mean_mw, *peak_mw; /* [lane]: the mean, and the largest in size */
    const double *theta;             /* [step] */
    const int32_t *thresholds_held;  /* [step][GB_BLOCK] */
} gb_interval_steps;

/* The arrays start at the interval. All but `capped_mw` are added to. */
typedef struct {
    gb_lanes *capped_mw;                   /* [threshold x intervals] */
    gb_lanes *failed_steps, *failed_theta; /* [threshold] */
    size_t intervals;
} gb_interval_takings;

GB_VECTOR_DECLARE(void, gb_thresholds_test,
                  (const gb_interval_steps *interval, const double *threshold_mw, size_t thresholds,
                   gb_threshold_scratch scratch, const gb_interval_takings *takings));

/* The mean of min(power, `cap_mw`), to the bit as for a threshold of that height. */
GB_VECTOR_DECLARE(void, gb_lanes_cap, (const gb_interval_steps *interval, double cap_mw, double *capped_mw));

#endif

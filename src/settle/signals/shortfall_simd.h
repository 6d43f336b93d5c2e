/* Reduces a block of power signals P(t) to the few sums that revenue depends on. A step fails a threshold N
 * if P(t) < N. No price or market rule enters here. */
#ifndef GB_SETTLE_SIGNALS_SHORTFALL_SIMD_H
#define GB_SETTLE_SIGNALS_SHORTFALL_SIMD_H

#include "base/vector.h"
#include "settle/case.h"

/* One value for each signal of a block. */
typedef double gb_lanes[GB_BLOCK];

typedef struct {
    /* The caller sets those of this first group. */
    size_t first_signal;   /* the number of the block's first */
    double floor_mw;       /* P0, below which the plant cannot be turned down */
    gb_lanes stored_value; /* of the charge that a battery has gained in the period */
    /* [interval], or NULL: by how much gb_power_sampler_lift has raised P. It is taken off the three means.
     */
    gb_lanes *freed_mw;
    /* [lane], or NULL. A signal's thresholds stop at this, since its market accepts no more reserve. */
    const double *highest_mw;

    gb_lanes *power_mw;       /* [interval]: the mean of P */
    gb_lanes *floored_mw;     /* [interval]: the mean of min(P, P0) */
    gb_lanes lowest_mw;       /* the least P */
    gb_lanes *capped_mw;      /* [threshold][interval]: the mean of min(P, N) */
    gb_lanes *failed_steps;   /* [threshold] */
    gb_lanes *failed_theta;   /* [threshold]: the sum of `step_theta` over the failed steps */
    int32_t *thresholds_held; /* [step][GB_BLOCK]: how many thresholds the step does not fail */
} gb_shortfalls;

/* `power_mw` is [step][GB_BLOCK], and `step_theta` [step] the mean over the realisations. Adds the number of
 * signals that fail to `step_failures`, [threshold][step]. */
GB_VECTOR_DECLARE(void, gb_shortfalls_find,
                  (const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                   const double *power_mw, const double *step_theta, gb_shortfalls *shortfalls,
                   int64_t *step_failures));

/* Afterwards, takes the three means anew from the meter's shorter steps, which `timing` and `power_mw` now
 * have. `no_theta` is [step], and all 0. */
GB_VECTOR_DECLARE(void, gb_shortfalls_meter,
                  (const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                   const double *power_mw, const double *no_theta, const gb_shortfalls *shortfalls));

/* The mean and population deviation of each lane of [step][GB_BLOCK] values. */
GB_VECTOR_DECLARE(void, gb_lanes_describe, (const double *values, size_t steps, double *mean, double *std));

#endif

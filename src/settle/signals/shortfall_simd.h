/* The part of settlement that needs no frequency realisation, for a block of wind signals. */
#ifndef GB_SETTLE_SIGNALS_SHORTFALL_SIMD_H
#define GB_SETTLE_SIGNALS_SHORTFALL_SIMD_H

#include "base/vector.h"
#include "settle/layout.h"
#include "settle/pairs/activation.h"

/* One value for each signal of a block. */
typedef double gb_lanes[GB_BLOCK];

/* How a block's power stands against a supply. */
typedef struct {
    size_t first_signal; /* of the block; set beforehand, as is the next */
    double floor_mw;
    gb_lanes *power_mw;   /* [interval]: the mean */
    gb_lanes *floored_mw; /* [interval]: the mean of min(power, floor) */
    gb_lanes lowest_mw;
    gb_lanes *capped_mw;      /* [threshold][interval]: the mean of min(power, threshold) */
    gb_lanes *failed_steps;   /* [threshold] */
    gb_lanes *failed_theta;   /* [threshold]: theta summed over the failed steps, mean of the realisations */
    gb_lanes stored_value;    /* of what the battery has gained */
    int32_t *thresholds_held; /* [step][GB_BLOCK]: how many the power reaches */
} gb_shortfalls;

/* One bid's settlement for each signal, as means over the realisations. */
typedef struct {
    gb_lanes failed_steps, energy, capacity, activation, opportunity_cost, total, variance_within;
    gb_lanes held_mw;     /* the mean; only of a period */
    gb_lanes energy_only; /* the total without reserve */
} gb_rows;

/* Adds the failing signals to `step_failures`, [threshold][step]. */
GB_VECTOR_DECLARE(void, gb_shortfalls_find,
                  (const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                   const double *power_mw, const double *step_theta, gb_shortfalls *shortfalls,
                   int64_t *step_failures));

/* `threshold` counts within the supply. Leaves `variance_within` and `energy_only` alone. */
GB_VECTOR_DECLARE(void, gb_rows_settle,
                  (const gb_distinct_bid *bid, const gb_shortfalls *shortfalls, size_t threshold,
                   double mean_theta_sum, gb_rows *rows));

/* What the terms' energy bid earns, with the battery's gain, if no reserve is sold. */
GB_VECTOR_DECLARE(void, gb_lanes_sell_alone,
                  (const gb_terms *terms, const gb_shortfalls *shortfalls, double *total));

/* The mean and population deviation of each lane of [step][GB_BLOCK] values. */
GB_VECTOR_DECLARE(void, gb_lanes_describe, (const double *values, size_t steps, double *mean, double *std));

#endif

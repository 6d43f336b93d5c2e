/* What settlement finds. What does not apply, such as an interval from one signal, is NaN. */
#ifndef GB_SETTLE_OUTCOME_H
#define GB_SETTLE_OUTCOME_H

#include "settle/case.h"

enum { GB_OUTCOME_BINS = 64 };

/* Of one bid in one wind set. A day's total sums revenues and averages `unavailability` over periods. */
typedef struct {
    double unavailability, unavailability_ci95, any_shortfall, any_shortfall_ci95;
    double actual_energy, actual_capacity, actual_activation, actual_reserve, actual_total;
    double total_ci95, opportunity_cost;
    double energy_only_total, reserve_gain, reserve_gain_ci95;
    double total_std, total_p05, total_p50, total_p95, total_cvar05, total_p05_ci95, total_cvar05_ci95;
    /* Against the same row of a sweep's first case, on paired samples. */
    double change_unavailability, change_unavailability_ci95, change_total, change_total_ci95;
    /* Shares of the pairs by total revenue. The end bins also hold what lies beyond them. */
    double histogram_low, histogram_width, histogram[GB_OUTCOME_BINS];
} gb_outcome;

/* The wind that a set really had, over all its signals and periods. */
typedef struct {
    double signals;
    double mean_speed;
    double turbulence; /* mean deviation within a period, over mean speed */
    double mean_power_mw;
} gb_set_outcome;

typedef struct {
    gb_outcome *outcomes; /* [period row][set][limit] */
    gb_set_outcome *sets;
    /* Activation revenue of each step, over all pairs: [period][set][limit][step]. */
    float *step_activation_mean, *step_activation_std;
} gb_case_outcome;

/* The length of each array of steps. */
static inline size_t gb_case_step_values(const gb_case *study_case) {
    return gb_case_bid_count(study_case) * study_case->conditions.timing.steps;
}

gb_status gb_case_outcome_create(gb_arena *arena, const gb_case *study_case, gb_case_outcome *outcome,
                                 gb_error *error);

#endif

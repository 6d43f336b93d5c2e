/* A confidence interval for the sum of a daily series whose neighbours depend on each other. */
#ifndef GB_BACKTEST_JUDGE_BOOTSTRAP_H
#define GB_BACKTEST_JUDGE_BOOTSTRAP_H

#include <stdint.h>

#include "base/arena.h"

typedef struct {
    uint64_t seed;
    size_t block_days, resamples;
} gb_bootstrap;

typedef struct {
    double low, high;
} gb_confidence_interval;

/* The central 95% of a circular block bootstrap; NaN for fewer than four blocks, which say too little. */
gb_status gb_bootstrap_sum(const gb_bootstrap *bootstrap, const double *daily, size_t days,
                           gb_confidence_interval *interval, gb_error *error);

#endif

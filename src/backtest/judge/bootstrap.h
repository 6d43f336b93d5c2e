/* A confidence interval for the sum of a daily series whose neighbours depend on each other. */
#ifndef GB_BACKTEST_JUDGE_BOOTSTRAP_H
#define GB_BACKTEST_JUDGE_BOOTSTRAP_H

#include <stdint.h>

#include "base/arena.h"

enum { GB_USUAL_BLOCK_DAYS = 7 };

typedef struct {
    uint64_t seed;
    size_t block_days; /* 0 to choose it for each series */
    size_t resamples;
} gb_bootstrap;

typedef struct {
    double low, high;
} gb_confidence_interval;

/* The given block, or else that of block_length.h. That one is at least a week, since prices have a weekly
 * cycle and a short series hides weak dependence, and leaves four blocks if weeks do. */
size_t gb_bootstrap_block_days(const gb_bootstrap *bootstrap, const double *daily, size_t days);

/* The central 95% of a circular block bootstrap; NaN for fewer than four blocks, which say too little. */
gb_status gb_bootstrap_sum(const gb_bootstrap *bootstrap, const double *daily, size_t days,
                           gb_confidence_interval *interval, gb_error *error);

#endif

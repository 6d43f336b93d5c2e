/* How market time is cut up. */
#ifndef GB_SIGNAL_TIMING_H
#define GB_SIGNAL_TIMING_H

#include <stddef.h>

enum { GB_MAX_STEPS = 14400, GB_MAX_PERIODS = 300 };

typedef struct {
    double step_s;
    size_t steps;     /* reserve steps in a period; a multiple of `intervals` */
    size_t intervals; /* imbalance intervals in a period */
    size_t periods;   /* 1, or those of a delivery day */
} gb_timing;

static inline double gb_timing_period_h(const gb_timing *timing) {
    return timing->step_s * (double)timing->steps / 3600;
}

#endif

/* The worst outcomes of a weighted sample, whose mean is its conditional value at risk (CVaR). */
#ifndef GB_BACKTEST_STRATEGIES_TAIL_H
#define GB_BACKTEST_STRATEGIES_TAIL_H

#include <stddef.h>

typedef struct {
    double value, weight;
    size_t index; /* the caller's */
} gb_weighted;

/* Moves the lowest values that together weigh `share` to the front, in linear time, and returns how many
 * they are. The last of them is counted in part: its weight is cut. */
size_t gb_tail_select(gb_weighted *sample, size_t count, double share);

/* Their mean. Reorders the sample in the same way. */
double gb_tail_mean(gb_weighted *sample, size_t count, double share);

#endif

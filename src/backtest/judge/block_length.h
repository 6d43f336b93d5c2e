/* The block of a circular bootstrap, chosen from the series by the rule of Politis and White (2004), as
 * Patton, Politis and White (2009) corrected it. With autocovariances R(k) of n values,
 *
 *     block = (1.5 n G^2 / S^2)^(1/3),   S = sum of w(k / M) R(k),   G = sum of w(k / M) |k| R(k)
 *
 * over |k| <= M. The window is w(x) = min(1, 2 - 2 |x|), and M is twice the lag after which five
 * correlations in a row lie within 2 sqrt(log10(n) / n). That block estimates the variance of the mean with
 * the least squared error. */
#ifndef GB_BACKTEST_JUDGE_BLOCK_LENGTH_H
#define GB_BACKTEST_JUDGE_BLOCK_LENGTH_H

#include <stddef.h>

/* Not rounded, and 0 for a series that shows no dependence. */
double gb_block_length(const double *series, size_t count);

#endif

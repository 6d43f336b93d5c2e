/* Normal scores: a skewed series becomes standard normal through its own empirical distribution. */
#ifndef GB_FORECAST_MARGINAL_H
#define GB_FORECAST_MARGINAL_H

#include "base/arena.h"

typedef struct {
    size_t count;
    const double *sorted;
} gb_marginal;

/* Writes the score of each value; NaN stays NaN and ties share a score. Refuses a series without values. */
gb_status gb_marginal_fit(gb_arena *arena, const double *series, size_t count, gb_marginal *marginal,
                          double *scores, gb_error *error);

/* The way back. Never leaves the range of the series. */
double gb_marginal_value(const gb_marginal *marginal, double score);

#endif

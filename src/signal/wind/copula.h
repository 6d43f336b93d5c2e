/* How the forecast errors of several plants go together, whatever each plant's own law.
 *
 * A row is one joint outcome: for each plant, the slice of its law that the outcome falls in. The rows are
 * equally likely, and so are the slices. They come from past hours, or from correlated normal scores. */
#ifndef GB_SIGNAL_WIND_COPULA_H
#define GB_SIGNAL_WIND_COPULA_H

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

typedef struct {
    size_t plants, rows, slices;
    const uint16_t *slice_of;   /* [plant][row] */
    const double *slice_scores; /* [slice]: the normal score of its middle */
    bool is_past;               /* the rows are hours in the order of time. The rest is for the other kind */
    double correlation;         /* of any two plants, where there is no `factor` */
    const double *factor;       /* [plant][plant]: the lower Cholesky factor of the correlations */
} gb_copula;

static inline double gb_copula_score(const gb_copula *copula, size_t plant, size_t row) {
    return copula->slice_scores[copula->slice_of[plant * copula->rows + row]];
}

/* `outcomes` is [plant][row], with fewer than 65536 rows. Only their order within each plant counts. */
gb_status gb_copula_from_past(gb_arena *arena, const double *outcomes, size_t plants, size_t rows,
                              gb_copula *copula, gb_error *error);

/* `matrix` is [plant][plant], symmetric and with ones on its diagonal; or NULL for one `correlation` of at
 * least -1 / (plants - 1). `*contradicting` receives the first plant whose correlations with those before it
 * cannot all hold, and then nothing is made; or else `plants`. */
gb_status gb_copula_from_correlations(gb_arena *arena, const double *matrix, double correlation,
                                      size_t plants, gb_copula *copula, size_t *contradicting,
                                      gb_error *error);

/* Turns an independent normal score for each plant, `stride` apart, into correlated ones. */
void gb_copula_correlate(const gb_copula *copula, double *scores, size_t stride);

/* The places of `count` values, fewer than 65536, from the lowest value up. Equal ones keep their order. */
gb_status gb_order_by_value(const double *values, size_t count, uint16_t *order, gb_error *error);

#endif

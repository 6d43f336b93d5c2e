/* Histograms of a period's power, and the losses that compare two of them (thesis 6.3). */
#ifndef GB_LEARN_HISTOGRAM_H
#define GB_LEARN_HISTOGRAM_H

#include <stddef.h>

enum { GB_MAX_BINS = 100 };

typedef enum {
    GB_LOSS_WASSERSTEIN,
    GB_LOSS_CROSS_ENTROPY,
    GB_LOSS_FORWARD_KL,
    GB_LOSS_REVERSE_KL,
    GB_LOSS_JENSEN_SHANNON,
    GB_LOSS_WEIBULL, /* compares parameters, not bins */
    GB_LOSS_KINDS
} gb_loss_kind;

/* Of `bins` equal ones from 0 to `rated_mw`; the last holds rated power. */
size_t gb_histogram_bin(double power_mw, double rated_mw, size_t bins);
void gb_histogram_count(const double *power_mw, size_t steps, double rated_mw, size_t bins, double *shares);

/* Any loss but Weibull's: Wasserstein in units of rated power, the others in nats. `by_predicted` may be
 * NULL; else it gets the gradient. */
double gb_histogram_loss(gb_loss_kind kind, const double *actual, const double *predicted, size_t bins,
                         double *by_predicted);

/* A network's scores for a Weibull law, and the law itself: its scale in units of rated power, its shape. */
enum { GB_WEIBULL_SCALE, GB_WEIBULL_SHAPE, GB_WEIBULL_PARAMETERS };

/* By the first two moments. */
void gb_weibull_fit(const double *power_mw, size_t steps, double rated_mw, double *law);

/* The histogram that a network's scores stand for. */
void gb_scores_histogram(gb_loss_kind kind, const float *scores, size_t bins, double *shares);

/* The loss of a network's scores against a histogram, or a Weibull law. `by_scores` gets the gradient. */
double gb_scores_loss(gb_loss_kind kind, const double *actual, const float *scores, size_t bins,
                      float *by_scores);

#endif

#include "learn/histogram.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/portable_math.h"
#include "learn/training.h"

/* Added inside every logarithm, so that an empty bin costs much but not infinitely much. */
static const double SMALL_MASS = 1e-6;

/* No finite shape fits constant power, and no positive one fits a single gust in a calm. */
static const double LEAST_SHAPE = 0.3;
static const double MOST_SHAPE = 20;

size_t gb_histogram_bin(double power_mw, double rated_mw, size_t bins) {
    return (size_t)gb_clamp(power_mw / rated_mw * (double)bins, 0, (double)(bins - 1));
}

void gb_histogram_count(const double *power_mw, size_t steps, double rated_mw, size_t bins, double *shares) {
    memset(shares, 0, bins * sizeof *shares);
    for (size_t i = 0; i < steps; i++)
        shares[gb_histogram_bin(power_mw[i], rated_mw, bins)]++;
    for (size_t bin = 0; bin < bins; bin++)
        shares[bin] /= (double)steps;
}

/* Bin widths times the absolute differences of the cumulative histograms. */
static double wasserstein(const double *actual, const double *predicted, size_t bins, double *by_predicted) {
    const double width = 1 / (double)bins;
    double loss = 0;
    double excess = 0;
    double slope = 0;
    /* Summing from the top lets each bin's gradient come in the same pass. */
    for (size_t bin = bins - 1; bin > 0; bin--) {
        excess += predicted[bin] - actual[bin];
        loss += width * fabs(excess);
        by_predicted[bin] = width * ((excess > 0) - (excess < 0));
    }
    by_predicted[0] = 0;
    for (size_t bin = 1; bin < bins; bin++) {
        slope += by_predicted[bin];
        by_predicted[bin] = slope;
    }
    return loss;
}

static double log_ratio(double above, double below) {
    return log((above + SMALL_MASS) / (below + SMALL_MASS));
}

/* One bin's part of an entropy loss. */
static double entropy_term(gb_loss_kind kind, double actual, double predicted, double *by_predicted) {
    const double share = predicted / (predicted + SMALL_MASS);
    if (kind == GB_LOSS_REVERSE_KL) {
        const double ratio = log_ratio(predicted, actual);
        *by_predicted = ratio + share;
        return predicted * ratio;
    }
    if (kind == GB_LOSS_JENSEN_SHANNON) {
        const double mixture = (actual + predicted) / 2;
        const double ratio = log_ratio(predicted, mixture);
        *by_predicted = (ratio + share - mixture / (mixture + SMALL_MASS)) / 2;
        return (predicted * ratio + (actual > 0 ? actual * log_ratio(actual, mixture) : 0)) / 2;
    }
    *by_predicted = -actual / (predicted + SMALL_MASS);
    return actual > 0 ? actual * log_ratio(kind == GB_LOSS_FORWARD_KL ? actual : 1, predicted) : 0;
}

double gb_histogram_loss(gb_loss_kind kind, const double *actual, const double *predicted, size_t bins,
                         double *by_predicted) {
    double unwanted[GB_MAX_BINS];
    double *gradient = by_predicted ? by_predicted : unwanted;
    if (kind == GB_LOSS_WASSERSTEIN)
        return wasserstein(actual, predicted, bins, gradient);
    double loss = 0;
    for (size_t bin = 0; bin < bins; bin++)
        loss += entropy_term(kind, actual[bin], predicted[bin], &gradient[bin]);
    return loss;
}

void gb_weibull_fit(const double *power_mw, size_t steps, double rated_mw, double *law) {
    const double mean_mw = gb_mean(power_mw, steps);
    const double variation = mean_mw > 0 ? gb_deviation(power_mw, steps) / mean_mw : INFINITY;
    double low = LEAST_SHAPE;
    double high = MOST_SHAPE;
    while (high - low > 1e-6) {
        const double shape = (low + high) / 2;
        const double first_moment = tgamma(1 + 1 / shape);
        if (tgamma(1 + 2 / shape) / (first_moment * first_moment) - 1 > variation * variation)
            low = shape;
        else
            high = shape;
    }
    law[GB_WEIBULL_SHAPE] = low;
    law[GB_WEIBULL_SCALE] = mean_mw / rated_mw / tgamma(1 + 1 / low);
}

static double bounded_exp(double exponent) {
    return gb_exp(gb_clamp(exponent, -600, 600));
}

/* Positive like the thesis's ReLU, but never without a gradient. */
static double softplus(double score) {
    return fmax(score, 0) + gb_log(1 + bounded_exp(-fabs(score)));
}

void gb_scores_histogram(gb_loss_kind kind, const float *scores, size_t bins, double *shares) {
    if (kind != GB_LOSS_WEIBULL) {
        gb_softmax(scores, bins, shares);
        return;
    }
    const double scale = fmax(softplus(scores[GB_WEIBULL_SCALE]), 1e-12);
    const double shape = softplus(scores[GB_WEIBULL_SHAPE]);
    double above = 1;
    for (size_t bin = 0; bin < bins; bin++) {
        const double edge = (double)(bin + 1) / (double)bins;
        const double beyond = bin + 1 < bins ? bounded_exp(-bounded_exp(shape * gb_log(edge / scale))) : 0;
        shares[bin] = fmax(above - beyond, 0);
        above = beyond;
    }
}

static double weibull_loss(const double *law, const float *scores, float *by_scores) {
    double loss = 0;
    for (size_t i = 0; i < GB_WEIBULL_PARAMETERS; i++) {
        const double excess = softplus(scores[i]) - law[i];
        loss += fabs(excess);
        by_scores[i] = (float)(((excess > 0) - (excess < 0)) / (1 + bounded_exp(-scores[i])));
    }
    return loss;
}

double gb_scores_loss(gb_loss_kind kind, const double *actual, const float *scores, size_t bins,
                      float *by_scores) {
    if (kind == GB_LOSS_WEIBULL)
        return weibull_loss(actual, scores, by_scores);
    double shares[GB_MAX_BINS];
    double by_shares[GB_MAX_BINS];
    gb_softmax(scores, bins, shares);
    const double loss = gb_histogram_loss(kind, actual, shares, bins, by_shares);
    double common = 0;
    for (size_t bin = 0; bin < bins; bin++)
        common += shares[bin] * by_shares[bin];
    for (size_t bin = 0; bin < bins; bin++) {
        const double gradient = shares[bin] * (by_shares[bin] - common);
        /* What vanishes would go on as subnormal numbers, which are a hundred times slower. */
        by_scores[bin] = fabs(gradient) < 1e-12 ? 0 : (float)gradient;
    }
    return loss;
}

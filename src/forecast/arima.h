/* Seasonal ARIMA models of an evenly spaced series, in which NaN marks a gap. With B the lag operator,
 *   (1 - sum ar B^i)(1 - sum seasonal_ar B^si)(w - mean) = (1 + sum ma B^i)(1 + sum seasonal_ma B^si) noise,
 * where w is the series after its plain and seasonal differences. */
#ifndef GB_FORECAST_ARIMA_H
#define GB_FORECAST_ARIMA_H

#include "base/arena.h"
#include "base/random.h"

/* Limits: on each of p, q and their seasonal twins; on each of the two d; on the season times a seasonal
 * order. */
enum { GB_ARIMA_MAX_TERMS = 8, GB_ARIMA_MAX_DIFFERENCES = 2, GB_ARIMA_MAX_SEASON = 168 };

typedef struct {
    size_t p, d, q;
    size_t seasonal_p, seasonal_d, seasonal_q;
    size_t season; /* such as 24; unused without seasonal terms */
} gb_arima_order;

/* Always stationary and invertible. Holds no pointer. */
typedef struct {
    gb_arima_order order;
    double ar[GB_ARIMA_MAX_TERMS], ma[GB_ARIMA_MAX_TERMS];
    double seasonal_ar[GB_ARIMA_MAX_TERMS], seasonal_ma[GB_ARIMA_MAX_TERMS];
    double mean; /* 0 if the series is differenced */
    double noise_std;
    size_t observations; /* values of w */
    double log_likelihood, aic, bic;
} gb_arima;

typedef enum { GB_CRITERION_BIC, GB_CRITERION_AIC } gb_criterion;

/* Exact Gaussian maximum likelihood. Refuses an order past the limits, and a series too short for it.
 * A constant w gives a model without noise. */
gb_status gb_arima_fit(const double *series, size_t count, gb_arima_order order, gb_arima *model,
                       gb_error *error);

/* The best fit among all p and q up to those of `largest`; the rest of the order is as given. */
gb_status gb_arima_choose(const double *series, size_t count, gb_arima_order largest, gb_criterion criterion,
                          gb_arima *model, gb_error *error);

/* The normal law of the values that follow a history. Index 0 is one step after its end. */
typedef struct {
    size_t horizon;
    double *mean, *std;
    double *response; /* to one deviation of noise, that many steps later */
} gb_arima_outlook;

/* `history` need not be the series that was fitted. Gaps at its end count as known at their predictions:
 * leave them off and lengthen the horizon instead. */
gb_status gb_arima_predict(gb_arena *arena, const gb_arima *model, const double *history, size_t count,
                           size_t horizon, gb_arima_outlook *outlook, gb_error *error);

/* Draws one continuation: `path` is [horizon]. */
void gb_arima_simulate(const gb_arima_outlook *outlook, gb_random *random, double *path);

#endif

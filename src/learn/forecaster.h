/* The distribution forecaster: from a forecast of a period's mean speed to a histogram of its power. */
#ifndef GB_LEARN_FORECASTER_H
#define GB_LEARN_FORECASTER_H

#include "learn/histogram.h"
#include "learn/network.h"

enum {
    GB_FORECASTER_HORIZON_H = 36,
    GB_FORECASTER_RECENT = 6, /* periods before the forecast is made that it looks at */
    GB_BIN_POINTS = 4         /* powers that stand for one bin in a bid */
};

/* Its bins are equally wide and reach from 0 to `rated_mw`. */
typedef struct {
    double step_s; /* a study must have this step, this many in a period, and this rated power */
    size_t steps;
    double rated_mw;
    size_t bins;
    gb_loss_kind loss;    /* that it was trained with */
    size_t width;         /* of the first hidden layer */
    double fastest_speed; /* of the forecasts that it was trained on, m/s */
    /* Quantiles of the training power within each bin, so that no power and rated power stay exact. */
    double point_mw[GB_MAX_BINS * GB_BIN_POINTS];
    size_t weight_count;
    float weights[];
} gb_forecaster;

/* What is known when the forecast is made. */
typedef struct {
    double speed;                  /* the forecast of the period's mean, m/s at hub height */
    double hour_of_day;            /* at the period's start, on the market's clock; NaN if unknown */
    double lead_h;                 /* until the period's end: 13 to 36 for the hours of a day bid at noon */
    const double *recent_power_mw; /* [GB_FORECASTER_RECENT][step], oldest first; NULL if unknown */
} gb_forecast_query;

/* Sizes a forecaster after `shape`, whose `weight_count` is not read. The weights are zero. */
gb_status gb_forecaster_create(gb_arena *arena, const gb_forecaster *shape, gb_forecaster **forecaster,
                               gb_error *error);

/* `dropout` is the share of hidden values that training drops. */
gb_network_plan gb_forecaster_plan(const gb_forecaster *forecaster, float dropout);

enum { GB_RECENT_BINS = 5, GB_FORECASTER_FEATURES = 6 + GB_FORECASTER_RECENT * GB_RECENT_BINS };

/* The network's input. */
void gb_forecaster_features(const gb_forecaster *forecaster, const gb_forecast_query *query, float *features);

/* `histogram` is [bin]: the shares of the period's steps, which sum to 1. Refuses a speed above
 * `fastest_speed`, of which the network knows nothing. */
gb_status gb_forecaster_predict(const gb_forecaster *forecaster, const gb_forecast_query *query,
                                double *histogram, gb_error *error);

/* A histogram as `bidding.model: distribution` takes it: `probability` is [bin][GB_BIN_POINTS], and goes
 * with `point_mw`, which never falls. */
void gb_forecaster_spread(const gb_forecaster *forecaster, const double *histogram, double *probability);

/* Sets `point_mw` from the power of the training steps. */
gb_status gb_forecaster_place_points(gb_forecaster *forecaster, const double *power_mw, size_t count,
                                     gb_error *error);

#endif

/* The distribution forecaster: from a forecast of a period's mean speed to a histogram of its power. */
#ifndef GB_LEARN_FORECASTER_H
#define GB_LEARN_FORECASTER_H

#include <stdbool.h>

#include "base/arena.h"

enum {
    GB_FORECASTER_HORIZON_H = 36,
    GB_FORECASTER_RECENT = 6, /* periods before the forecast is made that it looks at */
    GB_FORECASTER_MAX_BINS = 100,
    GB_BIN_POINTS = 4 /* powers that stand for one bin in a bid */
};

/* Holds no pointer. Its bins are equally wide and reach from 0 to `rated_mw`. */
typedef struct {
    size_t bytes;
    double step_s; /* a study must have this step, this many in a period, and this rated power */
    size_t steps;
    double rated_mw;
    size_t bins;
    bool weibull; /* the network gives a Weibull law's scale and shape instead of the bins' scores */
    size_t width; /* of the first hidden layer */
    /* Quantiles of the training power within each bin, so that no power and rated power stay exact. */
    double point_mw[GB_FORECASTER_MAX_BINS * GB_BIN_POINTS];
    size_t weight_count;
    float weights[];
} gb_forecaster;

/* What is known when the forecast is made. */
typedef struct {
    double speed;                  /* the forecast of the period's mean, m/s at hub height */
    double hour_of_day;            /* at the period's start, on the training data's clock; NaN if unknown */
    double lead_h;                 /* until the period's end: 13 to 36 for the hours of a day bid at noon */
    const double *recent_power_mw; /* [GB_FORECASTER_RECENT][step], oldest first; NULL if unknown */
    bool has_temperature;
    double temperature_c, recent_temperature_c; /* forecast for the period; measured in the latest one */
} gb_forecast_query;

/* Sizes a forecaster after `shape`, whose `bytes` and `weight_count` are not read. The weights are zero. */
gb_status gb_forecaster_create(gb_arena *arena, const gb_forecaster *shape, gb_forecaster **forecaster,
                               gb_error *error);

/* `histogram` is [bin]: the shares of the period's steps, which sum to 1. */
gb_status gb_forecaster_predict(const gb_forecaster *forecaster, const gb_forecast_query *query,
                                double *histogram, gb_error *error);

/* A histogram as `bidding.model: distribution` takes it: `probability` is [bin][GB_BIN_POINTS], and goes
 * with `point_mw`, which never falls. */
void gb_forecaster_spread(const gb_forecaster *forecaster, const double *histogram, double *probability);

#endif

/* Training the distribution forecaster, and judging it as the thesis's Tables 6.3 and 6.5 do. */
#ifndef GB_TRAIN_FORECASTER_TASK_H
#define GB_TRAIN_FORECASTER_TASK_H

#include "learn/forecaster_training.h"
#include "train/report.h"

/* The sources of histograms are the models, then these. */
enum { GB_RIVAL_YESTERDAY, GB_RIVAL_GAUSSIAN, GB_RIVAL_GAUSSIAN_WIDE, GB_FORECASTER_RIVALS };

/* A test period, as seen from noon of the day before. */
typedef struct {
    size_t period, yesterday;
    int64_t day;
    gb_forecast_query query;
} gb_forecast_test;

typedef struct {
    gb_forecaster *forecasters[GB_MAX_MODELS];
    double dropout;
    const gb_zone *zone;    /* the market's, or else the recording's */
    double *power_mw;       /* [period][step] */
    double *mean_speed;     /* [period], as observed */
    double *speed_forecast; /* [period], NaN where the user's file has none; NULL without a file */
    double speed_error;     /* m/s: that of the synthetic forecast, or the file's in training */
    double turbulence;      /* of the training periods */
    gb_forecaster_data data;
    size_t test_count;
    gb_forecast_test *tests;
} gb_forecaster_state;

/* Columns of numbers. The five losses of a histogram come first, in the order of gb_loss_kind. */
enum { GB_SCORE_RESERVE = GB_LOSS_WEIBULL, GB_SCORE_ENERGY, GB_SCORE_TOTAL, GB_SCORE_REVENUE, GB_SCORE_RISK };
enum { GB_BIDS_RISK = 1, GB_BIDS_UNAVAILABILITY = 3, GB_BIDS_RISK_DEVIATION = 5 }; /* of `bids` */

enum { GB_FORECAST_EXAMPLES = 3 };

typedef struct {
    gb_score_table metrics; /* [source] */
    gb_score_table bids;    /* [source][limit] */
    size_t example_tests[GB_FORECAST_EXAMPLES];
    double *examples; /* [example][source][bin] */
} gb_forecaster_evaluation;

gb_status gb_forecaster_evaluate(const gb_train_job *job, gb_forecaster_evaluation *evaluation,
                                 gb_error *error);

gb_status gb_forecaster_judge(const gb_train_job *job, gb_train_report *report, gb_error *error);

#endif

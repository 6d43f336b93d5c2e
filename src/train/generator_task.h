/* Training a generator, and judging it as the thesis's Table 5.2 and figures 5.4 and 5.5 do. */
#ifndef GB_TRAIN_GENERATOR_TASK_H
#define GB_TRAIN_GENERATOR_TASK_H

#include "learn/gan.h"
#include "train/report.h"

/* With fewer, a class cannot be learned, guides no validation, or is not judged. */
enum { GB_LEAST_CLASS_PERIODS = 20 };

/* The sources of deviations are the models, then these. */
enum { GB_RIVAL_DIRECT, GB_RIVAL_SPECTRAL, GB_GENERATOR_RIVALS };

/* At least, for each class: its test periods are used again and again, about other mean speeds. */
enum { GB_SETTLED_SIGNALS = 4096 };

typedef struct {
    gb_gan_settings settings;
    gb_generator *generators[GB_MAX_MODELS];
    size_t classes;
    const char *class_names[GB_GENERATOR_MAX_CLASSES];
    gb_trajectories periods[GB_PARTS][GB_GENERATOR_MAX_CLASSES];
    size_t signals;          /* that a source gives for a class */
    gb_speed_law mean_speed; /* to which bids add the deviations */
    gb_wind spectral;        /* the rival's spectrum */
} gb_generator_state;

/* Columns of numbers. */
enum {
    GB_METRIC_TEST_PERIODS,
    GB_METRIC_WASSERSTEIN,
    GB_METRIC_STD_WASSERSTEIN,
    GB_METRIC_RMSE,
    GB_METRIC_DTW,
    GB_METRIC_ACCURACY,
    GB_METRIC_RISK,
    GB_METRIC_PROFIT
};

typedef struct {
    size_t judged_count;
    size_t judged[GB_GENERATOR_MAX_CLASSES];         /* the classes with enough test periods */
    gb_score_table metrics;                          /* [judged class][source] */
    gb_score_table confusion;                        /* [judged class][source][class found] */
    gb_score_table bids;                             /* [judged class][source][limit] */
    const double *risk_deviation, *profit_deviation; /* those two columns of `bids` */
    double *examples;                                /* [judged class][source][step] */
} gb_generator_evaluation;

gb_status gb_generator_evaluate(const gb_train_job *job, gb_generator_evaluation *evaluation,
                                gb_error *error);

gb_status gb_generator_judge(const gb_train_job *job, gb_train_report *report, gb_error *error);

#endif

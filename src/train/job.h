/* A training study as plain data: the recording, its split by time, and the models to be trained. */
#ifndef GB_TRAIN_JOB_H
#define GB_TRAIN_JOB_H

#include "bid/problem.h"
#include "input/recording.h"
#include "learn/training.h"
#include "run/frame.h"
#include "store/h5.h"

/* In the order of time. */
typedef enum { GB_PART_TRAINING, GB_PART_VALIDATION, GB_PART_TEST, GB_PARTS } gb_part;

enum { GB_MAX_MODELS = 6, GB_MAX_RIVALS = 3, GB_MAX_SOURCES = GB_MAX_MODELS + GB_MAX_RIVALS };
enum { GB_MAX_TRAIN_LIMITS = 101 };

typedef struct {
    int kind;       /* a gb_gan_kind or a gb_loss_kind */
    float *weights; /* within the generator or forecaster */
    size_t weight_count;
    gb_learning_curve curve;
} gb_trained_model;

typedef struct gb_train_job gb_train_job;
struct gb_train_report;

/* What differs between the generator and the forecaster. */
typedef struct {
    const char *list_key;          /* names the models */
    const char *const *kind_names; /* that key's choices */
    const char *rival_names[GB_MAX_RIVALS];
    const char *validation_label;
    /* Reads its keys, makes its refusals, sets the batch and the bytes needed, and creates `state` and the
     * untrained models. */
    gb_status (*prepare)(gb_train_job *job, gb_error *error);
    void (*describe)(const gb_train_job *job, gb_text *text);
    gb_status (*fit)(gb_train_job *job, size_t model, const gb_training *training, gb_error *error);
    void (*store)(const gb_train_job *job, size_t model, gb_h5 *file);
    /* Compares the models with their rivals on the test periods. */
    gb_status (*judge)(const gb_train_job *job, struct gb_train_report *report, gb_error *error);
} gb_train_task;

extern const gb_train_task gb_generator_task, gb_forecaster_task;

struct gb_train_job {
    gb_planner planner;
    const gb_train_task *task;
    void *state; /* the task's */

    gb_timing timing;
    const gb_zone *market_zone; /* NULL where the study names none */
    const gb_curve *curve;
    double deviation_scale; /* below 1 where a farm smooths turbulence */
    const gb_market *market;
    const gb_frequency *frequency;
    double activation; /* its mean theta */
    size_t limit_count;
    const double *risk_limits;

    gb_recording recording;
    bool synthetic;
    size_t part_start[GB_PARTS + 1]; /* periods */

    double fitting_bytes, judging_bytes; /* for one model, and on rank 0 */

    gb_blas blas;
    gb_training training;
    size_t model_count, source_count; /* the sources are the models, then their rivals */
    const char *source_names[GB_MAX_SOURCES];
    gb_trained_model models[GB_MAX_MODELS];
};

/* Reads every key and file, and makes every refusal. */
gb_status gb_train_job_load(const gb_planner *planner, const gb_train_task *task, gb_train_job *job,
                            gb_error *error);

/* The split, the models and what the task adds, as short lines. */
void gb_train_job_describe(const gb_train_job *job, gb_text *text);

/* Every rank calls this, and rank 0 gets every model. */
gb_status gb_train_job_fit(gb_train_job *job, gb_frame *frame, gb_error *error);

/* The study's market for one period, with `sample` as the wind. */
gb_bid_problem gb_train_job_problem(const gb_train_job *job, const gb_bid_sample *sample);

static inline const double *gb_train_job_speeds(const gb_train_job *job, size_t period) {
    return job->recording.values + period * job->timing.steps;
}

#endif

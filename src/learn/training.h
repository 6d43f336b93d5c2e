/* What the training of both models shares: its settings, Adam, and stopping on the validation error. */
#ifndef GB_LEARN_TRAINING_H
#define GB_LEARN_TRAINING_H

#include "base/progress.h"
#include "learn/network.h"

enum { GB_MAX_ROUNDS = 1000 };

/* What the training stream's numbers are drawn for. */
typedef enum {
    GB_TRAINING_BATCHES,
    GB_TRAINING_VALIDATION,
    GB_TRAINING_EXAMPLES,
    GB_TRAINING_EVALUATION,
    GB_TRAINING_SYNTHETIC
} gb_training_draw;

static inline gb_random gb_training_random(uint64_t seed, gb_training_draw draw, uint64_t item) {
    return gb_random_start(seed, GB_STREAM_TRAINING, GB_DRAW_PLAIN, item, draw);
}

/* A round is `updates` batches and one validation, so its cost does not grow with the recording. */
typedef struct {
    uint64_t seed;
    size_t rounds, updates, batch;
    size_t patience; /* rounds without a better validation error, after which training stops */
    double learning_rate;
    const gb_blas *blas;
    const gb_progress *progress;
    const char *name; /* for progress and messages */
} gb_training;

typedef struct {
    size_t rounds, best_round;
    double validation_error[GB_MAX_ROUNDS + 1]; /* the first is that of the untrained network */
} gb_learning_curve;

typedef struct {
    float first_decay, second_decay;
    double first_power, second_power;
    float *first, *second; /* running moments of the gradient */
} gb_adam;

gb_status gb_adam_create(gb_arena *arena, const gb_network *network, float first_decay, float second_decay,
                         gb_adam *adam, gb_error *error);
/* Moves the weights against their gradient, and clears it. */
void gb_adam_step(gb_adam *adam, gb_network *network, double learning_rate);

/* A model in training. */
typedef struct {
    void *context;
    void (*update)(void *context, double learning_rate); /* on one batch */
    double (*validation_error)(void *context);
    const float *weights; /* those that `validation_error` judges */
    size_t weight_count;
} gb_learner;

/* Leaves in `best_weights` those of the round with the least validation error. The learning rate falls
 * linearly to a tenth. Fails if the error stops being a number, or never falls below the untrained one. */
gb_status gb_learner_train(const gb_learner *learner, const gb_training *training, float *best_weights,
                           gb_learning_curve *curve, gb_error *error);

/* Turns `count` scores into shares that sum to 1. */
void gb_softmax(const float *scores, size_t count, double *shares);

#endif

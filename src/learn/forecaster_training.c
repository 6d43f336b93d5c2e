#include "learn/forecaster_training.h"

#include <string.h>

#include "base/numbers.h"

typedef struct {
    const gb_forecaster *shape;
    const gb_forecaster_data *data;
    gb_network network;
    gb_adam adam;
    gb_random random;
    size_t batch;
    size_t *chosen; /* the batch's examples */
} session;

/* The summed loss of the first `count` chosen examples. Leaves its gradient in the network's output. */
static double batch_loss(session *s, const gb_examples *examples, size_t count) {
    const gb_tensor *output = &s->network.output;
    const double *outcomes = s->shape->loss == GB_LOSS_WEIBULL ? s->data->weibull_laws : s->data->histograms;
    for (size_t i = 0; i < count; i++)
        memcpy(s->network.input.values + i * GB_FORECASTER_FEATURES,
               examples->features + s->chosen[i] * GB_FORECASTER_FEATURES,
               GB_FORECASTER_FEATURES * sizeof(float));
    gb_network_forward(&s->network, count);
    double loss = 0;
    for (size_t i = 0; i < count; i++)
        loss += gb_scores_loss(s->shape->loss, outcomes + examples->period[s->chosen[i]] * output->channels,
                               output->values + i * output->channels, s->shape->bins,
                               output->gradient + i * output->channels);
    return loss;
}

static void update(void *context, double learning_rate) {
    session *s = context;
    for (size_t i = 0; i < s->batch; i++)
        s->chosen[i] = gb_random_below(&s->random, s->data->training.count);
    s->network.training = &s->random;
    batch_loss(s, &s->data->training, s->batch);
    gb_network_backward(&s->network, s->batch, GB_BY_WEIGHTS);
    gb_adam_step(&s->adam, &s->network, learning_rate);
}

static double validation_error(void *context) {
    session *s = context;
    const gb_examples *examples = &s->data->validation;
    s->network.training = NULL;
    double loss = 0;
    for (size_t first = 0; first < examples->count; first += s->batch) {
        const size_t count = gb_size_min(s->batch, examples->count - first);
        for (size_t i = 0; i < count; i++)
            s->chosen[i] = first + i;
        loss += batch_loss(s, examples, count);
    }
    return loss / (double)examples->count;
}

gb_status gb_forecaster_train(const gb_training *training, double dropout, const gb_forecaster_data *data,
                              gb_forecaster *forecaster, gb_learning_curve *curve, gb_error *error) {
    GB_SCRATCH(arena);
    session s = {.shape = forecaster,
                 .data = data,
                 .random = gb_training_random(training->seed, GB_TRAINING_BATCHES, 0),
                 .batch = training->batch};
    const gb_network_plan plan = gb_forecaster_plan(forecaster, (float)dropout);
    GB_TRY(gb_network_create(&arena, &plan, s.batch, training->blas, &s.network, error));
    gb_network_randomise(&s.network, &s.random);
    GB_NEW(&arena, s.chosen, s.batch, error);
    GB_TRY(gb_adam_create(&arena, &s.network, 0.9F, 0.999F, &s.adam, error));
    const gb_learner learner = {&s, update, validation_error, s.network.weights, s.network.weight_count};
    return gb_learner_train(&learner, training, forecaster->weights, curve, error);
}

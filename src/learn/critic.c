#include "learn/critic.h"

#include <math.h>
#include <string.h>

#include "learn/training.h"

gb_status gb_critic_create(gb_arena *arena, const gb_gan_settings *settings, const gb_generator *generator,
                           size_t batch, const gb_blas *blas, gb_critic *critic, gb_error *error) {
    const size_t width = generator->width;
    const size_t classes_out = settings->kind == GB_ACWGAN ? generator->classes : 0;
    const gb_layer_plan relu = {GB_LAYER_RELU, .rate = 0.2F};
    /* No batch normalisation: the penalty is on each sample's own gradient. */
    const gb_network_plan plan = {.length = generator->steps,
                                  .channels = 1 + generator->classes - classes_out,
                                  .layer_count = 10,
                                  .layers = {{GB_LAYER_CONVOLUTION, width, .kernel = 7, .stride = 3},
                                             relu,
                                             {GB_LAYER_CONVOLUTION, 2 * width, .kernel = 4, .stride = 3},
                                             relu,
                                             {GB_LAYER_CONVOLUTION, 2 * width, .kernel = 4, .stride = 3},
                                             relu,
                                             {.kind = GB_LAYER_POOL},
                                             {GB_LAYER_DENSE, .channels = 2 * width},
                                             relu,
                                             {GB_LAYER_DENSE, .channels = 1 + classes_out}}};
    *critic = (gb_critic){.settings = *settings, .classes = generator->classes};
    return gb_network_create(arena, &plan, batch, blas, &critic->network, error);
}

typedef enum { REAL, FAKE, BETWEEN } source;

/* Runs the network, and clears its output's gradient. */
static void judge(gb_critic *critic, const gb_gan_batch *batch, source from) {
    gb_network *network = &critic->network;
    const size_t steps = network->input.length;
    const size_t channels = network->input.channels;
    memset(network->input.values, 0, batch->count * steps * channels * sizeof(float));
    for (size_t sample = 0; sample < batch->count; sample++) {
        const float share = from == BETWEEN ? batch->real_share[sample] : (float)(from == REAL);
        for (size_t at = sample * steps; at < (sample + 1) * steps; at++) {
            network->input.values[at * channels] = share * batch->real[at] + (1 - share) * batch->fake[at];
            if (channels > 1)
                network->input.values[at * channels + 1 + batch->classes[sample]] = 1;
        }
    }
    gb_network_forward(network, batch->count);
    memset(network->output.gradient, 0, batch->count * network->output.channels * sizeof(float));
}

static double class_loss(const gb_critic *critic, const float *scores, size_t right_class, double weight,
                         float *by_scores) {
    double shares[GB_GENERATOR_MAX_CLASSES];
    gb_softmax(scores, critic->classes, shares);
    for (size_t i = 0; i < critic->classes; i++)
        by_scores[i] = (float)(weight * (shares[i] - (i == right_class)));
    return -weight * log(fmax(shares[right_class], 1e-30));
}

/* The loss of one who wants the judged samples to pass for real (`sign` 1) or for fake (-1). */
static double verdict_loss(gb_critic *critic, const gb_gan_batch *batch, double sign) {
    const gb_tensor *output = &critic->network.output;
    const double weight = 1 / (double)batch->count;
    double loss = 0;
    for (size_t sample = 0; sample < batch->count; sample++) {
        const float *scores = output->values + sample * output->channels;
        float *by_scores = output->gradient + sample * output->channels;
        const double margin = sign * scores[0];
        const bool logistic = critic->settings.kind == GB_CGAN;
        loss += weight * (logistic ? fmax(-margin, 0) + log1p(exp(-fabs(margin))) : -margin);
        by_scores[0] = (float)(-weight * sign * (logistic ? 1 / (1 + exp(margin)) : 1));
        if (critic->settings.kind == GB_ACWGAN)
            loss += class_loss(critic, scores + 1, batch->classes[sample],
                               weight * critic->settings.class_weight, by_scores + 1);
    }
    return loss;
}

/* With g the score's gradient by the speeds, the penalty w (|g| - 1)^2 changes as does d . g for the fixed
 * direction d = 2 w (|g| - 1) g / |g|. */
static double gradient_penalty(gb_critic *critic, const gb_gan_batch *batch) {
    gb_network *network = &critic->network;
    const size_t channels = network->input.channels;
    const size_t size = network->input.length * channels;
    const double weight = critic->settings.penalty_weight / (double)batch->count;
    judge(critic, batch, BETWEEN);
    for (size_t sample = 0; sample < batch->count; sample++)
        network->output.gradient[sample * network->output.channels] = 1;
    gb_network_backward(network, batch->count, GB_BY_INPUT);
    memset(network->input.values, 0, batch->count * size * sizeof(float));
    double penalty = 0;
    for (size_t sample = 0; sample < batch->count; sample++) {
        const float *gradient = network->input.gradient + sample * size;
        double squares = 1e-12;
        for (size_t at = 0; at < size; at += channels)
            squares += gradient[at] * gradient[at];
        const double norm = sqrt(squares);
        const float factor = (float)(2 * weight * (norm - 1) / norm);
        penalty += weight * (norm - 1) * (norm - 1);
        for (size_t at = 0; at < size; at += channels)
            network->input.values[sample * size + at] = factor * gradient[at];
    }
    gb_network_backward_twice(network, batch->count);
    return penalty;
}

double gb_critic_loss(gb_critic *critic, const gb_gan_batch *batch) {
    judge(critic, batch, REAL);
    double loss = verdict_loss(critic, batch, 1);
    gb_network_backward(&critic->network, batch->count, GB_BY_WEIGHTS);
    judge(critic, batch, FAKE);
    loss += verdict_loss(critic, batch, -1);
    gb_network_backward(&critic->network, batch->count, GB_BY_WEIGHTS);
    return critic->settings.kind == GB_CGAN ? loss : loss + gradient_penalty(critic, batch);
}

double gb_critic_generator_loss(gb_critic *critic, const gb_gan_batch *batch, float *by_fake) {
    const gb_tensor *input = &critic->network.input;
    judge(critic, batch, FAKE);
    const double loss = verdict_loss(critic, batch, 1);
    gb_network_backward(&critic->network, batch->count, GB_BY_INPUT);
    for (size_t at = 0; at < batch->count * input->length; at++)
        by_fake[at] = input->gradient[at * input->channels];
    return loss;
}

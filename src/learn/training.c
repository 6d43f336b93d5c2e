#include "learn/training.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/portable_math.h"

gb_status gb_adam_create(gb_arena *arena, const gb_network *network, float first_decay, float second_decay,
                         gb_adam *adam, gb_error *error) {
    *adam = (gb_adam){first_decay, second_decay, .first_power = 1, .second_power = 1};
    GB_NEW(arena, adam->first, network->weight_count, error);
    GB_NEW(arena, adam->second, network->weight_count, error);
    return GB_OK;
}

void gb_adam_step(gb_adam *adam, gb_network *network, double learning_rate) {
    adam->first_power *= adam->first_decay;
    adam->second_power *= adam->second_decay;
    const float step = (float)(learning_rate * sqrt(1 - adam->second_power) / (1 - adam->first_power));
    const float first_share = 1 - adam->first_decay;
    const float second_share = 1 - adam->second_decay;
    for (size_t i = 0; i < network->weight_count; i++) {
        const float gradient = network->weight_gradient[i];
        adam->first[i] += first_share * (gradient - adam->first[i]);
        adam->second[i] += second_share * (gradient * gradient - adam->second[i]);
        network->weights[i] -= step * adam->first[i] / (sqrtf(adam->second[i]) + 1e-8F);
        network->weight_gradient[i] = 0;
    }
}

gb_status gb_learner_train(const gb_learner *learner, const gb_training *training, float *best_weights,
                           gb_learning_curve *curve, gb_error *error) {
    double *errors = curve->validation_error;
    *curve = (gb_learning_curve){.validation_error = {learner->validation_error(learner->context)}};
    while (curve->rounds < training->rounds && curve->rounds - curve->best_round < training->patience) {
        const double share_done = (double)curve->rounds / (double)training->rounds;
        gb_progress_report(training->progress, training->name, share_done);
        for (size_t i = 0; i < training->updates; i++)
            learner->update(learner->context, training->learning_rate * (1 - 0.9 * share_done));
        const size_t round = ++curve->rounds;
        errors[round] = learner->validation_error(learner->context);
        if (!isfinite(errors[round]))
            return GB_FAIL(error, "training %s diverged in round %zu: lower train.learning_rate from %g",
                           training->name, round, training->learning_rate);
        if (errors[round] < errors[curve->best_round]) {
            curve->best_round = round;
            memcpy(best_weights, learner->weights, learner->weight_count * sizeof *best_weights);
        }
    }
    gb_progress_report(training->progress, training->name, 1);
    if (!curve->best_round)
        return GB_FAIL(error,
                       "training %s diverged: its validation error went from %.3g to %.3g and was never "
                       "lower; lower train.learning_rate from %g, or raise train.rounds and train.patience",
                       training->name, errors[0], errors[curve->rounds], training->learning_rate);
    return GB_OK;
}

void gb_softmax(const float *scores, size_t count, double *shares) {
    float largest = scores[0];
    for (size_t i = 1; i < count; i++)
        largest = scores[i] > largest ? scores[i] : largest;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        shares[i] = gb_exp(gb_clamp(scores[i] - largest, -100, 0));
        sum += shares[i];
    }
    for (size_t i = 0; i < count; i++)
        shares[i] /= sum;
}

#include "learn/gan.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"

/* Validation compares the distributions of these: a period's deviation, its values, and their changes over
 * a few lags. It is the same for every kind of GAN, which a critic's own loss is not. */
enum { TRAIT_DEVIATION, TRAIT_VALUE, TRAIT_FIRST_LAG, TRAITS = 5 };
enum { TRAIT_POINTS = 24, VALIDATION_PERIODS = 256 };
static const size_t LAG_STEPS[TRAITS - TRAIT_FIRST_LAG] = {1, 6, 36};

typedef struct {
    size_t count[TRAITS];
    double values[TRAITS][VALIDATION_PERIODS * TRAIT_POINTS];
} traits;

typedef struct {
    const gb_training *training;
    const gb_gan_data *data;
    const gb_generator *shape;
    gb_network generator;
    gb_network average; /* of the generator's weights over recent updates, which circle round the optimum */
    gb_critic critic;
    gb_adam generator_adam, critic_adam;
    gb_random random;
    size_t updates;
    double unit; /* the speed that is 1 to the critic */
    size_t *classes;
    float *real, *fake, *real_share;
    traits *real_traits; /* [class] */
    traits *fake_traits;
    double *period;
} gan;

static void traits_add(traits *of, const double *deviations, size_t steps) {
    of->values[TRAIT_DEVIATION][of->count[TRAIT_DEVIATION]++] = gb_deviation(deviations, steps);
    for (size_t point = 0; point < TRAIT_POINTS; point++) {
        of->values[TRAIT_VALUE][of->count[TRAIT_VALUE]++] = deviations[point * steps / TRAIT_POINTS];
        for (size_t trait = TRAIT_FIRST_LAG; trait < TRAITS; trait++) {
            const size_t lag = gb_size_min(LAG_STEPS[trait - TRAIT_FIRST_LAG], steps / 2);
            const double *from = deviations + point * (steps - lag) / TRAIT_POINTS;
            of->values[trait][of->count[trait]++] = from[lag] - from[0];
        }
    }
}

static void traits_sort(traits *of) {
    for (size_t trait = 0; trait < TRAITS; trait++)
        gb_sort(of->values[trait], of->count[trait]);
}

static void generate(const gan *g, gb_network *network, gb_random *random) {
    const size_t size = network->input.length * network->input.channels;
    for (size_t sample = 0; sample < g->training->batch; sample++)
        gb_generator_draw_input(g->shape, g->classes[sample], random, network->input.values + sample * size);
    gb_network_forward(network, g->training->batch);
}

/* False if the generator gives what is no number. The noise is the same in every round. */
static bool measure_fake_traits(gan *g, size_t class_index) {
    const size_t steps = g->shape->steps;
    const size_t batch = g->training->batch;
    gb_random random = gb_training_random(g->training->seed, GB_TRAINING_VALIDATION, class_index);
    memset(g->fake_traits->count, 0, sizeof g->fake_traits->count);
    for (size_t sample = 0; sample < batch; sample++)
        g->classes[sample] = class_index;
    for (size_t period = 0, sample = batch; period < VALIDATION_PERIODS; period++, sample++) {
        if (sample == batch) {
            generate(g, &g->average, &random);
            sample = 0;
        }
        const float *output = g->average.output.values + sample * steps;
        for (size_t i = 0; i < steps; i++)
            g->period[i] = g->shape->class_scale[class_index] * output[i];
        if (!isfinite(gb_mean(g->period, steps)))
            return false;
        traits_add(g->fake_traits, g->period, steps);
    }
    traits_sort(g->fake_traits);
    return true;
}

/* The mean Wasserstein distance over traits and classes, each class in units of its own deviation. */
static double validation_error(void *context) {
    gan *g = context;
    double sum = 0;
    double terms = 0;
    for (size_t class_index = 0; class_index < g->shape->classes; class_index++) {
        const traits *real = &g->real_traits[class_index];
        if (!real->count[0])
            continue;
        if (!measure_fake_traits(g, class_index))
            return NAN;
        for (size_t trait = 0; trait < TRAITS; trait++)
            sum += gb_sorted_wasserstein(real->values[trait], real->count[trait],
                                         g->fake_traits->values[trait], g->fake_traits->count[trait]) /
                   g->shape->class_scale[class_index];
        terms += TRAITS;
    }
    return sum / terms;
}

static float critic_scale(const gan *g, size_t sample) {
    return (float)(g->shape->class_scale[g->classes[sample]] / g->unit);
}

/* Classes are drawn evenly: each is used alone later, so a rare one matters as much as a common one. */
static gb_gan_batch draw_batch(gan *g) {
    const size_t steps = g->shape->steps;
    for (size_t sample = 0; sample < g->training->batch; sample++) {
        g->classes[sample] = gb_random_below(&g->random, g->shape->classes);
        g->real_share[sample] = (float)gb_random_uniform(&g->random);
        const gb_trajectories *periods = &g->data->training[g->classes[sample]];
        const double *real = periods->deviations + gb_random_below(&g->random, periods->count) * steps;
        for (size_t i = 0; i < steps; i++)
            g->real[sample * steps + i] = (float)(real[i] / g->unit);
    }
    generate(g, &g->generator, &g->random);
    for (size_t sample = 0; sample < g->training->batch; sample++)
        for (size_t at = sample * steps; at < (sample + 1) * steps; at++)
            g->fake[at] = critic_scale(g, sample) * g->generator.output.values[at];
    return (gb_gan_batch){g->training->batch, g->classes, g->real, g->fake, g->real_share};
}

static void update(void *context, double learning_rate) {
    gan *g = context;
    const gb_gan_settings *settings = &g->critic.settings;
    for (size_t i = 0; i < (settings->kind == GB_CGAN ? 1 : settings->critic_updates); i++) {
        const gb_gan_batch batch = draw_batch(g);
        gb_critic_loss(&g->critic, &batch);
        gb_adam_step(&g->critic_adam, &g->critic.network, learning_rate);
    }
    const gb_gan_batch batch = draw_batch(g);
    float *by_output = g->generator.output.gradient;
    gb_critic_generator_loss(&g->critic, &batch, by_output);
    for (size_t sample = 0; sample < batch.count; sample++)
        for (size_t i = 0; i < g->shape->steps; i++)
            by_output[sample * g->shape->steps + i] *= critic_scale(g, sample);
    gb_network_backward(&g->generator, batch.count, GB_BY_WEIGHTS);
    /* The generator learns more slowly, so that the critic keeps up with it. */
    gb_adam_step(&g->generator_adam, &g->generator, learning_rate / 2);
    const float share = 1 / (1 + (float)++g->updates / 8);
    for (size_t i = 0; i < g->generator.weight_count; i++)
        g->average.weights[i] += share * (g->generator.weights[i] - g->average.weights[i]);
}

static gb_status create_players(gb_arena *arena, const gb_gan_settings *settings, gan *g, gb_error *error) {
    const gb_training *training = g->training;
    const gb_network_plan plan = gb_generator_plan(g->shape);
    GB_TRY(gb_network_create(arena, &plan, training->batch, training->blas, &g->generator, error));
    GB_TRY(gb_network_create(arena, &plan, training->batch, training->blas, &g->average, error));
    GB_TRY(gb_critic_create(arena, settings, g->shape, training->batch, training->blas, &g->critic, error));
    gb_network_randomise(&g->generator, &g->random);
    gb_network_randomise(&g->critic.network, &g->random);
    /* The amplitude starts at its class's mean, far from the change of sign at which it would stick. */
    const gb_network_layer *last = &g->generator.layers[plan.layer_count - 2];
    for (size_t i = 1; i < last->weight_count; i += 2)
        last->weights[i] = 0;
    memcpy(g->average.weights, g->generator.weights, g->generator.weight_count * sizeof(float));
    GB_TRY(gb_adam_create(arena, &g->generator, 0.5F, 0.99F, &g->generator_adam, error));
    return gb_adam_create(arena, &g->critic.network, 0.5F, 0.99F, &g->critic_adam, error);
}

static gb_status create_buffers(gb_arena *arena, gan *g, gb_error *error) {
    const size_t steps = g->shape->steps;
    const size_t batch = g->training->batch;
    GB_NEW(arena, g->classes, batch, error);
    GB_NEW(arena, g->real_share, batch, error);
    GB_NEW(arena, g->real, batch * steps, error);
    GB_NEW(arena, g->fake, batch * steps, error);
    GB_NEW(arena, g->period, steps, error);
    GB_NEW(arena, g->fake_traits, 1, error);
    GB_NEW(arena, g->real_traits, g->shape->classes, error);
    for (size_t class_index = 0; class_index < g->shape->classes; class_index++) {
        const gb_trajectories *periods = &g->data->validation[class_index];
        const size_t used = gb_size_min(periods->count, VALIDATION_PERIODS);
        for (size_t i = 0; i < used; i++)
            traits_add(&g->real_traits[class_index], periods->deviations + i * periods->count / used * steps,
                       steps);
        traits_sort(&g->real_traits[class_index]);
    }
    return GB_OK;
}

gb_status gb_gan_train(const gb_gan_settings *settings, const gb_training *training, const gb_gan_data *data,
                       gb_generator *generator, gb_learning_curve *curve, gb_error *error) {
    GB_SCRATCH(arena);
    gan g = {.training = training,
             .data = data,
             .shape = generator,
             .random = gb_training_random(training->seed, GB_TRAINING_BATCHES, 0),
             .unit = gb_mean(generator->class_scale, generator->classes)};
    GB_TRY(create_players(&arena, settings, &g, error));
    GB_TRY(create_buffers(&arena, &g, error));
    const gb_learner learner = {&g, update, validation_error, g.average.weights, g.average.weight_count};
    return gb_learner_train(&learner, training, generator->weights, curve, error);
}

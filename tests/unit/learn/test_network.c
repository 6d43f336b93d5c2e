/* Every layer's and every loss's gradient against finite differences. */
#include "unit.h"

#include <stdlib.h>

#include "learn/critic.h"
#include "learn/histogram.h"
#include "learn/training.h"

enum { SAMPLES = 5, MOST = 4096 };

static gb_arena arena;
static gb_error error;
static gb_blas blas;
static gb_random stream;

static void fill(float *values, size_t count, double deviation) {
    for (size_t i = 0; i < count; i++)
        values[i] += (float)(deviation * gb_random_normal(&stream));
}

typedef double loss_function(void *context);

/* A difference across a ReLU's kink is no derivative. It shows in unequal slopes to both sides, and is
 * passed over; most must remain. */
static void check_gradient(loss_function *loss, void *context, float *values, const float *gradient,
                           size_t count) {
    const float step = 2e-3F;
    float claimed[MOST];
    assert_true(count <= MOST);
    memcpy(claimed, gradient, count * sizeof *claimed);
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabsf(claimed[i]));
    assert_true(largest > 0.01);
    const double centre = loss(context);
    size_t checked = 0;
    for (size_t i = 0; i < count; i++) {
        const float value = values[i];
        values[i] = value + step;
        const double right = (loss(context) - centre) / step;
        values[i] = value - step;
        const double left = (centre - loss(context)) / step;
        values[i] = value;
        if (fabs(right - left) > 0.01 * largest)
            continue;
        checked++;
        assert_near(claimed[i], (left + right) / 2, 0.005 * largest);
    }
    assert_true(checked >= count * 4 / 5);
}

/* The loss is a fixed mix of the outputs. */
typedef struct {
    gb_network network;
    float mix[MOST];
} mixed_network;

static size_t size_of(const gb_tensor *tensor) {
    return SAMPLES * tensor->length * tensor->channels;
}

static double mixed_loss(void *context) {
    mixed_network *mixed = context;
    gb_random dropout = gb_training_random(9, GB_TRAINING_BATCHES, 0);
    mixed->network.training = &dropout;
    gb_network_forward(&mixed->network, SAMPLES);
    mixed->network.training = NULL;
    double loss = 0;
    for (size_t i = 0; i < size_of(&mixed->network.output); i++)
        loss += (double)mixed->mix[i] * mixed->network.output.values[i];
    return loss;
}

static void check_layer(gb_layer_plan layer, size_t length, size_t channels) {
    const gb_network_plan plan = {length, channels, 1, {layer}};
    mixed_network mixed = {0};
    gb_network *network = &mixed.network;
    assert_ok(gb_network_create(&arena, &plan, SAMPLES, &blas, network, &error));
    gb_network_randomise(network, &stream);
    fill(network->weights, network->weight_count, 0.2);
    fill(network->input.values, size_of(&network->input), 1);
    fill(mixed.mix, size_of(&network->output), 1);
    mixed_loss(&mixed);
    memcpy(network->output.gradient, mixed.mix, size_of(&network->output) * sizeof(float));
    gb_network_backward(network, SAMPLES, GB_BY_WEIGHTS);
    gb_network_backward(network, SAMPLES, GB_BY_INPUT);
    check_gradient(mixed_loss, &mixed, network->input.values, network->input.gradient,
                   size_of(&network->input));
    if (network->weight_count)
        check_gradient(mixed_loss, &mixed, network->weights, network->weight_gradient, network->weight_count);
}

static void every_layer_has_the_right_gradient(void **state) {
    (void)state;
    check_layer((gb_layer_plan){GB_LAYER_DENSE, .channels = 4}, 3, 2);
    check_layer((gb_layer_plan){GB_LAYER_CONVOLUTION, 3, .kernel = 3, .stride = 1}, 60, 2); /* two chunks */
    check_layer((gb_layer_plan){GB_LAYER_CONVOLUTION, 2, .kernel = 4, .stride = 3}, 14, 3);
    check_layer((gb_layer_plan){GB_LAYER_CONVOLUTION, 2, .kernel = 2, .stride = 2}, 8, 3);
    check_layer((gb_layer_plan){GB_LAYER_CONVOLUTION, 2, .kernel = 7, .stride = 3}, 4, 3);
    check_layer((gb_layer_plan){.kind = GB_LAYER_RELU}, 7, 3);
    check_layer((gb_layer_plan){GB_LAYER_RELU, .rate = 0.2F}, 7, 3);
    check_layer((gb_layer_plan){.kind = GB_LAYER_POOL}, 7, 3);
    check_layer((gb_layer_plan){.kind = GB_LAYER_BATCH_NORM}, 2, 3);
    check_layer((gb_layer_plan){GB_LAYER_DROPOUT, .rate = 0.3F}, 7, 3);
    check_layer((gb_layer_plan){.kind = GB_LAYER_STANDARDISE}, 9, 2);
}

static void convolution_follows_its_definition_with_any_blas_or_none(void **state) {
    (void)state;
    enum { LENGTH = 120, IN = 3, OUT = 19, KERNEL = 4, STRIDE = 2, POSITIONS = 59 };
    const gb_network_plan plan = {LENGTH, IN, 1, {{GB_LAYER_CONVOLUTION, OUT, KERNEL, STRIDE, 0}}};
    const gb_blas plain = {.sgemm = cblas_sgemm};
    const gb_blas *const choices[] = {&blas, &plain, NULL};
    for (size_t choice = 0; choice < GB_COUNT(choices); choice++) {
        gb_network net;
        assert_ok(gb_network_create(&arena, &plan, SAMPLES, choices[choice], &net, &error));
        assert_int_equal(net.output.length, POSITIONS);
        fill(net.weights, net.weight_count, 1);
        fill(net.input.values, size_of(&net.input), 1);
        gb_network_forward(&net, SAMPLES);
        for (size_t at = 0; at < size_of(&net.output); at++) {
            const size_t row = at / OUT;
            const float *in = net.input.values + (row / POSITIONS * LENGTH + row % POSITIONS * STRIDE) * IN;
            double sum = net.weights[net.weight_count - OUT + at % OUT];
            for (size_t i = 0; i < (size_t)KERNEL * IN; i++)
                sum += (double)in[i] * net.weights[i * OUT + at % OUT];
            assert_near(net.output.values[at], sum, 1e-5);
        }
    }
}

static void an_optimised_blas_is_not_gsls(void **state) {
    (void)state;
    assert_int_equal(blas.sgemm != cblas_sgemm, blas.optimised);
    gb_blas chosen;
    setenv("GUSTBID_BLAS", "gsl", 1);
    assert_ok(gb_blas_open(&chosen, &error));
    assert_true(chosen.sgemm == cblas_sgemm && !chosen.optimised);
    setenv("GUSTBID_BLAS", "./no-such-library.so", 1);
    assert_refused(gb_blas_open(&chosen, &error), "no-such-library.so");
    unsetenv("GUSTBID_BLAS");
}

typedef struct {
    gb_critic critic;
    gb_gan_batch batch;
    float by_fake[MOST];
} game;

static double critic_loss(void *context) {
    game *g = context;
    return gb_critic_loss(&g->critic, &g->batch);
}

static double generator_loss(void *context) {
    game *g = context;
    return gb_critic_generator_loss(&g->critic, &g->batch, g->by_fake);
}

/* With `alike`, real and fake periods cancel, so that the penalty is all that is left of CWGAN's loss. */
static void check_game(gb_gan_kind kind, bool alike) {
    enum { STEPS = 50, BATCH = 2 };
    const gb_generator shape = {.steps = STEPS, .classes = 3, .width = 3};
    const gb_gan_settings settings = {kind, 1, .penalty_weight = 10, .class_weight = 1};
    const size_t classes[BATCH] = {2, 0};
    const float real_share[BATCH] = {0.3F, 0.8F};
    float real[BATCH * STEPS] = {0};
    float fake[BATCH * STEPS] = {0};
    fill(real, GB_COUNT(real), 2);
    fill(fake, GB_COUNT(fake), 2);
    game g = {.batch = {BATCH, classes, alike ? fake : real, fake, real_share}};
    gb_network *network = &g.critic.network;
    assert_ok(gb_critic_create(&arena, &settings, &shape, BATCH, &blas, &g.critic, &error));
    gb_network_randomise(network, &stream);
    fill(network->weights, network->weight_count, 0.2);
    critic_loss(&g);
    check_gradient(critic_loss, &g, network->weights, network->weight_gradient, network->weight_count);
    generator_loss(&g);
    check_gradient(generator_loss, &g, fake, g.by_fake, GB_COUNT(fake));
}

static void both_players_of_every_gan_have_the_right_gradient(void **state) {
    (void)state;
    for (int kind = 0; kind < GB_GAN_KINDS; kind++)
        check_game((gb_gan_kind)kind, false);
}

static void the_gradient_penalty_alone_has_the_right_gradient(void **state) {
    (void)state;
    check_game(GB_CWGAN, true);
}

enum { BINS = 6 };

typedef struct {
    gb_loss_kind kind;
    float scores[BINS], by_scores[BINS];
} forecast;

static double forecast_loss(void *context) {
    static const double histogram[BINS] = {0.13, 0, 0.41, 0.29, 0.17, 0};
    static const double law[GB_WEIBULL_PARAMETERS] = {0.3, 2.5};
    forecast *f = context;
    return gb_scores_loss(f->kind, f->kind == GB_LOSS_WEIBULL ? law : histogram, f->scores, BINS,
                          f->by_scores);
}

static void every_forecast_loss_has_the_right_gradient(void **state) {
    (void)state;
    for (int kind = 0; kind < GB_LOSS_KINDS; kind++) {
        forecast f = {.kind = (gb_loss_kind)kind};
        fill(f.scores, BINS, 1);
        forecast_loss(&f);
        check_gradient(forecast_loss, &f, f.scores, f.by_scores,
                       kind == GB_LOSS_WEIBULL ? GB_WEIBULL_PARAMETERS : BINS);
    }
}

/* Adam's first steps along a constant gradient are the learning rate, whatever the gradient's size. */
static void adam_corrects_its_bias(void **state) {
    (void)state;
    const gb_network_plan plan = {1, 1, 1, {{GB_LAYER_DENSE, .channels = 1}}};
    gb_network network;
    gb_adam adam;
    assert_ok(gb_network_create(&arena, &plan, 1, &blas, &network, &error));
    assert_ok(gb_adam_create(&arena, &network, 0.9F, 0.999F, &adam, &error));
    for (int step = 1; step <= 3; step++) {
        network.weight_gradient[0] += 300;
        network.weight_gradient[1] += -0.02F;
        gb_adam_step(&adam, &network, 0.1);
        assert_near(network.weights[0], -0.1 * step, 1e-4);
        assert_near(network.weights[1], 0.1 * step, 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layer_has_the_right_gradient),
        cmocka_unit_test(convolution_follows_its_definition_with_any_blas_or_none),
        cmocka_unit_test(an_optimised_blas_is_not_gsls),
        cmocka_unit_test(both_players_of_every_gan_have_the_right_gradient),
        cmocka_unit_test(the_gradient_penalty_alone_has_the_right_gradient),
        cmocka_unit_test(every_forecast_loss_has_the_right_gradient),
        cmocka_unit_test(adam_corrects_its_bias),
    };
    stream = gb_training_random(1, GB_TRAINING_BATCHES, 0);
    const int failed = gb_blas_open(&blas, &error) != GB_OK || cmocka_run_group_tests(tests, NULL, NULL);
    gb_arena_free(&arena);
    return failed;
}

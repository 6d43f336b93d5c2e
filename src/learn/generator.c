/* Stored models depend on the noise and the layers here: a change needs a new format version. */
#include "learn/generator.h"

#include <math.h>
#include <string.h>

/* Turbulence has as many degrees of freedom as steps, so the noise is a series, not one short vector. Its
 * channels remember for different times, which lets short kernels make slow changes. */
static const float MEMORY_STEPS[] = {1, 1, 3, 10, 30, 100, 400, INFINITY};

enum { NOISES = GB_COUNT(MEMORY_STEPS), KERNEL = 3, RUN_IN = 2 * (KERNEL - 1) };

gb_network_plan gb_generator_plan(const gb_generator *generator) {
    const gb_layer_plan hidden = {GB_LAYER_CONVOLUTION, generator->width, .kernel = KERNEL, .stride = 1};
    const gb_layer_plan relu = {GB_LAYER_RELU, .rate = 0.2F};
    return (gb_network_plan){.length = generator->steps + RUN_IN,
                             .channels = NOISES + generator->classes,
                             .layer_count = 6,
                             .layers = {hidden,
                                        relu,
                                        hidden,
                                        relu,
                                        {GB_LAYER_CONVOLUTION, .channels = 2, .kernel = 1, .stride = 1},
                                        {.kind = GB_LAYER_STANDARDISE}}};
}

gb_status gb_generator_create(gb_arena *arena, const gb_generator *shape, gb_generator **generator,
                              gb_error *error) {
    const gb_network_plan plan = gb_generator_plan(shape);
    const size_t weight_count = gb_network_weight_count(&plan);
    const size_t bytes = sizeof *shape + weight_count * sizeof(float);
    *generator = gb_arena_alloc(arena, 1, bytes);
    if (!*generator)
        return GB_OUT_OF_MEMORY(error);
    **generator = *shape;
    (*generator)->bytes = bytes;
    (*generator)->weight_count = weight_count;
    return GB_OK;
}

/* Nearly normal, with variance 1, from integers alone: the sum of a word's four bytes. */
static float draw_noise(gb_random *random) {
    const uint32_t word = gb_random_word(random);
    const uint32_t sum = (word & 255) + (word >> 8 & 255) + (word >> 16 & 255) + (word >> 24);
    return ((float)sum - 510) * (1 / 147.8F);
}

void gb_generator_draw_input(const gb_generator *generator, size_t learned_class, gb_random *random,
                             float *input) {
    const size_t channels = NOISES + generator->classes;
    const size_t length = generator->steps + RUN_IN;
    memset(input, 0, length * channels * sizeof *input);
    for (size_t channel = 0; channel < NOISES; channel++) {
        const float kept = 1 - 1 / MEMORY_STEPS[channel];
        const float fresh = sqrtf(1 - kept * kept);
        float noise = draw_noise(random);
        for (size_t i = 0; i < length; i++) {
            input[i * channels + channel] = noise;
            if (fresh > 0)
                noise = kept * noise + fresh * draw_noise(random);
        }
    }
    for (size_t i = 0; i < length; i++)
        input[i * channels + NOISES + learned_class] = 1;
}

gb_status gb_generator_sample(const void *model, size_t learned_class, gb_random *random, size_t steps,
                              double *deviations, gb_error *error) {
    const gb_generator *generator = model;
    if (steps != generator->steps || learned_class >= generator->classes)
        return GB_FAIL(error, "the generator makes %zu steps in %zu classes, not %zu steps of class %zu",
                       generator->steps, generator->classes, steps, learned_class);
    const gb_network_plan plan = gb_generator_plan(generator);
    GB_SCRATCH(arena);
    gb_network network;
    GB_TRY(gb_network_create(&arena, &plan, 1, NULL, &network, error));
    memcpy(network.weights, generator->weights, generator->weight_count * sizeof(float));
    gb_generator_draw_input(generator, learned_class, random, network.input.values);
    gb_network_forward(&network, 1);
    for (size_t i = 0; i < steps; i++)
        deviations[i] = generator->class_scale[learned_class] * network.output.values[i];
    return GB_OK;
}

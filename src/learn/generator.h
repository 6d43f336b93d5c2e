/* The generator of a conditional GAN: one period of zero-mean speed deviations for a fluctuation class. */
#ifndef GB_LEARN_GENERATOR_H
#define GB_LEARN_GENERATOR_H

#include "learn/network.h"

enum { GB_GENERATOR_MAX_CLASSES = 16, GB_GENERATOR_MIN_STEPS = 8, GB_GENERATOR_MAX_STEPS = 3600 };

/* Holds no pointer: its `bytes` bytes are a gb_wind's `model`. Speeds are in m/s, at hub height. */
typedef struct {
    size_t bytes;
    double step_s; /* a study must have this step, and this many in a period */
    size_t steps;
    size_t classes;
    double class_from[GB_GENERATOR_MAX_CLASSES];  /* the least deviation within a period; rises from 0 */
    double class_scale[GB_GENERATOR_MAX_CLASSES]; /* the mean deviation of the training periods */
    size_t width;                                 /* channels of a hidden layer */
    size_t weight_count;
    float weights[];
} gb_generator;

/* Sizes a generator after `shape`, whose `bytes` and `weight_count` are not read. The weights are zero. */
gb_status gb_generator_create(gb_arena *arena, const gb_generator *shape, gb_generator **generator,
                              gb_error *error);

gb_network_plan gb_generator_plan(const gb_generator *generator);

/* Fills one sample of the network's input with noise and the class. The output is in `class_scale`s. */
void gb_generator_draw_input(const gb_generator *generator, size_t learned_class, gb_random *random,
                             float *input);

/* A gb_wind_generate. It uses neither BLAS nor libm, so it gives the same bits on every processor. */
gb_status gb_generator_sample(const void *model, size_t learned_class, gb_random *random, size_t steps,
                              double *deviations, gb_error *error);

#endif

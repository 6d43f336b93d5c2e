/* Adversarial training of a generator (thesis algorithm 5.I). */
#ifndef GB_LEARN_GAN_H
#define GB_LEARN_GAN_H

#include "learn/critic.h"
#include "learn/distance.h"
#include "learn/training.h"

/* Both are [class]. Every class has training periods; one without validation periods is not judged. */
typedef struct {
    const gb_trajectories *training, *validation;
} gb_gan_data;

/* Sets the weights of `generator`, which gb_generator_create made. */
gb_status gb_gan_train(const gb_gan_settings *settings, const gb_training *training, const gb_gan_data *data,
                       gb_generator *generator, gb_learning_curve *curve, gb_error *error);

#endif

/* The critic of a conditional GAN, and the losses of both players (thesis 5.14 to 5.19). */
#ifndef GB_LEARN_CRITIC_H
#define GB_LEARN_CRITIC_H

#include "learn/generator.h"

typedef enum { GB_ACWGAN, GB_CWGAN, GB_CGAN, GB_GAN_KINDS } gb_gan_kind;

typedef struct {
    gb_gan_kind kind;
    size_t critic_updates; /* for each of the generator's; CGAN takes one */
    double penalty_weight, class_weight;
} gb_gan_settings;

/* Its first output is the score. ACWGAN's others are the classes'; CWGAN and CGAN get the class as input. */
typedef struct {
    gb_gan_settings settings;
    size_t classes;
    gb_network network;
} gb_critic;

typedef struct {
    size_t count;
    const size_t *classes;
    const float *real, *fake; /* [sample][step] */
    const float *real_share;  /* [sample]: where between the two the penalty is taken */
} gb_gan_batch;

gb_status gb_critic_create(gb_arena *arena, const gb_gan_settings *settings, const gb_generator *generator,
                           size_t batch, const gb_blas *blas, gb_critic *critic, gb_error *error);

/* The loss that the critic lowers, penalty included. Adds its gradient to the network's. */
double gb_critic_loss(gb_critic *critic, const gb_gan_batch *batch);

/* The loss that the generator lowers. `by_fake` gets its gradient, [sample][step]. */
double gb_critic_generator_loss(gb_critic *critic, const gb_gan_batch *batch, float *by_fake);

#endif

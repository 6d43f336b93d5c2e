/* A small feed-forward network in single precision. Values lie as [sample][position][channel]. */
#ifndef GB_LEARN_NETWORK_H
#define GB_LEARN_NETWORK_H

#include "base/arena.h"
#include "base/random.h"
#include "learn/blas.h"

typedef enum {
    GB_LAYER_CONVOLUTION, /* along the positions, without padding */
    GB_LAYER_DENSE,       /* a convolution as long as its input */
    GB_LAYER_RELU,
    GB_LAYER_POOL, /* the sum over positions, divided by the root of their number */
    GB_LAYER_BATCH_NORM,
    GB_LAYER_DROPOUT,
    /* Two channels to one: the first at mean 0 and deviation 1, times 1 plus the mean of the second. */
    GB_LAYER_STANDARDISE
} gb_layer_kind;

typedef struct {
    gb_layer_kind kind;
    size_t channels;       /* convolution, dense */
    size_t kernel, stride; /* convolution; a kernel is cut to its input's length */
    float rate;            /* ReLU: the slope below 0; dropout: the share dropped */
} gb_layer_plan;

enum { GB_MAX_LAYERS = 12, GB_MIN_WIDTH = 4, GB_MAX_WIDTH = 512 };

typedef struct {
    size_t length, channels; /* of an input sample */
    size_t layer_count;
    gb_layer_plan layers[GB_MAX_LAYERS];
} gb_network_plan;

typedef struct {
    size_t length, channels;
    float *values;
    float *gradient; /* of the loss, by `values` */
} gb_tensor;

typedef struct {
    const struct gb_network *network;
    gb_layer_plan plan;
    gb_tensor in, out;
    size_t weight_count;
    float *weights, *weight_gradient;
    float *memo; /* what the backward pass needs of the forward one, or scratch */
} gb_network_layer;

typedef struct gb_network { /* its layers point to it, so it must not be moved */
    size_t layer_count;
    gb_network_layer layers[GB_MAX_LAYERS];
    gb_tensor input, output;
    size_t weight_count;
    float *weights, *weight_gradient;
    const gb_blas *blas;
    gb_random *training; /* draws dropout and turns batch statistics on; NULL when predicting */
} gb_network;

size_t gb_network_weight_count(const gb_network_plan *plan);

/* For up to `capacity` samples at once. Without `blas` it only goes forward, by loops of a fixed order. */
gb_status gb_network_create(gb_arena *arena, const gb_network_plan *plan, size_t capacity,
                            const gb_blas *blas, gb_network *network, gb_error *error);

/* Draws weights that keep the values' variance from layer to layer. */
void gb_network_randomise(gb_network *network, gb_random *random);

/* From `input.values` to `output.values`. */
void gb_network_forward(gb_network *network, size_t samples);

typedef enum { GB_BY_WEIGHTS, GB_BY_INPUT } gb_derivative;

/* From `output.gradient`: adds to `weight_gradient`, or sets `input.gradient`. */
void gb_network_backward(gb_network *network, size_t samples, gb_derivative wanted);

/* After a backward pass by input, with a direction put in `input.values`: adds the derivative of
 * (direction . input.gradient) to `weight_gradient`. The network must be piecewise linear: convolutions,
 * dense layers, ReLU and pooling. Then this takes one linear pass, which overwrites the values. */
void gb_network_backward_twice(gb_network *network, size_t samples);

#endif

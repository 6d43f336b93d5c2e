/* What each kind of layer does. Only network.c calls these. */
#ifndef GB_LEARN_LAYERS_H
#define GB_LEARN_LAYERS_H

#include "learn/network.h"

typedef void gb_layer_pass(const gb_network_layer *layer, size_t samples);

typedef struct {
    gb_layer_pass *forward;
    gb_layer_pass *by_input;
    gb_layer_pass *by_weights; /* NULL without weights */
    /* Its part of gb_network_backward_twice: passes the direction on. NULL unless piecewise linear. */
    gb_layer_pass *twice;
} gb_layer_passes;

extern const gb_layer_passes gb_convolution_passes, gb_relu_passes, gb_pool_passes, gb_batch_norm_passes,
    gb_dropout_passes, gb_standardise_passes;

/* A convolution's weights are [kernel][in channel][out channel], then a bias for each out channel. Its memo
 * holds this many windows of input, so that they stay in the cache. */
enum { GB_WINDOW_ROWS = 256 };

/* A batch normalisation's weights are these rows, each [channel]. The last two get no gradient. */
enum { GB_NORM_GAIN, GB_NORM_SHIFT, GB_NORM_MEAN, GB_NORM_VARIANCE, GB_NORM_ROWS };

static inline size_t gb_tensor_size(const gb_tensor *tensor, size_t samples) {
    return samples * tensor->length * tensor->channels;
}

static inline size_t gb_layer_window(const gb_network_layer *layer) {
    return layer->plan.kernel * layer->in.channels;
}

#endif

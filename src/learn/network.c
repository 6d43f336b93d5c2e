#include "learn/network.h"

#include <math.h>

#include "base/numbers.h"
#include "learn/layers.h"

static const gb_layer_passes *const PASSES[] = {
    [GB_LAYER_CONVOLUTION] = &gb_convolution_passes,
    [GB_LAYER_RELU] = &gb_relu_passes,
    [GB_LAYER_POOL] = &gb_pool_passes,
    [GB_LAYER_BATCH_NORM] = &gb_batch_norm_passes,
    [GB_LAYER_DROPOUT] = &gb_dropout_passes,
    [GB_LAYER_STANDARDISE] = &gb_standardise_passes,
};

/* A layer's sizes, without its memory. */
static gb_network_layer shape_layer(gb_layer_plan plan, gb_tensor in) {
    if (plan.kind == GB_LAYER_DENSE)
        plan = (gb_layer_plan){GB_LAYER_CONVOLUTION, plan.channels, .kernel = in.length, .stride = 1};
    plan.kernel = gb_size_min(plan.kernel, in.length);
    gb_network_layer layer = {.plan = plan, .in = in, .out = {.length = in.length, .channels = in.channels}};
    if (plan.kind == GB_LAYER_CONVOLUTION) {
        layer.out.length = (in.length - plan.kernel) / plan.stride + 1;
        layer.out.channels = plan.channels;
        layer.weight_count = (gb_layer_window(&layer) + 1) * plan.channels;
    } else if (plan.kind == GB_LAYER_POOL) {
        layer.out.length = 1;
    } else if (plan.kind == GB_LAYER_BATCH_NORM) {
        layer.weight_count = GB_NORM_ROWS * in.channels;
    } else if (plan.kind == GB_LAYER_STANDARDISE) {
        layer.out.channels = 1;
    }
    return layer;
}

size_t gb_network_weight_count(const gb_network_plan *plan) {
    gb_tensor in = {.length = plan->length, .channels = plan->channels};
    size_t count = 0;
    for (size_t i = 0; i < plan->layer_count; i++) {
        const gb_network_layer layer = shape_layer(plan->layers[i], in);
        count += layer.weight_count;
        in = layer.out;
    }
    return count;
}

static size_t memo_size(const gb_network_layer *layer, size_t capacity, bool has_blas) {
    switch (layer->plan.kind) {
    case GB_LAYER_CONVOLUTION:
        return has_blas ? GB_WINDOW_ROWS * gb_layer_window(layer) : 0;
    case GB_LAYER_BATCH_NORM:
        return 2 * layer->in.channels;
    case GB_LAYER_DROPOUT:
        return gb_tensor_size(&layer->in, capacity);
    default:
        return 0;
    }
}

static gb_status allocate(gb_arena *arena, gb_tensor *tensor, size_t capacity, bool with_gradient,
                          gb_error *error) {
    GB_NEW(arena, tensor->values, gb_tensor_size(tensor, capacity), error);
    if (with_gradient)
        GB_NEW(arena, tensor->gradient, gb_tensor_size(tensor, capacity), error);
    return GB_OK;
}

gb_status gb_network_create(gb_arena *arena, const gb_network_plan *plan, size_t capacity,
                            const gb_blas *blas, gb_network *network, gb_error *error) {
    *network = (gb_network){.layer_count = plan->layer_count,
                            .input = {.length = plan->length, .channels = plan->channels},
                            .weight_count = gb_network_weight_count(plan),
                            .blas = blas};
    GB_NEW(arena, network->weights, network->weight_count, error);
    GB_NEW(arena, network->weight_gradient, network->weight_count, error);
    GB_TRY(allocate(arena, &network->input, capacity, blas != NULL, error));
    network->output = network->input;
    size_t first_weight = 0;
    for (size_t i = 0; i < plan->layer_count; i++) {
        gb_network_layer *layer = &network->layers[i];
        *layer = shape_layer(plan->layers[i], network->output);
        layer->network = network;
        layer->weights = network->weights + first_weight;
        layer->weight_gradient = network->weight_gradient + first_weight;
        first_weight += layer->weight_count;
        GB_TRY(allocate(arena, &layer->out, capacity, blas != NULL, error));
        GB_NEW(arena, layer->memo, memo_size(layer, capacity, blas != NULL), error);
        network->output = layer->out;
    }
    return GB_OK;
}

void gb_network_randomise(gb_network *network, gb_random *random) {
    for (size_t i = 0; i < network->layer_count; i++) {
        const gb_network_layer *layer = &network->layers[i];
        const size_t channels = layer->out.channels;
        if (layer->plan.kind == GB_LAYER_CONVOLUTION) {
            const size_t window = gb_layer_window(layer);
            const double bound = sqrt(3 / (double)window);
            for (size_t at = 0; at < window * channels; at++)
                layer->weights[at] = (float)(bound * (2 * gb_random_uniform(random) - 1));
        } else if (layer->plan.kind == GB_LAYER_BATCH_NORM) {
            for (size_t channel = 0; channel < channels; channel++) {
                layer->weights[GB_NORM_GAIN * channels + channel] = 1;
                layer->weights[GB_NORM_VARIANCE * channels + channel] = 1;
            }
        }
    }
}

void gb_network_forward(gb_network *network, size_t samples) {
    for (size_t i = 0; i < network->layer_count; i++)
        PASSES[network->layers[i].plan.kind]->forward(&network->layers[i], samples);
}

void gb_network_backward(gb_network *network, size_t samples, gb_derivative wanted) {
    for (size_t i = network->layer_count; i-- > 0;) {
        const gb_network_layer *layer = &network->layers[i];
        const gb_layer_passes *passes = PASSES[layer->plan.kind];
        if (wanted == GB_BY_WEIGHTS && passes->by_weights)
            passes->by_weights(layer, samples);
        if (wanted == GB_BY_INPUT || i > 0)
            passes->by_input(layer, samples);
    }
}

void gb_network_backward_twice(gb_network *network, size_t samples) {
    for (size_t i = 0; i < network->layer_count; i++)
        PASSES[network->layers[i].plan.kind]->twice(&network->layers[i], samples);
}

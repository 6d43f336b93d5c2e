/* Convolutions and dense layers as matrix products. A row is one output position of one sample. */
#include <string.h>

#include "base/numbers.h"
#include "learn/layers.h"

/* Where a row's window starts in the input. */
static size_t window_start(const gb_network_layer *layer, size_t row) {
    const size_t sample = row / layer->out.length;
    const size_t position = row % layer->out.length * layer->plan.stride;
    return (sample * layer->in.length + position) * layer->in.channels;
}

/* Whether the input, as it lies, is the matrix of windows. */
static bool windows_tile_input(const gb_network_layer *layer) {
    return layer->out.length * layer->plan.kernel == layer->in.length &&
           (layer->out.length == 1 || layer->plan.stride == layer->plan.kernel);
}

static const float *gather_windows(const gb_network_layer *layer, size_t first, size_t rows) {
    const size_t window = gb_layer_window(layer);
    if (windows_tile_input(layer))
        return layer->in.values + first * window;
    for (size_t row = 0; row < rows; row++)
        memcpy(layer->memo + row * window, layer->in.values + window_start(layer, first + row),
               window * sizeof(float));
    return layer->memo;
}

static void add_to(float *restrict sums, const float *restrict terms, size_t count) {
    for (size_t i = 0; i < count; i++)
        sums[i] += terms[i];
}

/* Each output adds its terms in the window's order, whatever the processor's vector width. */
static void add_product_in_order(const float *restrict window, size_t length, const float *restrict weights,
                                 size_t channels, float *restrict out) {
    enum { LANES = 16 };
    size_t first = 0;
    for (; first + LANES <= channels; first += LANES) {
        float sums[LANES];
        memcpy(sums, out + first, sizeof sums);
        const float *row = weights + first;
        for (size_t i = 0; i < length; i++, row += channels)
            for (size_t lane = 0; lane < LANES; lane++)
                sums[lane] += window[i] * row[lane];
        memcpy(out + first, sums, sizeof sums);
    }
    for (; first < channels; first++)
        for (size_t i = 0; i < length; i++)
            out[first] += window[i] * weights[i * channels + first];
}

static void add_products(const gb_network_layer *layer, size_t samples) {
    const size_t rows = samples * layer->out.length;
    const size_t window = gb_layer_window(layer);
    const size_t channels = layer->out.channels;
    if (!layer->network->blas) {
        for (size_t row = 0; row < rows; row++)
            add_product_in_order(layer->in.values + window_start(layer, row), window, layer->weights,
                                 channels, layer->out.values + row * channels);
        return;
    }
    for (size_t first = 0; first < rows; first += GB_WINDOW_ROWS) {
        const size_t count = gb_size_min(GB_WINDOW_ROWS, rows - first);
        layer->network->blas->sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)count, (int)channels,
                                    (int)window, 1, gather_windows(layer, first, count), (int)window,
                                    layer->weights, (int)channels, 1, layer->out.values + first * channels,
                                    (int)channels);
    }
}

static void forward(const gb_network_layer *layer, size_t samples) {
    const size_t channels = layer->out.channels;
    const float *bias = layer->weights + gb_layer_window(layer) * channels;
    for (size_t row = 0; row < samples * layer->out.length; row++)
        memcpy(layer->out.values + row * channels, bias, channels * sizeof *bias);
    add_products(layer, samples);
}

static void by_input(const gb_network_layer *layer, size_t samples) {
    const size_t rows = samples * layer->out.length;
    const size_t window = gb_layer_window(layer);
    const size_t channels = layer->out.channels;
    memset(layer->in.gradient, 0, gb_tensor_size(&layer->in, samples) * sizeof(float));
    for (size_t first = 0; first < rows; first += GB_WINDOW_ROWS) {
        const size_t count = gb_size_min(GB_WINDOW_ROWS, rows - first);
        layer->network->blas->sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)count, (int)window,
                                    (int)channels, 1, layer->out.gradient + first * channels, (int)channels,
                                    layer->weights, (int)channels, 0, layer->memo, (int)window);
        for (size_t row = 0; row < count; row++)
            add_to(layer->in.gradient + window_start(layer, first + row), layer->memo + row * window, window);
    }
}

static void by_kernel(const gb_network_layer *layer, size_t samples) {
    const size_t rows = samples * layer->out.length;
    const size_t window = gb_layer_window(layer);
    const size_t channels = layer->out.channels;
    for (size_t first = 0; first < rows; first += GB_WINDOW_ROWS) {
        const size_t count = gb_size_min(GB_WINDOW_ROWS, rows - first);
        layer->network->blas->sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)window, (int)channels,
                                    (int)count, 1, gather_windows(layer, first, count), (int)window,
                                    layer->out.gradient + first * channels, (int)channels, 1,
                                    layer->weight_gradient, (int)channels);
    }
}

static void by_weights(const gb_network_layer *layer, size_t samples) {
    const size_t channels = layer->out.channels;
    float *by_bias = layer->weight_gradient + gb_layer_window(layer) * channels;
    by_kernel(layer, samples);
    for (size_t row = 0; row < samples * layer->out.length; row++)
        add_to(by_bias, layer->out.gradient + row * channels, channels);
}

/* A bias moves no input gradient, so only the kernel has a second derivative. */
static void twice(const gb_network_layer *layer, size_t samples) {
    by_kernel(layer, samples);
    memset(layer->out.values, 0, gb_tensor_size(&layer->out, samples) * sizeof(float));
    add_products(layer, samples);
}

const gb_layer_passes gb_convolution_passes = {forward, by_input, by_weights, twice};

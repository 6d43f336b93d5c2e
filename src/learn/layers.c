/* The layers that need no matrix product. */
#include "learn/layers.h"

#include <math.h>
#include <string.h>

/* Keeps a constant input from dividing by zero. */
static const float LEAST_VARIANCE = 1e-5F;

/* `to` is `from`, times `slope` wherever `gate` is not positive. `to` may be `gate`. */
static void leak(const float *gate, float slope, const float *from, float *to, size_t count) {
    for (size_t i = 0; i < count; i++)
        to[i] = from[i] * (gate[i] > 0 ? 1 : slope);
}

static void relu_forward(const gb_network_layer *layer, size_t samples) {
    leak(layer->in.values, layer->plan.rate, layer->in.values, layer->out.values,
         gb_tensor_size(&layer->in, samples));
}

static void relu_by_input(const gb_network_layer *layer, size_t samples) {
    leak(layer->out.values, layer->plan.rate, layer->out.gradient, layer->in.gradient,
         gb_tensor_size(&layer->in, samples));
}

static void relu_twice(const gb_network_layer *layer, size_t samples) {
    leak(layer->out.values, layer->plan.rate, layer->in.values, layer->out.values,
         gb_tensor_size(&layer->in, samples));
}

const gb_layer_passes gb_relu_passes = {relu_forward, relu_by_input, NULL, relu_twice};

static void pool_forward(const gb_network_layer *layer, size_t samples) {
    const size_t channels = layer->in.channels;
    const float weight = 1 / sqrtf((float)layer->in.length);
    memset(layer->out.values, 0, samples * channels * sizeof(float));
    for (size_t row = 0; row < samples * layer->in.length; row++) {
        float *sums = layer->out.values + row / layer->in.length * channels;
        for (size_t channel = 0; channel < channels; channel++)
            sums[channel] += weight * layer->in.values[row * channels + channel];
    }
}

static void pool_by_input(const gb_network_layer *layer, size_t samples) {
    const size_t channels = layer->in.channels;
    const float weight = 1 / sqrtf((float)layer->in.length);
    for (size_t row = 0; row < samples * layer->in.length; row++) {
        const float *by_sums = layer->out.gradient + row / layer->in.length * channels;
        for (size_t channel = 0; channel < channels; channel++)
            layer->in.gradient[row * channels + channel] = weight * by_sums[channel];
    }
}

const gb_layer_passes gb_pool_passes = {pool_forward, pool_by_input, NULL, pool_forward};

/* The memo holds each value's factor. */
static void dropout_forward(const gb_network_layer *layer, size_t samples) {
    const uint32_t threshold = (uint32_t)(layer->plan.rate * 0x1p32F);
    const float kept = 1 / (1 - layer->plan.rate);
    for (size_t i = 0; i < gb_tensor_size(&layer->in, samples); i++) {
        layer->memo[i] = layer->network->training
                             ? kept * (float)(gb_random_word(layer->network->training) >= threshold)
                             : 1;
        layer->out.values[i] = layer->memo[i] * layer->in.values[i];
    }
}

static void dropout_by_input(const gb_network_layer *layer, size_t samples) {
    for (size_t i = 0; i < gb_tensor_size(&layer->in, samples); i++)
        layer->in.gradient[i] = layer->memo[i] * layer->out.gradient[i];
}

const gb_layer_passes gb_dropout_passes = {dropout_forward, dropout_by_input, NULL, NULL};

/* The mean and variance of every `stride`th value. */
typedef struct {
    float mean, variance;
} moments;

static moments moments_of(const float *values, size_t count, size_t stride) {
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i * stride];
    const double mean = sum / (double)count;
    for (size_t i = 0; i < count; i++)
        squares += (values[i * stride] - mean) * (values[i * stride] - mean);
    return (moments){(float)mean, (float)(squares / (double)count)};
}

static float inverse_deviation(moments of) {
    return 1 / sqrtf(of.variance + LEAST_VARIANCE);
}

/* One series that was standardised by its own moments, and the loss's gradient by the result. */
typedef struct {
    const float *values, *gradient;
    size_t count, stride, gradient_stride;
    moments of;
    float gradient_sum, weighted_sum; /* the latter weighs by the standardised values */
} series;

static void series_sum(series *s) {
    const float inverse = inverse_deviation(s->of);
    for (size_t i = 0; i < s->count; i++) {
        const float gradient = s->gradient[i * s->gradient_stride];
        s->gradient_sum += gradient;
        s->weighted_sum += gradient * (s->values[i * s->stride] - s->of.mean) * inverse;
    }
}

/* The result was multiplied by `gain`. `by_values` has the values' stride. */
static void series_backward(const series *s, float gain, float *by_values) {
    const float inverse = inverse_deviation(s->of);
    for (size_t i = 0; i < s->count; i++) {
        const float standard = (s->values[i * s->stride] - s->of.mean) * inverse;
        const float shared = (s->gradient_sum + standard * s->weighted_sum) / (float)s->count;
        by_values[i * s->stride] = gain * inverse * (s->gradient[i * s->gradient_stride] - shared);
    }
}

/* The memo holds each channel's moments. */
static void norm_forward(const gb_network_layer *layer, size_t samples) {
    const float momentum = 0.02F;
    const size_t channels = layer->in.channels;
    const size_t rows = samples * layer->in.length;
    for (size_t channel = 0; channel < channels; channel++) {
        float *weights = layer->weights + channel;
        moments of = {weights[GB_NORM_MEAN * channels], weights[GB_NORM_VARIANCE * channels]};
        if (layer->network->training) {
            const moments running = of;
            of = moments_of(layer->in.values + channel, rows, channels);
            weights[GB_NORM_MEAN * channels] += momentum * (of.mean - running.mean);
            weights[GB_NORM_VARIANCE * channels] += momentum * (of.variance - running.variance);
        }
        layer->memo[2 * channel] = of.mean;
        layer->memo[2 * channel + 1] = of.variance;
        const float gain = weights[GB_NORM_GAIN * channels] * inverse_deviation(of);
        const float shift = weights[GB_NORM_SHIFT * channels];
        for (size_t at = channel; at < rows * channels; at += channels)
            layer->out.values[at] = (layer->in.values[at] - of.mean) * gain + shift;
    }
}

static series norm_series(const gb_network_layer *layer, size_t samples, size_t channel) {
    series s = {.values = layer->in.values + channel,
                .gradient = layer->out.gradient + channel,
                .count = samples * layer->in.length,
                .stride = layer->in.channels,
                .gradient_stride = layer->in.channels,
                .of = {layer->memo[2 * channel], layer->memo[2 * channel + 1]}};
    series_sum(&s);
    return s;
}

static void norm_by_input(const gb_network_layer *layer, size_t samples) {
    const size_t channels = layer->in.channels;
    for (size_t channel = 0; channel < channels; channel++) {
        const series s = norm_series(layer, samples, channel);
        series_backward(&s, layer->weights[GB_NORM_GAIN * channels + channel], layer->in.gradient + channel);
    }
}

static void norm_by_weights(const gb_network_layer *layer, size_t samples) {
    const size_t channels = layer->in.channels;
    for (size_t channel = 0; channel < channels; channel++) {
        const series s = norm_series(layer, samples, channel);
        layer->weight_gradient[GB_NORM_GAIN * channels + channel] += s.weighted_sum;
        layer->weight_gradient[GB_NORM_SHIFT * channels + channel] += s.gradient_sum;
    }
}

const gb_layer_passes gb_batch_norm_passes = {norm_forward, norm_by_input, norm_by_weights, NULL};

static float amplitude(const float *sample, size_t length) {
    return 1 + moments_of(sample + 1, length, 2).mean;
}

static void standardise_forward(const gb_network_layer *layer, size_t samples) {
    const size_t length = layer->in.length;
    for (size_t sample = 0; sample < samples; sample++) {
        const float *in = layer->in.values + sample * length * 2;
        const moments of = moments_of(in, length, 2);
        const float gain = amplitude(in, length) * inverse_deviation(of);
        for (size_t i = 0; i < length; i++)
            layer->out.values[sample * length + i] = (in[2 * i] - of.mean) * gain;
    }
}

static void standardise_by_input(const gb_network_layer *layer, size_t samples) {
    const size_t length = layer->in.length;
    for (size_t sample = 0; sample < samples; sample++) {
        const float *in = layer->in.values + sample * length * 2;
        float *by_in = layer->in.gradient + sample * length * 2;
        series s = {.values = in,
                    .gradient = layer->out.gradient + sample * length,
                    .count = length,
                    .stride = 2,
                    .gradient_stride = 1,
                    .of = moments_of(in, length, 2)};
        series_sum(&s);
        series_backward(&s, amplitude(in, length), by_in);
        for (size_t i = 0; i < length; i++)
            by_in[2 * i + 1] = s.weighted_sum / (float)length;
    }
}

const gb_layer_passes gb_standardise_passes = {standardise_forward, standardise_by_input, NULL, NULL};

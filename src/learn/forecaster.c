/* Stored models depend on the features and the layers here: a change needs a new format version. */
#include "learn/forecaster.h"

#include "base/numbers.h"
#include "base/portable_math.h"

gb_network_plan gb_forecaster_plan(const gb_forecaster *forecaster, float dropout) {
    const size_t outputs = forecaster->loss == GB_LOSS_WEIBULL ? GB_WEIBULL_PARAMETERS : forecaster->bins;
    return (gb_network_plan){.length = 1,
                             .channels = GB_FORECASTER_FEATURES,
                             .layer_count = 9,
                             .layers = {{GB_LAYER_DENSE, .channels = forecaster->width},
                                        {.kind = GB_LAYER_BATCH_NORM},
                                        {.kind = GB_LAYER_RELU},
                                        {GB_LAYER_DROPOUT, .rate = dropout},
                                        {GB_LAYER_DENSE, .channels = forecaster->width / 2},
                                        {.kind = GB_LAYER_BATCH_NORM},
                                        {.kind = GB_LAYER_RELU},
                                        {GB_LAYER_DROPOUT, .rate = dropout},
                                        {GB_LAYER_DENSE, .channels = outputs}}};
}

gb_status gb_forecaster_create(gb_arena *arena, const gb_forecaster *shape, gb_forecaster **forecaster,
                               gb_error *error) {
    const gb_network_plan plan = gb_forecaster_plan(shape, 0);
    const size_t weight_count = gb_network_weight_count(&plan);
    *forecaster = gb_arena_alloc(arena, 1, sizeof *shape + weight_count * sizeof(float));
    if (!*forecaster)
        return GB_OUT_OF_MEMORY(error);
    **forecaster = *shape;
    (*forecaster)->weight_count = weight_count;
    return GB_OK;
}

enum { SPEED, LEAD, HOUR_COSINE, HOUR_SINE, HAS_HOUR, HAS_RECENT, FIRST_RECENT };

void gb_forecaster_features(const gb_forecaster *forecaster, const gb_forecast_query *query,
                            float *features) {
    memset(features, 0, GB_FORECASTER_FEATURES * sizeof *features);
    /* The speed matters most, so it starts with the widest range. */
    features[SPEED] = (float)(query->speed - 8);
    features[LEAD] = (float)(query->lead_h / GB_FORECASTER_HORIZON_H);
    if (!isnan(query->hour_of_day)) {
        const gb_phasor clock_hand = gb_phasor_of(query->hour_of_day / 24);
        features[HOUR_COSINE] = (float)clock_hand.cosine;
        features[HOUR_SINE] = (float)clock_hand.sine;
        features[HAS_HOUR] = 1;
    }
    if (!query->recent_power_mw)
        return;
    features[HAS_RECENT] = 1;
    for (size_t period = 0; period < GB_FORECASTER_RECENT; period++) {
        double shares[GB_RECENT_BINS];
        gb_histogram_count(query->recent_power_mw + period * forecaster->steps, forecaster->steps,
                           forecaster->rated_mw, GB_RECENT_BINS, shares);
        for (size_t bin = 0; bin < GB_RECENT_BINS; bin++)
            features[FIRST_RECENT + period * GB_RECENT_BINS + bin] = (float)shares[bin];
    }
}

gb_status gb_forecaster_predict(const gb_forecaster *forecaster, const gb_forecast_query *query,
                                double *histogram, gb_error *error) {
    if (!(query->speed <= forecaster->fastest_speed))
        return GB_REFUSE(
            error,
            "the forecaster was trained on mean speeds up to %.3g m/s and knows nothing of %.3g; "
            "train it on a windier recording, or bid with multi_resolution",
            forecaster->fastest_speed, query->speed);
    const gb_network_plan plan = gb_forecaster_plan(forecaster, 0);
    GB_SCRATCH(arena);
    gb_network network;
    GB_TRY(gb_network_create(&arena, &plan, 1, NULL, &network, error));
    memcpy(network.weights, forecaster->weights, forecaster->weight_count * sizeof(float));
    gb_forecaster_features(forecaster, query, network.input.values);
    gb_network_forward(&network, 1);
    gb_scores_histogram(forecaster->loss, network.output.values, forecaster->bins, histogram);
    return GB_OK;
}

void gb_forecaster_spread(const gb_forecaster *forecaster, const double *histogram, double *probability) {
    for (size_t point = 0; point < forecaster->bins * GB_BIN_POINTS; point++)
        probability[point] = histogram[point / GB_BIN_POINTS] / GB_BIN_POINTS;
}

gb_status gb_forecaster_place_points(gb_forecaster *forecaster, const double *power_mw, size_t count,
                                     gb_error *error) {
    /* Enough for the quantiles of every bin that matters; an odd stride meets every step of a period. */
    const size_t stride = count / 200000 | 1;
    const size_t used = gb_pieces(count, stride);
    GB_SCRATCH(arena);
    double *sorted_mw;
    GB_NEW(&arena, sorted_mw, used, error);
    for (size_t i = 0; i < used; i++)
        sorted_mw[i] = power_mw[i * stride];
    gb_sort(sorted_mw, used);
    const double width_mw = forecaster->rated_mw / (double)forecaster->bins;
    for (size_t bin = 0, end = 0; bin < forecaster->bins; bin++) {
        const size_t first = end;
        while (end < used && gb_histogram_bin(sorted_mw[end], forecaster->rated_mw, forecaster->bins) == bin)
            end++;
        for (size_t point = 0; point < GB_BIN_POINTS; point++) {
            const double level = ((double)point + 0.5) / GB_BIN_POINTS;
            forecaster->point_mw[bin * GB_BIN_POINTS + point] =
                end > first ? gb_sorted_quantile(sorted_mw + first, end - first, level)
                            : ((double)bin + level) * width_mw;
        }
    }
    return GB_OK;
}

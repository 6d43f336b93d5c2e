#include "signal/source/mean_power.h"

#include <math.h>

#include "base/numbers.h"
#include "signal/source/sampler.h"

enum { BINS = 2048, MAX_SHIFT = 40, FIXED_MEAN_BLOCKS = 32, DRAWN_MEAN_BLOCKS = 4096, LAW_SLICES = 2000 };
static const double LOWEST_SPEED = -32, BINS_PER_SPEED = 16, WIDEST_SCORE = 5;

/* The speeds of one set, binned so that trying a shift is cheap. */
typedef struct {
    struct {
        double count, sum;
    } bins[BINS];
} speed_histogram;

static void count_speed(speed_histogram *histogram, double speed, double weight) {
    const int bin = (int)gb_clamp((speed - LOWEST_SPEED) * BINS_PER_SPEED, 0, BINS - 1);
    histogram->bins[bin].count += weight;
    histogram->bins[bin].sum += weight * speed;
}

static void count_mean_speeds(const gb_wind *wind, const gb_timing *timing, speed_histogram *histogram) {
    const double width = 2 * WIDEST_SCORE / LAW_SLICES;
    for (size_t slice = 0; slice < LAW_SLICES; slice++) {
        const double low = (double)slice * width - WIDEST_SCORE;
        const double probability = gb_share_below(low + width, 1) - gb_share_below(low, 1);
        for (size_t period = 0; period < timing->periods; period++) {
            const double drawn_speed = gb_speed_law_at(&wind->mean_speed[period], low + width / 2);
            count_speed(histogram, gb_wind_steady_speed(wind, drawn_speed), probability);
        }
    }
}

/* Symmetric gusts about a fixed mean are counted upside down too, which halves the work for a given accuracy.
 */
static gb_status count_drawn_speeds(gb_arena *arena, gb_wind wind, const gb_timing *timing,
                                    speed_histogram *histograms, gb_error *error) {
    /* A shift that moved with the seed would be noise that no confidence interval shows. */
    wind.seed = 0;
    wind.stream = GB_STREAM_MEAN_POWER;
    bool mirror = gb_wind_source(&wind)->by_intensity;
    for (size_t period = 0; mirror && period < timing->periods; period++)
        mirror = wind.mean_speed[period].kind == GB_SPEED_NORMAL && wind.mean_speed[period].std == 0;
    const size_t blocks =
        gb_pieces(mirror ? FIXED_MEAN_BLOCKS : DRAWN_MEAN_BLOCKS, gb_size_max(timing->periods, 1));
    gb_power_sampler *sampler;
    GB_TRY(gb_power_sampler_create(arena, &wind, timing, NULL, &sampler, error));
    const double *speed = gb_power_sampler_speed(sampler);
    for (size_t block = 0; block < blocks; block++)
        for (size_t period = 0; period < timing->periods; period++)
            for (size_t set = 0; set < wind.set_count; set++) {
                GB_TRY(
                    gb_power_sampler_draw(sampler, (gb_block_place){set, period, block}, NULL, NULL, error));
                for (size_t i = 0; i < timing->steps * GB_BLOCK; i++) {
                    count_speed(&histograms[set], speed[i], 1);
                    if (mirror)
                        count_speed(&histograms[set], 2 * wind.mean_speed[period].mean - speed[i], 1);
                }
            }
    return GB_OK;
}

/* The filled bins of a histogram, and room to try a shift on them. */
typedef struct {
    size_t count;
    double speed[BINS], share[BINS], trial[BINS];
} speed_sample;

static void condense(const speed_histogram *histogram, speed_sample *sample) {
    double total = 0;
    for (size_t bin = 0; bin < BINS; bin++)
        total += histogram->bins[bin].count;
    sample->count = 0;
    for (size_t bin = 0; bin < BINS; bin++)
        if (histogram->bins[bin].count > 0) {
            sample->speed[sample->count] = histogram->bins[bin].sum / histogram->bins[bin].count;
            sample->share[sample->count++] = histogram->bins[bin].count / total;
        }
}

static double mean_power_mw(speed_sample *sample, const gb_curve *curve, double shift) {
    for (size_t i = 0; i < sample->count; i++)
        sample->trial[i] = sample->speed[i] + shift;
    gb_curve_apply(curve, sample->trial, sample->count, sample->trial);
    double sum_mw = 0;
    for (size_t i = 0; i < sample->count; i++)
        sum_mw += sample->share[i] * sample->trial[i];
    return sum_mw;
}

/* Mean power falls again towards cut-out, so the search climbs from calm to the first crossing. */
static gb_status find_shift(speed_sample *sample, const gb_curve *curve, double power_mw,
                            const char *set_name, double *shift, gb_error *error) {
    const double stride = 0.5;
    double high = -MAX_SHIFT;
    for (double most_mw = 0; most_mw < power_mw * (1 - 1e-12);) {
        if (high >= MAX_SHIFT)
            return GB_REFUSE(error,
                             "wind set %s averages at most %.4g MW at any mean speed: ask for less than that",
                             set_name, most_mw);
        high += stride;
        most_mw = fmax(most_mw, mean_power_mw(sample, curve, high));
    }
    double low = high - stride;
    while (high - low > 1e-10) {
        const double middle = (low + high) / 2;
        *(mean_power_mw(sample, curve, middle) < power_mw * (1 - 1e-12) ? &low : &high) = middle;
    }
    *shift = high;
    return GB_OK;
}

/* A source with a yield puts its mean speeds through that. Any other puts drawn speeds through the curve. */
gb_status gb_wind_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, const gb_curve *curve,
                                       double power_mw, gb_wind_set *sets, gb_error *error) {
    GB_SCRATCH(arena);
    const gb_power_source *source = gb_wind_source(wind);
    gb_yield yield;
    const gb_curve of_mean = {
        .points = GB_YIELD_POINTS, .speed = yield.mean_speed, .power_mw = yield.power_mw};
    speed_histogram *histograms;
    speed_sample *sample;
    GB_NEW(&arena, histograms, wind->set_count, error);
    GB_NEW(&arena, sample, 1, error);
    if (source->find_yield) {
        count_mean_speeds(wind, timing, histograms);
        curve = &of_mean;
    } else {
        GB_TRY(count_drawn_speeds(&arena, *wind, timing, histograms, error));
        power_mw /= 1 - wind->outages.down_share;
    }
    for (size_t set = 0; set < wind->set_count; set++) {
        if (source->find_yield)
            source->find_yield(wind, set, &yield);
        condense(&histograms[source->find_yield ? 0 : set], sample);
        GB_TRY(find_shift(sample, curve, power_mw, sets[set].name, &sets[set].speed_shift, error));
    }
    return GB_OK;
}

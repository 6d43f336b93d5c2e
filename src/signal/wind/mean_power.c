#include "signal/wind/mean_power.h"

#include <math.h>
#include <stdbool.h>

#include "base/numbers.h"

enum { BINS = GB_SPEED_BINS, MAX_SHIFT = 40, FIXED_MEAN_BLOCKS = 32, DRAWN_MEAN_BLOCKS = 4096 };
static const double lowest_speed = -32;
static const double bins_per_speed = 16;

void gb_speed_histogram_add(gb_speed_histogram *histogram, double speed, double weight) {
    const int bin = (int)gb_clamp((speed - lowest_speed) * bins_per_speed, 0, BINS - 1);
    histogram->bins[bin].count += weight;
    histogram->bins[bin].sum += weight * speed;
}

/* Spectral gusts are as likely upside down. Counting both halves the work for a given accuracy, or better. */
static void count_block(gb_speed_histogram *histogram, const double *speed, size_t steps, size_t lanes,
                        const gb_speed_law *mirror_about) {
    for (size_t step = 0; step < steps; step++)
        for (size_t lane = 0; lane < lanes; lane++) {
            gb_speed_histogram_add(histogram, speed[step * GB_BLOCK + lane], 1);
            if (mirror_about)
                gb_speed_histogram_add(histogram, 2 * mirror_about->mean - speed[step * GB_BLOCK + lane], 1);
        }
}

static gb_status count_speeds(gb_arena *arena, gb_wind wind, const gb_timing *timing,
                              gb_speed_histogram *histograms, gb_error *error) {
    /* A shift that moved with the seed would be noise that no confidence interval shows. */
    wind.seed = 0;
    wind.stream = GB_STREAM_MEAN_POWER;
    bool fixed_mean = wind.kind == GB_WIND_SPECTRAL;
    for (size_t period = 0; fixed_mean && period < timing->periods; period++)
        fixed_mean = wind.mean_speed[period].kind == GB_SPEED_NORMAL && wind.mean_speed[period].std == 0;
    const size_t blocks = fixed_mean ? FIXED_MEAN_BLOCKS : DRAWN_MEAN_BLOCKS;
    const size_t drawn = GB_BLOCK * gb_pieces(blocks, gb_size_max(timing->periods, 1));
    size_t most = drawn;
    for (size_t set = 0; wind.kind == GB_WIND_RECORDED && set < wind.set_count; set++)
        most = gb_size_max(most, wind.sets[set].signals);
    gb_wind_sampler *sampler;
    double *speed;
    GB_TRY(gb_wind_sampler_create(arena, &wind, timing, &sampler, error));
    GB_NEW(arena, speed, timing->steps * GB_BLOCK, error);
    for (size_t first = 0; first < most; first += GB_BLOCK)
        for (size_t period = 0; period < timing->periods; period++)
            for (size_t set = 0; set < wind.set_count; set++) {
                const size_t signals = wind.kind == GB_WIND_RECORDED ? wind.sets[set].signals : drawn;
                if (first >= signals)
                    continue;
                GB_TRY(gb_wind_sample_block(sampler, set, period, first / GB_BLOCK, speed, error));
                count_block(&histograms[set], speed, timing->steps, gb_size_min(GB_BLOCK, signals - first),
                            fixed_mean ? &wind.mean_speed[period] : NULL);
            }
    return GB_OK;
}

/* The filled bins of a histogram, and room to try a shift on them. */
typedef struct {
    size_t count;
    double speed[BINS], share[BINS], trial[BINS];
} speed_sample;

static void condense(const gb_speed_histogram *histogram, speed_sample *sample) {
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

gb_status gb_speed_histogram_shift(gb_arena *scratch, const gb_speed_histogram *histogram,
                                   const gb_curve *curve, double power_mw, const char *set_name,
                                   double *shift, gb_error *error) {
    speed_sample *sample;
    GB_NEW(scratch, sample, 1, error);
    condense(histogram, sample);
    return find_shift(sample, curve, power_mw, set_name, shift, error);
}

static gb_status find_shifts(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                             const gb_curve *curve, double power_mw, double *speed_shifts, gb_error *error) {
    gb_speed_histogram *histograms;
    GB_NEW(arena, histograms, wind->set_count, error);
    GB_TRY(count_speeds(arena, *wind, timing, histograms, error));
    for (size_t set = 0; set < wind->set_count; set++)
        GB_TRY(gb_speed_histogram_shift(arena, &histograms[set], curve,
                                        power_mw / (1 - wind->outages.down_share), wind->sets[set].name,
                                        &speed_shifts[set], error));
    return GB_OK;
}

gb_status gb_wind_shift_for_mean_power(const gb_wind *wind, const gb_timing *timing, const gb_curve *curve,
                                       double power_mw, double *speed_shifts, gb_error *error) {
    gb_arena arena = {0};
    const gb_status status = find_shifts(&arena, wind, timing, curve, power_mw, speed_shifts, error);
    gb_arena_free(&arena);
    return status;
}

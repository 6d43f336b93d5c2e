#include "signal/frequency/frequency.h"

#include "base/portable_math.h"
#include "signal/wind/normals_simd.h"

enum { NORMALS_AT_ONCE = 256 };

static void add_slow_process(const gb_frequency *frequency, double step_s, size_t realisation, size_t count,
                             double *deviation_hz) {
    gb_random random =
        gb_random_start(frequency->seed, GB_STREAM_OUT_OF_SAMPLE, GB_DRAW_FREQUENCY, realisation, 1);
    const double kept = gb_exp(fmax(-step_s / frequency->slow_correlation_s, -600));
    const double fresh_hz = frequency->slow_std_hz * sqrt(1 - kept * kept);
    double now_hz = 0;
    for (size_t first = 0; first < count;
         first += NORMALS_AT_ONCE, random.counter[0] += NORMALS_AT_ONCE / 4) {
        double normals[NORMALS_AT_ONCE];
        const size_t drawn = gb_size_min(NORMALS_AT_ONCE, count - first);
        GB_VECTOR(gb_normals_draw, random, drawn, normals);
        for (size_t i = 0; i < drawn; i++) {
            now_hz = kept * now_hz + (first + i ? fresh_hz : frequency->slow_std_hz) * normals[i];
            deviation_hz[first + i] += now_hz;
        }
    }
}

static void add_profile(const gb_frequency *frequency, size_t realisation, size_t count,
                        double *deviation_hz) {
    gb_random random =
        gb_random_start(frequency->seed, GB_STREAM_OUT_OF_SAMPLE, GB_DRAW_TIME_OF_DAY, realisation, 0);
    const double *profile_hz = frequency->profile_hz + gb_random_below(&random, frequency->starts) * count;
    for (size_t step = 0; step < count; step++)
        deviation_hz[step] += profile_hz[step];
}

void gb_frequency_sample(const gb_frequency *frequency, const gb_timing *timing, size_t realisation,
                         double *deviation_hz) {
    const size_t count = timing->periods * timing->steps;
    if (frequency->recorded) {
        memcpy(deviation_hz, frequency->recorded + realisation * count, count * sizeof *deviation_hz);
        return;
    }
    const gb_random random =
        gb_random_start(frequency->seed, GB_STREAM_OUT_OF_SAMPLE, GB_DRAW_FREQUENCY, realisation, 0);
    GB_VECTOR(gb_normals_draw, random, count, deviation_hz);
    const double kept = gb_exp(fmax(-timing->step_s / frequency->correlation_s, -600));
    const double fresh_hz = frequency->std_hz * sqrt(1 - kept * kept);
    double now_hz = deviation_hz[0] *= frequency->std_hz;
    for (size_t step = 1; step < count; step++)
        deviation_hz[step] = now_hz = kept * now_hz + fresh_hz * deviation_hz[step];
    if (frequency->slow_std_hz > 0)
        add_slow_process(frequency, timing->step_s, realisation, count, deviation_hz);
    if (frequency->profile_hz)
        add_profile(frequency, realisation, count, deviation_hz);
}

void gb_frequency_expected_theta(const gb_frequency *frequency, const gb_timing *timing, size_t period,
                                 double fall_sign, double *theta) {
    const double std_hz = hypot(frequency->std_hz, frequency->slow_std_hz);
    gb_activation_curve curve = frequency->curve;
    curve.fall_sign = fall_sign;
    const double steady = gb_activation_mean(&curve, 0, std_hz);
    for (size_t step = 0; step < timing->steps; step++) {
        double sum = 0;
        for (size_t start = 0; frequency->profile_hz && start < frequency->starts; start++)
            sum += gb_activation_mean(
                &curve, frequency->profile_hz[(start * timing->periods + period) * timing->steps + step],
                std_hz);
        /* Rounded, since the last bits of GSL's functions depend on the processor. */
        theta[step] = (float)(frequency->profile_hz ? sum / (double)frequency->starts : steady);
    }
}

double gb_frequency_period_activation(const gb_frequency *frequency, const gb_timing *timing, size_t period) {
    const double std_hz = hypot(frequency->std_hz, frequency->slow_std_hz);
    if (!frequency->profile_hz)
        return gb_activation_mean(&frequency->curve, 0, std_hz);
    double sum = 0;
    for (size_t start = 0; start < frequency->starts; start++) {
        const double *profile_hz = frequency->profile_hz + (start * timing->periods + period) * timing->steps;
        for (size_t step = 0; step < timing->steps; step++)
            sum += gb_activation_mean(&frequency->curve, profile_hz[step], std_hz);
    }
    return sum / (double)(frequency->starts * timing->steps);
}

double gb_frequency_mean_activation(const gb_frequency *frequency, const gb_timing *timing) {
    if (frequency->recorded) {
        const size_t count = frequency->realisations * timing->periods * timing->steps;
        double sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += gb_activation_theta(&frequency->curve, frequency->recorded[i]);
        return sum / (double)count;
    }
    const size_t periods = frequency->profile_hz ? timing->periods : 1;
    double sum = 0;
    for (size_t period = 0; period < periods; period++)
        sum += gb_frequency_period_activation(frequency, timing, period);
    return sum / (double)periods;
}

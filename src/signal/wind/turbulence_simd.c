#include "signal/wind/turbulence_simd.h"

#include "base/random_lanes.h"
#include "base/simd.h"

/* A row's first half is the real part and its second the imaginary, so one complex transform of
 * HALF lanes makes GB_BLOCK real signals, already in place. */
enum { HALF = GB_BLOCK / 2, HALF_VECTORS = HALF / GB_LANES_64, ROW_VECTORS = 2 * HALF_VECTORS };
_Static_assert((int)GB_RANDOM_LANES == (int)GB_BLOCK, "one Philox lane per signal");

void GB_SIMD(gb_turbulence_shape)(const gb_turbulence *turbulence, const double *mean_speed) {
    const double linear = turbulence->spectrum == GB_SPECTRUM_KAIMAL ? 6 : 0;
    const double square = turbulence->spectrum == GB_SPECTRUM_KAIMAL ? 0 : 71;
    const double exponent = turbulence->spectrum == GB_SPECTRUM_KAIMAL ? -5.0 / 6 : -5.0 / 12;
    const size_t harmonics = turbulence->steps / 2;
    double *amplitudes = turbulence->amplitudes;
    double first_x[GB_BLOCK];
    for (int lane = 0; lane < GB_BLOCK; lane++) /* a calm has no gusts, but must not divide by 0 */
        first_x[lane] = turbulence->length_per_period / (mean_speed[lane] > 0.01 ? mean_speed[lane] : 0.01);
    for (size_t harmonic = 1; harmonic <= harmonics; harmonic++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const double x = (double)harmonic * first_x[lane];
            amplitudes[(harmonic - 1) * GB_BLOCK + lane] = 1 + x * (linear + square * x);
        }
    /* Short loops overlap their long chains of products better than one would. */
    for (size_t i = 0; i < harmonics * GB_BLOCK; i++)
        amplitudes[i] = exponent * gb_log(amplitudes[i]);
    for (size_t i = 0; i < harmonics * GB_BLOCK; i++)
        amplitudes[i] = gb_exp(amplitudes[i]);
}

/* Sets a harmonic and its mirror image, which are one row at the Nyquist frequency. */
static void set_harmonic(const double *restrict amplitude, const double *restrict turns, double *row,
                         double *mirror) {
    double real[GB_BLOCK];
    double imaginary[GB_BLOCK];
    const double has_sine = row != mirror;
    for (int lane = 0; lane < GB_BLOCK; lane++) {
        const gb_phasor phasor = gb_phasor_of(turns[lane]);
        real[lane] = amplitude[lane] * phasor.cosine;
        imaginary[lane] = amplitude[lane] * phasor.sine * has_sine;
    }
    for (int lane = 0; lane < HALF; lane++)
        row[lane] = real[lane] - imaginary[HALF + lane];
    for (int lane = 0; lane < HALF; lane++)
        row[HALF + lane] = real[HALF + lane] + imaginary[lane];
    for (int lane = 0; lane < HALF; lane++)
        mirror[lane] = real[lane] + imaginary[HALF + lane];
    for (int lane = 0; lane < HALF; lane++)
        mirror[HALF + lane] = real[HALF + lane] - imaginary[lane];
}

/* From harmonic `first` on, where 4 divides `first` - 1. */
static void fill_spectrum(const gb_turbulence *turbulence, size_t first, gb_random phases) {
    memset(turbulence->gust, 0, GB_BLOCK * sizeof(double));
    double turns[4][GB_BLOCK];
    for (size_t harmonic = first; 2 * harmonic <= turbulence->steps; harmonic++) {
        if (harmonic % 4 == 1) {
            gb_random_lanes(&phases, 0, 1, turns);
            phases.counter[0]++;
        }
        if (harmonic == 1 && turbulence->slowest_turns)
            memcpy(turns, turbulence->slowest_turns, sizeof turns);
        set_harmonic(turbulence->amplitudes + (harmonic - 1) * GB_BLOCK, turns[(harmonic - 1) % 4],
                     turbulence->gust + harmonic * GB_BLOCK,
                     turbulence->gust + (turbulence->steps - harmonic) * GB_BLOCK);
    }
}

/* One Stockham stage: joins `radix` transforms of length `length` into one, `count` times. */
GB_ALWAYS_INLINE void join(const gb_phasor *roots, size_t radix, size_t length, size_t count,
                           const gb_f64s *restrict from, gb_f64s *restrict to) {
    const size_t steps = radix * length * count;
    for (size_t k = 0, source = 0; k < radix * length; k++, source = source + 1 < length ? source + 1 : 0)
        for (size_t i = 0; i < count; i++)
            for (size_t part = 0; part < HALF_VECTORS; part++) {
                const gb_f64s *term = from + (source * radix * count + i) * ROW_VECTORS + part;
                gb_f64s real = term[0];
                gb_f64s imaginary = term[HALF_VECTORS];
                for (size_t j = 1, root = 0; j < radix; j++) {
                    root += root + k * count < steps ? k * count : k * count - steps;
                    term += count * ROW_VECTORS;
                    real += term[0] * roots[root].cosine - term[HALF_VECTORS] * roots[root].sine;
                    imaginary += term[0] * roots[root].sine + term[HALF_VECTORS] * roots[root].cosine;
                }
                to[(k * count + i) * ROW_VECTORS + part] = real;
                to[(k * count + i) * ROW_VECTORS + part + HALF_VECTORS] = imaginary;
            }
}

static void transform(gb_turbulence *turbulence) {
    for (size_t length = 1, radix = 2; length < turbulence->steps; length *= radix) {
        while (turbulence->steps / length % radix)
            radix++;
        const size_t count = turbulence->steps / length / radix;
        double *from = turbulence->gust;
        double *to = turbulence->scratch;
        /* A constant radix unrolls. */
        if (radix == 2)
            join(turbulence->roots, 2, length, count, (gb_f64s *)from, (gb_f64s *)to);
        else if (radix == 3)
            join(turbulence->roots, 3, length, count, (gb_f64s *)from, (gb_f64s *)to);
        else
            join(turbulence->roots, radix, length, count, (gb_f64s *)from, (gb_f64s *)to);
        turbulence->gust = to;
        turbulence->scratch = from;
    }
}

static void normalise(double *gust, size_t steps) {
    gb_f64s *rows = (gb_f64s *)gust;
    gb_f64s factor[ROW_VECTORS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < ROW_VECTORS; part++)
            factor[part] += rows[step * ROW_VECTORS + part] * rows[step * ROW_VECTORS + part];
    for (size_t part = 0; part < ROW_VECTORS; part++)
        for (int lane = 0; lane < GB_LANES_64; lane++)
            factor[part][lane] = factor[part][lane] > 0 ? sqrt((double)steps / factor[part][lane]) : 0;
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < ROW_VECTORS; part++)
            rows[step * ROW_VECTORS + part] *= factor[part];
}

void GB_SIMD(gb_turbulence_draw)(gb_turbulence *turbulence, gb_random phases) {
    fill_spectrum(turbulence, 1, phases);
    transform(turbulence);
    normalise(turbulence->gust, turbulence->steps);
}

void GB_SIMD(gb_turbulence_draw_normal)(gb_turbulence *turbulence, gb_random random) {
    enum { STRONG_HARMONICS = 12 }; /* the others are so many and so weak that random phases are enough */
    double uniforms[4][GB_BLOCK];
    for (size_t harmonic = 1; harmonic <= STRONG_HARMONICS && 2 * harmonic <= turbulence->steps; harmonic++) {
        if (harmonic % 2) {
            gb_random_lanes(&random, 0, 1, uniforms);
            random.counter[0]++;
        }
        double *amplitude = uniforms[harmonic % 2];
        for (size_t lane = 0; lane < GB_BLOCK; lane++) /* Rayleigh's law */
            amplitude[lane] =
                turbulence->amplitudes[(harmonic - 1) * GB_BLOCK + lane] * sqrt(-gb_log(amplitude[lane]));
        set_harmonic(amplitude, uniforms[2 + harmonic % 2], turbulence->gust + harmonic * GB_BLOCK,
                     turbulence->gust + (turbulence->steps - harmonic) * GB_BLOCK);
    }
    fill_spectrum(turbulence, STRONG_HARMONICS + 1, random);
    transform(turbulence);
}

void GB_SIMD(gb_gust_scale)(const double *gust, size_t steps, const double *centre, const double *deviation,
                            double *speed) {
    for (size_t i = 0; i < steps * ROW_VECTORS; i++)
        ((gb_f64s *)speed)[i] = ((const gb_f64s *)centre)[i % ROW_VECTORS] +
                                ((const gb_f64s *)deviation)[i % ROW_VECTORS] * ((const gb_f64s *)gust)[i];
}

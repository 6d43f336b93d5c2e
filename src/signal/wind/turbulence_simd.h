/* Spectral turbulence for a block of signals: fixed amplitudes, random phases, one inverse transform. */
#ifndef GB_SIGNAL_WIND_TURBULENCE_SIMD_H
#define GB_SIGNAL_WIND_TURBULENCE_SIMD_H

#include "base/portable_math.h"
#include "base/vector.h"
#include "signal/wind/wind.h"

enum { GB_GIVEN_PHASES = 4 };

typedef struct {
    size_t steps;
    gb_spectrum spectrum;
    double length_per_period;    /* L / T in m/s: harmonic k has x = k L / (T U) */
    const gb_phasor *roots;      /* [steps]: the roots of unity */
    double *amplitudes;          /* [harmonic - 1][GB_BLOCK] */
    const double *slowest_turns; /* NULL, or the phases of the first harmonics, [GB_GIVEN_PHASES][GB_BLOCK] */
    double *gust, *scratch;      /* [step][GB_BLOCK] */
} gb_turbulence;

/* The roots and the buffers, for signals of `steps`. */
gb_status gb_turbulence_create(gb_arena *arena, size_t steps, gb_turbulence *turbulence, gb_error *error);

/* Sets the amplitudes for [GB_BLOCK] mean speeds. */
GB_VECTOR_DECLARE(void, gb_turbulence_shape, (const gb_turbulence *turbulence, const double *mean_speed));

/* Leaves in `gust` signals of mean 0 and population deviation 1. `phases` is the first signal's stream. */
GB_VECTOR_DECLARE(void, gb_turbulence_draw, (gb_turbulence * turbulence, gb_random phases));

/* Leaves in `gust` a normal process: the amplitudes are random too, and nothing is rescaled. A harmonic has
 * twice its amplitude squared as its variance, and the Nyquist frequency half. */
GB_VECTOR_DECLARE(void, gb_turbulence_draw_normal, (gb_turbulence * turbulence, gb_random random));

/* speed = centre + deviation x gust, lane by lane. */
GB_VECTOR_DECLARE(void, gb_gust_scale,
                  (const double *gust, size_t steps, const double *centre, const double *deviation,
                   double *speed));

#endif

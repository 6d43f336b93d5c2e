/* The part of turbulence_simd.h that is the same on every vector path. */
#include "signal/wind/turbulence_simd.h"

gb_status gb_turbulence_create(gb_arena *arena, size_t steps, gb_turbulence *turbulence, gb_error *error) {
    gb_phasor *roots;
    GB_NEW(arena, roots, steps, error);
    for (size_t i = 0; i < steps; i++)
        roots[i] = gb_phasor_of((double)i / (double)steps);
    *turbulence = (gb_turbulence){.steps = steps, .roots = roots};
    GB_NEW(arena, turbulence->amplitudes, steps / 2 * GB_BLOCK, error);
    GB_NEW(arena, turbulence->gust, steps * GB_BLOCK, error);
    GB_NEW(arena, turbulence->scratch, steps * GB_BLOCK, error);
    return GB_OK;
}

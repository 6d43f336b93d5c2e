/* The thesis's generator: each period's gusts come from a spectrum, rescaled to the set's intensity. */
#include "signal/source/source.h"
#include "signal/wind/turbulence_simd.h"

typedef struct {
    gb_turbulence turbulence;
    double shaped_speed[GB_BLOCK]; /* the mean speeds that the spectrum is shaped for */
    gb_block_place held;           /* whose gusts `turbulence` holds; they serve every set */
    double slowest_turns[GB_GIVEN_PHASES * GB_BLOCK];
} spectral_state;

static gb_status create_state(gb_arena *arena, gb_power_draw *draw, gb_error *error) {
    const size_t steps = draw->timing->steps;
    spectral_state *state;
    GB_NEW(arena, state, 1, error);
    GB_TRY(gb_turbulence_create(arena, steps, &state->turbulence, error));
    state->turbulence.spectrum = draw->wind->spectrum;
    state->turbulence.length_per_period = draw->wind->length_scale_m / (draw->timing->step_s * (double)steps);
    state->turbulence.slowest_turns = draw->wind->replicates ? state->slowest_turns : NULL;
    state->shaped_speed[0] = NAN;
    draw->state = state;
    return GB_OK;
}

static gb_status fill_speed(const gb_power_draw *draw, gb_error *error) {
    (void)error;
    spectral_state *state = draw->state;
    const gb_wind *wind = draw->wind;
    const gb_block_place at = draw->at;
    bool reshape = false;
    double centre[GB_BLOCK];
    double deviation[GB_BLOCK];
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const gb_lane_speeds speeds = gb_lane_speeds_of(draw, at.period, lane);
        reshape |= state->shaped_speed[lane] != speeds.steady;
        state->shaped_speed[lane] = speeds.steady;
        centre[lane] = speeds.centre;
        deviation[lane] = wind->sets[at.set].turbulence * speeds.gusty * wind->deviation_scale;
    }
    if (reshape)
        GB_VECTOR(gb_turbulence_shape, &state->turbulence, state->shaped_speed);
    if (reshape || state->held.period != at.period || state->held.block != at.block) {
        if (wind->replicates)
            gb_strata_levels(gb_strata_of(draw), GB_STRATA_SLOWEST_WAVES, at.period, GB_GIVEN_PHASES,
                             state->slowest_turns);
        GB_VECTOR(gb_turbulence_draw, &state->turbulence,
                  gb_random_start(wind->seed, wind->stream, GB_DRAW_PHASES, at.block * GB_BLOCK, at.period));
    }
    state->held = at;
    GB_VECTOR(gb_gust_scale, state->turbulence.gust, draw->timing->steps, centre, deviation, draw->speed);
    return GB_OK;
}

static bool is_steady(const gb_wind *wind, size_t set, double mean_speed) {
    return wind->sets[set].turbulence * mean_speed == 0;
}

const gb_power_source gb_spectral_source = {
    .by_intensity = true, .create_state = create_state, .fill_speed = fill_speed, .is_steady = is_steady};

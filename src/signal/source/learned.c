/* Gusts from a trained generator, about the drawn mean speed. */
#include "signal/source/source.h"

/* The state is one signal's deviations, [step]. */
static gb_status create_state(gb_arena *arena, gb_power_draw *draw, gb_error *error) {
    double *deviations;
    GB_NEW(arena, deviations, draw->timing->steps, error);
    draw->state = deviations;
    return GB_OK;
}

static gb_status fill_speed(const gb_power_draw *draw, gb_error *error) {
    const gb_wind *wind = draw->wind;
    const gb_block_place at = draw->at;
    const size_t steps = draw->timing->steps;
    double *deviations = draw->state;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        gb_random random =
            gb_random_start(wind->seed, wind->stream, GB_DRAW_LATENT, at.block * GB_BLOCK + lane, at.period);
        GB_TRY(
            wind->generate(wind->model, wind->sets[at.set].learned_class, &random, steps, deviations, error));
        const double centre = gb_lane_speeds_of(draw, at.period, lane).centre;
        for (size_t step = 0; step < steps; step++)
            draw->speed[step * GB_BLOCK + lane] = centre + wind->deviation_scale * deviations[step];
    }
    return GB_OK;
}

static void pack_model(gb_pack *pack, gb_wind *wind, const gb_timing *timing) {
    (void)timing;
    wind->model = gb_pack_array(pack, wind->model, wind->model_bytes, 1);
}

const gb_power_source gb_learned_source = {
    .create_state = create_state, .fill_speed = fill_speed, .pack = pack_model};

#include "signal/source/site_gusts.h"

#include "base/numbers.h"
#include "signal/wind/turbulence_simd.h"

struct gb_site_gusts {
    const gb_power_draw *draw;
    gb_turbulence turbulence;
    size_t shaped_row[GB_BLOCK];
    gb_phasor *fade;      /* [step of the overlap]: the old frame's weight and the new one's */
    double *frames[2];    /* [step][GB_BLOCK]: an even and an odd one */
    size_t frame_held[2]; /* like `period_held`, SIZE_MAX for none */
    double *gust;
    size_t period_held;
};

gb_status gb_site_gusts_create(gb_arena *arena, const gb_power_draw *draw, gb_site_gusts **gusts,
                               gb_error *error) {
    const gb_gust_frames *frames = &draw->wind->site->frames;
    const size_t overlap = frames->steps - frames->hop;
    gb_site_gusts *made;
    GB_NEW(arena, made, 1, error);
    *made = (gb_site_gusts){.draw = draw};
    GB_TRY(gb_turbulence_create(arena, frames->steps, &made->turbulence, error));
    GB_NEW(arena, made->fade, overlap, error);
    GB_NEW(arena, made->frames[0], frames->steps * GB_BLOCK, error);
    GB_NEW(arena, made->frames[1], frames->steps * GB_BLOCK, error);
    GB_NEW(arena, made->gust, draw->timing->steps * GB_BLOCK, error);
    for (size_t step = 0; step < overlap; step++)
        made->fade[step] = gb_phasor_of(((double)step + 0.5) / (double)(4 * overlap));
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        made->shaped_row[lane] = SIZE_MAX;
    *gusts = made;
    return GB_OK;
}

static void shape(gb_site_gusts *gusts, size_t period) {
    const gb_gust_frames *frames = &gusts->draw->wind->site->frames;
    const size_t harmonics = frames->steps / 2;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double speed =
            gb_wind_steady_speed(gusts->draw->wind, gusts->draw->drawn_speed[period * GB_BLOCK + lane]);
        const size_t row = (size_t)gb_clamp(speed / GB_SITE_ROW_SPEED + 0.5, 0, GB_SITE_ROWS - 1);
        for (size_t i = 0; i < harmonics && row != gusts->shaped_row[lane]; i++)
            gusts->turbulence.amplitudes[i * GB_BLOCK + lane] = frames->amplitudes[row * harmonics + i];
        gusts->shaped_row[lane] = row;
    }
}

static const double *frame_of(gb_site_gusts *gusts, size_t frame) {
    const gb_wind *wind = gusts->draw->wind;
    double **held = &gusts->frames[frame % 2];
    if (gusts->frame_held[frame % 2] == frame)
        return *held;
    gusts->frame_held[frame % 2] = frame;
    shape(gusts, frame * wind->site->frames.hop / gusts->draw->timing->steps);
    GB_VECTOR(gb_turbulence_draw_normal, &gusts->turbulence,
              gb_random_start(wind->seed, wind->stream, GB_DRAW_GUST_FRAME, gusts->draw->at.block * GB_BLOCK,
                              frame));
    double *drawn = gusts->turbulence.gust;
    gusts->turbulence.gust = *held;
    return *held = drawn;
}

static void fade_in(gb_phasor weights, const double *restrict old, double *restrict row) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        row[lane] = weights.cosine * old[lane] + weights.sine * row[lane];
}

const double *gb_site_gusts_draw(gb_site_gusts *gusts) {
    const size_t period = gusts->draw->at.period;
    const size_t steps = gusts->draw->timing->steps;
    const size_t hop = gusts->draw->wind->site->frames.hop;
    const size_t overlap = gusts->draw->wind->site->frames.steps - hop;
    if (gusts->draw->redrawn)
        gusts->frame_held[0] = gusts->frame_held[1] = gusts->period_held = SIZE_MAX;
    for (size_t step = 0, count; step < steps && gusts->period_held != period; step += count) {
        const size_t frame = (period * steps + step) / hop;
        const size_t first = (period * steps + step) % hop;
        const double *old = frame && first < overlap ? frame_of(gusts, frame - 1) : NULL;
        double *rows = gusts->gust + step * GB_BLOCK;
        count = gb_size_min(hop - first, steps - step);
        memcpy(rows, frame_of(gusts, frame) + first * GB_BLOCK, count * GB_BLOCK * sizeof *rows);
        for (size_t i = 0; old && i < count && first + i < overlap; i++)
            fade_in(gusts->fade[first + i], old + (hop + first + i) * GB_BLOCK, rows + i * GB_BLOCK);
    }
    gusts->period_held = period;
    return gusts->gust;
}

/* The source that sums the plants of a pool. Each has a sampler of its own, which is told its mean speeds. */
#include "signal/source/pool.h"

#include <string.h>

#include "base/numbers.h"
#include "signal/wind/scores.h"

/* What a plant's sampler and tables take at the usual number of steps, besides its source's state. */
enum { PLANT_BYTES = 400000 };

typedef struct {
    gb_wind *winds;               /* [plant], with seeds that follow the pool's */
    gb_timing *timings;           /* [plant] */
    gb_power_sampler **samplers;  /* [plant] */
    double *scores;               /* [plant][period][GB_BLOCK] */
    size_t scored_block;          /* whose scores the samplers hold; SIZE_MAX for none */
    double *plant_mw, *total_mw;  /* [step][GB_BLOCK] */
    double *bound_mw;             /* the same: the part of the total that cannot be turned down */
    double *lifted_mw, *freed_mw; /* room for gb_power_sampler_lift */
    uint16_t *starts; /* for replicates: the past rows, from the calmest stretch that they begin */
} pool_state;

static gb_status order_starts(gb_arena *arena, const gb_copula *copula, size_t hours, uint16_t **starts,
                              gb_error *error) {
    GB_SCRATCH(work);
    double *of_row;
    double *of_stretch;
    GB_NEW(&work, of_row, copula->rows, error);
    GB_NEW(&work, of_stretch, copula->rows, error);
    GB_NEW(arena, *starts, copula->rows, error);
    for (size_t plant = 0; plant < copula->plants; plant++)
        for (size_t row = 0; row < copula->rows; row++)
            of_row[row] += gb_copula_score(copula, plant, row);
    for (size_t row = 0; row < copula->rows; row++)
        for (size_t hour = 0; hour < hours; hour++)
            of_stretch[row] += of_row[(row + hour) % copula->rows];
    return gb_order_by_value(of_stretch, copula->rows, *starts, error);
}

static gb_status create_state(gb_arena *arena, gb_power_draw *draw, gb_error *error) {
    const gb_pool *pool = draw->wind->pool;
    pool_state *state;
    GB_NEW(arena, state, 1, error);
    GB_NEW(arena, state->winds, pool->count, error);
    GB_NEW(arena, state->timings, pool->count, error);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(arena, state->samplers, pool->count, error);
    GB_NEW(arena, state->scores, pool->count * draw->timing->periods * GB_BLOCK, error);
    GB_NEW(arena, state->plant_mw, draw->timing->steps * GB_BLOCK, error);
    GB_NEW(arena, state->total_mw, draw->timing->steps * GB_BLOCK, error);
    GB_NEW(arena, state->bound_mw, draw->timing->steps * GB_BLOCK, error);
    GB_NEW(arena, state->lifted_mw, draw->timing->steps * GB_BLOCK, error);
    GB_NEW(arena, state->freed_mw, draw->timing->intervals * GB_BLOCK, error);
    state->scored_block = SIZE_MAX;
    if (draw->wind->replicates && pool->copula.is_past && !draw->wind->by_total && !draw->wind->past_days)
        GB_TRY(order_starts(arena, &pool->copula, gb_timing_hours(draw->timing), &state->starts, error));
    for (size_t i = 0; i < pool->count; i++) {
        state->winds[i] = pool->plants[i].wind;
        state->winds[i].seed = gb_plant_seed(draw->wind->seed, i);
        state->winds[i].replicates = state->winds[i].sets->recorded ? 0 : draw->wind->replicates;
        state->timings[i] = *draw->timing;
        state->timings[i].step_s *= (double)pool->plants[i].held;
        state->timings[i].steps /= pool->plants[i].held;
        GB_TRY(draw->sampler->create(arena, &state->winds[i], &state->timings[i], &pool->plants[i].curve,
                                     &state->samplers[i], error));
    }
    draw->state = state;
    return GB_OK;
}

/* Each signal is a stretch of the history, so errors persist as they did there. */
static void take_past_scores(const gb_power_draw *draw, double *scores) {
    const gb_copula *copula = &draw->wind->pool->copula;
    const gb_timing *timing = draw->timing;
    const uint16_t *starts = ((const pool_state *)draw->state)->starts;
    double levels[GB_BLOCK];
    if (starts)
        gb_strata_levels(gb_strata_of(draw), GB_STRATA_MEAN_SPEED, 0, 1, levels);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        gb_random random = gb_random_start(draw->wind->seed, draw->wind->stream, GB_DRAW_MEAN_SPEED,
                                           draw->at.block * GB_BLOCK + lane, 0);
        const size_t start = starts ? starts[(size_t)(levels[lane] * (double)copula->rows)]
                                    : gb_random_below(&random, copula->rows);
        for (size_t period = 0; period < timing->periods; period++) {
            const size_t hour = (start + gb_timing_hour_of(timing, period * timing->steps)) % copula->rows;
            const size_t row = draw->wind->pool->stand_ins[period * copula->rows + hour];
            for (size_t plant = 0; plant < copula->plants; plant++)
                scores[(plant * timing->periods + period) * GB_BLOCK + lane] =
                    gb_copula_score(copula, plant, row);
        }
    }
}

/* Independent series with one persistence are mixed, so each plant's series keeps that persistence. */
static void draw_normal_scores(const gb_power_draw *draw, double *scores) {
    const gb_pool *pool = draw->wind->pool;
    const size_t per_plant = draw->timing->periods * GB_BLOCK;
    for (size_t plant = 0; plant < pool->count; plant++) {
        gb_wind wind = ((const pool_state *)draw->state)->winds[plant];
        wind.period_correlation = draw->wind->period_correlation;
        gb_wind_draw_scores(&wind, draw->timing, pool->hourly, draw->at.block, scores + plant * per_plant);
    }
    for (size_t i = 0; i < per_plant; i++)
        gb_copula_correlate(&pool->copula, scores + i, per_plant);
}

/* Signal i of n stands in the middle of the i-th of n equally likely slices of the total. */
static void stratify_speeds(const gb_power_draw *draw, size_t plant, double *mean_speed) {
    const gb_pool *pool = draw->wind->pool;
    const size_t rows = pool->copula.rows;
    const size_t signals = draw->wind->sets[draw->at.set].signals;
    /* A large prime scatters the slices, so that they do not line up with a recording's seasons. */
    const size_t stride = draw->wind->source == GB_FROM_POOL ? 1 : 618033989;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const size_t signal = (draw->at.block * GB_BLOCK + lane) * stride % signals;
        const size_t row =
            pool->rows_by_total[draw->at.period * rows + (2 * signal + 1) * rows / (2 * signals)];
        mean_speed[lane] = gb_speed_law_at(&pool->plants[plant].wind.mean_speed[draw->at.period],
                                           gb_copula_score(&pool->copula, plant, row));
    }
}

static void join_days(const gb_power_draw *draw) {
    const gb_pool *pool = draw->wind->pool;
    pool_state *state = draw->state;
    state->scored_block = draw->at.block;
    (pool->copula.is_past ? take_past_scores : draw_normal_scores)(draw, state->scores);
    for (size_t plant = 0; plant < pool->count; plant++)
        draw->sampler->take_scores(state->samplers[plant], draw->at.block,
                                   state->scores + plant * draw->timing->periods * GB_BLOCK);
}

/* Adds the plant that was drawn last. One that is below its floor has no room, but takes none from the
 * others. */
static void add_plant(const gb_power_draw *draw, size_t index) {
    const pool_state *state = draw->state;
    const gb_pool_plant *plant = &draw->wind->pool->plants[index];
    const bool lifted = draw->sampler->lift(state->samplers[index], plant->floor_mw, state->plant_mw,
                                            state->lifted_mw, state->freed_mw);
    for (size_t step = 0; step < draw->timing->steps; step++) {
        const size_t own = step / plant->held * GB_BLOCK;
        const double *own_mw = state->plant_mw + own;
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            state->total_mw[step * GB_BLOCK + lane] += own_mw[lane];
        for (size_t lane = 0; plant->floor_mw > 0 && lane < GB_BLOCK; lane++) {
            const double freed_mw = lifted ? state->lifted_mw[own + lane] - own_mw[lane] : 0;
            state->bound_mw[step * GB_BLOCK + lane] += gb_clamp(plant->floor_mw - freed_mw, 0, own_mw[lane]);
        }
    }
}

static void scale_by_bound_share(const gb_power_draw *draw, double *values) {
    const pool_state *state = draw->state;
    for (size_t i = 0; i < draw->timing->steps * GB_BLOCK; i++)
        values[i] *= state->bound_mw[i] / draw->wind->pool->floor_mw;
}

/* A pool has no one speed. Its plants are drawn here since that can fail, which filling the power cannot. */
static gb_status sum_plants(const gb_power_draw *draw, gb_error *error) {
    const gb_pool *pool = draw->wind->pool;
    pool_state *state = draw->state;
    const size_t count = draw->timing->steps * GB_BLOCK;
    const bool stratified = draw->wind->by_total && pool->rows_by_total;
    if (!stratified && !draw->wind->past_days && pool->copula.rows && state->scored_block != draw->at.block)
        join_days(draw);
    memset(state->total_mw, 0, count * sizeof *state->total_mw);
    memset(state->bound_mw, 0, count * sizeof *state->bound_mw);
    for (size_t plant = 0; plant < pool->count; plant++) {
        double mean_speed[GB_BLOCK];
        gb_block_place at = draw->at;
        at.set = gb_size_min(at.set, pool->plants[plant].wind.set_count - 1);
        if (stratified)
            stratify_speeds(draw, plant, mean_speed);
        GB_TRY(draw->sampler->draw(state->samplers[plant], at, stratified ? mean_speed : NULL,
                                   state->plant_mw, error));
        add_plant(draw, plant);
    }
    return GB_OK;
}

static void copy_total(const gb_power_draw *draw, double *power_mw) {
    const pool_state *state = draw->state;
    memcpy(power_mw, state->total_mw, draw->timing->steps * GB_BLOCK * sizeof *power_mw);
}

/* The caller goes on with each plant's wind and curve. */
static void pack_pool(gb_pack *pack, gb_wind *wind, const gb_timing *timing) {
    gb_pool *pool = GB_PACK_NESTED(pack, wind->pool, 1);
    gb_copula *copula = &pool->copula;
    GB_PACK_ARRAY(pack, pool->plants, pool->count);
    GB_PACK_ARRAY(pack, pool->rows_by_total, timing->periods * copula->rows);
    GB_PACK_ARRAY(pack, pool->stand_ins, timing->periods * copula->rows);
    GB_PACK_ARRAY(pack, copula->slice_of, copula->plants * copula->rows);
    GB_PACK_ARRAY(pack, copula->slice_scores, copula->slices);
    GB_PACK_ARRAY(pack, copula->factor, copula->plants * copula->plants);
}

static double state_bytes(const gb_wind *wind) {
    return wind->pool->state_bytes + PLANT_BYTES * (double)wind->pool->count;
}

#define POOL_SOURCE                                                                                          \
    .speed_unknown = true, .create_state = create_state, .fill_speed = sum_plants, .fill_power = copy_total, \
    .scale_by_running = scale_by_bound_share, .pack = pack_pool, .state_bytes = state_bytes

const gb_power_source gb_pool_source = {POOL_SOURCE};
const gb_power_source gb_recorded_pool_source = {POOL_SOURCE, .recorded = true};

/* The `site` generator (signal/site/site.h) as a source. Its signals are laid out in hours from the first
 * period's start, so how a day is cut into periods does not change them. Its speed is the mean that the
 * plant's rotors feel. */
#include "base/numbers.h"
#include "base/portable_math.h"
#include "signal/site/site_simd.h"
#include "signal/source/site_gusts.h"

/* Of the sizes' scores an hour apart; docs/methods/validation.md has the measurement. */
static const double TURBULENCE_PERSISTENCE = 0.8, SLOW_PERSISTENCE = 0.6;
/* A period's mean speed bends towards its neighbour's over this time. Under a forecast of power, a change of
 * more than GENTLE_SPEED is made faster: the time spent at other speeds would move the mean power. */
static const double JOIN_S = 900, GENTLE_SPEED = 1.5;

enum { HELD = 3 };

/* What one set keeps from period to period. Hours are numbered from 1: the wind of hour 0, and of the one
 * after the last, shapes the signal's ends. SIZE_MAX stands for none. */
typedef struct {
    size_t climate_period[HELD], unjoined_hour[HELD], hour;
    gb_block_climate climates[HELD];
    gb_hour_waves unjoined[HELD];
    gb_block_row waves[GB_WAVE_ROWS];
} set_memory;

/* Steps that lie in one period and one ten-minute record. */
typedef struct {
    size_t steps;
    gb_block_row running; /* the share of the turbines that no storm has stopped */
    bool stops;           /* in any signal */
    int levels[GB_BLOCK];
} power_piece;

typedef struct {
    const gb_power_draw *draw;
    const gb_site *site;
    gb_site_gusts *gusts;
    gb_hour_normals *normals; /* [hour] */
    double *size_scores;      /* [hour][GB_BLOCK]: room for stratified sampling */
    bool *waves_drawn;        /* [hour] */
    size_t hours, hours_scored;
    set_memory *sets;
    power_piece *pieces; /* of the last period that was sampled */
    size_t piece_count;
} site_state;

static gb_status create_state(gb_arena *arena, gb_power_draw *draw, gb_error *error) {
    const gb_wind *wind = draw->wind;
    site_state *made;
    GB_NEW(arena, made, 1, error);
    *made = (site_state){.draw = draw, .site = wind->site, .hours = gb_timing_hours(draw->timing) + 2};
    GB_NEW(arena, made->normals, made->hours, error);
    GB_NEW(arena, made->size_scores, made->hours * GB_BLOCK, error);
    GB_NEW(arena, made->waves_drawn, made->hours, error);
    GB_NEW(arena, made->sets, wind->set_count, error);
    GB_NEW(arena, made->pieces, (size_t)(gb_timing_period_h(draw->timing) * GB_HOUR_RECORDS) + 3, error);
    for (size_t i = 0; i < wind->set_count * HELD; i++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            made->sets[i / HELD].climates[i % HELD].mean_speed[lane] = NAN;
    draw->state = made;
    return gb_site_gusts_create(arena, draw, &made->gusts, error);
}

static void forget_block(site_state *state) {
    state->hours_scored = 0;
    memset(state->waves_drawn, 0, state->hours * sizeof *state->waves_drawn);
    for (set_memory *set = state->sets; set < state->sets + state->draw->wind->set_count; set++)
        for (size_t i = 0; i < HELD; i++)
            set->hour = set->unjoined_hour[i] = set->climate_period[i] = SIZE_MAX;
}

static gb_random stream_of(const site_state *state, gb_draw what, size_t hour) {
    const gb_power_draw *draw = state->draw;
    return gb_random_start(draw->wind->seed, draw->wind->stream, what, draw->at.block * GB_BLOCK, hour);
}

static void persist(double kept, const double *earlier, double *score) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        score[lane] = kept * earlier[lane] + sqrt(1 - kept * kept) * score[lane];
}

static void stratify_sizes(site_state *state) {
    const gb_strata strata = gb_strata_of(state->draw);
    gb_strata_process(strata, GB_STRATA_TURBULENCE, TURBULENCE_PERSISTENCE, state->hours, state->size_scores);
    for (size_t hour = 0; hour < state->hours; hour++)
        memcpy(state->normals[hour].score, state->size_scores + hour * GB_BLOCK, sizeof(gb_block_row));
    gb_strata_process(strata, GB_STRATA_SLOW_SIZE, SLOW_PERSISTENCE, state->hours, state->size_scores);
    for (size_t hour = 0; hour < state->hours; hour++)
        memcpy(state->normals[hour].slow_score, state->size_scores + hour * GB_BLOCK, sizeof(gb_block_row));
    state->hours_scored = state->hours;
}

static const gb_hour_normals *scores_of(site_state *state, size_t hour) {
    if (state->draw->wind->replicates && !state->hours_scored)
        stratify_sizes(state);
    for (; state->hours_scored <= hour; state->hours_scored++) {
        gb_hour_normals *next = &state->normals[state->hours_scored];
        gb_block_row fresh[4];
        GB_VECTOR(gb_block_normals, stream_of(state, GB_DRAW_HOUR_SIZES, state->hours_scored), 4,
                  (double *)fresh);
        memcpy(next->score, fresh[0], sizeof next->score);
        memcpy(next->slow_score, fresh[1], sizeof next->slow_score);
        if (state->hours_scored) {
            persist(TURBULENCE_PERSISTENCE, next[-1].score, next->score);
            persist(SLOW_PERSISTENCE, next[-1].slow_score, next->slow_score);
        }
    }
    return &state->normals[hour];
}

static double mean_speed_of(const site_state *state, size_t period, size_t lane) {
    return gb_clamp(gb_lane_speeds_of(state->draw, period, lane).centre, 0, INFINITY);
}

/* A set's own turbulence takes the place of the site's. */
static gb_climate climate_at(const gb_wind *wind, size_t set, double mean_speed) {
    gb_climate climate = gb_site_climate_at(&wind->site->climate, mean_speed);
    if (!isnan(wind->sets[set].turbulence))
        climate.intensity = wind->sets[set].turbulence;
    return climate;
}

static void look_up(const gb_wind *wind, size_t set, double mean_speed, size_t lane, gb_block_climate *of) {
    const gb_climate climate = climate_at(wind, set, mean_speed);
    const gb_site_variances variances = gb_site_variances_at(&wind->site->spectrum, mean_speed);
    of->mean_speed[lane] = mean_speed;
    of->intensity[lane] = climate.intensity;
    of->spread[lane] = climate.spread;
    of->slow_std[lane] = climate.slow_std;
    of->slow_spread[lane] = climate.slow_spread;
    of->growth_per_speed[lane] = climate.gust_growth / (mean_speed > 1 ? mean_speed : 1);
    for (size_t wave = 0; wave < GB_WAVES; wave++) {
        of->wave_turbulence[wave][lane] = variances.turbulence[wave];
        of->wave_slow[wave][lane] = variances.slow[wave];
    }
    of->gusts[lane] = variances.farm.gusts;
    of->apart.gusts[lane] = variances.apart.gusts;
    of->apart.turbulence[lane] = variances.apart.turbulence;
    of->apart.slow[lane] = variances.apart.slow;
}

/* Valid until the next call. */
static const gb_block_climate *climate_of(site_state *state, size_t period) {
    set_memory *held = &state->sets[state->draw->at.set];
    gb_block_climate *climate = &held->climates[period % HELD];
    for (size_t lane = 0; lane < GB_BLOCK && held->climate_period[period % HELD] != period; lane++) {
        const double mean_speed = mean_speed_of(state, period, lane);
        if (mean_speed != climate->mean_speed[lane])
            look_up(state->draw->wind, state->draw->at.set, mean_speed, lane, climate);
    }
    held->climate_period[period % HELD] = period;
    return climate;
}

static const gb_hour_waves *unjoined_of(site_state *state, size_t hour) {
    set_memory *held = &state->sets[state->draw->at.set];
    if (held->unjoined_hour[hour % HELD] == hour)
        return &held->unjoined[hour % HELD];
    held->unjoined_hour[hour % HELD] = hour;
    /* The hours outside the signal only shape its ends. */
    if (!state->waves_drawn[hour] && state->draw->wind->replicates && hour > 0 && hour + 1 < state->hours)
        gb_strata_scores(gb_strata_of(state->draw), GB_STRATA_SLOWEST_WAVES, hour - 1, GB_WAVES,
                         (double *)state->normals[hour].waves);
    else if (!state->waves_drawn[hour])
        GB_VECTOR(gb_block_normals, stream_of(state, GB_DRAW_SLOW_WAVES, hour), GB_WAVES,
                  (double *)state->normals[hour].waves);
    state->waves_drawn[hour] = true;
    const double middle = ((double)hour - 0.5) / gb_timing_period_h(state->draw->timing);
    const size_t period = (size_t)gb_clamp(middle, 0, (double)state->draw->timing->periods - 1);
    GB_VECTOR(gb_hour_waves_size, &state->site->spectrum, climate_of(state, period), scores_of(state, hour),
              &held->unjoined[hour % HELD]);
    return &held->unjoined[hour % HELD];
}

/* [row of the shapes][GB_BLOCK]. */
static const double *waves_of(site_state *state, size_t hour) {
    set_memory *held = &state->sets[state->draw->at.set];
    if (held->hour != hour) {
        const gb_hour_waves *before = unjoined_of(state, hour - 1);
        const gb_hour_waves *own = unjoined_of(state, hour);
        const gb_hour_waves *after = unjoined_of(state, hour + 1);
        gb_block_row amplitudes[GB_WAVE_SHAPES];
        memcpy(amplitudes, own->amplitudes, sizeof own->amplitudes);
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            amplitudes[GB_WAVES][lane] = (before->end[lane] - own->start[lane]) / 2;
            amplitudes[GB_WAVES + 1][lane] = (after->start[lane] - own->end[lane]) / 2;
        }
        GB_VECTOR(gb_waves_sum, &state->site->spectrum.waves, (double *)amplitudes, (double *)held->waves);
        held->hour = hour;
    }
    return (const double *)held->waves;
}

static void join_means(const site_state *state, size_t neighbour, const gb_site_stretch *stretch,
                       gb_mean_join *join) {
    const bool of_power = state->draw->wind->sets[state->draw->at.set].power_map.points;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double change = mean_speed_of(state, neighbour, lane) - stretch->mean_speed[lane];
        const double haste = of_power ? fmax(change * change / (GENTLE_SPEED * GENTLE_SPEED), 1) : 1;
        const double reach_s = fmin(JOIN_S / haste, stretch->period_s);
        /* Over fewer steps the parabola would not sum to 0. */
        join->offset[lane] = reach_s < 4 * stretch->step_s ? 0 : change / 2;
        join->per_s[lane] = 1 / reach_s;
    }
}

/* For the stretch that holds `step`, which counts on through the periods. */
static void size_gusts(site_state *state, size_t step, gb_site_stretch *stretch, gb_gust_sizes *sizes) {
    const gb_block_climate *climate = climate_of(state, step / state->draw->timing->steps);
    GB_VECTOR(gb_gusts_size, &state->site->spectrum, climate,
              scores_of(state, gb_timing_hour_of(state->draw->timing, step) + 1), sizes);
    memcpy(stretch->earlier_gust_std, step ? stretch->gust_std : sizes->gust_std, sizeof stretch->gust_std);
    memcpy(stretch->gust_std, sizes->gust_std, sizeof stretch->gust_std);
    memcpy(stretch->mean_speed, climate->mean_speed, sizeof stretch->mean_speed);
    memcpy(stretch->growth_per_speed, climate->growth_per_speed, sizeof stretch->growth_per_speed);
}

static void add_pieces(site_state *state, const gb_site_stretch *stretch, const gb_gust_sizes *sizes) {
    const gb_site *site = state->site;
    int levels[GB_BLOCK] = {0};
    for (size_t lane = 0; lane < GB_BLOCK && site->spread_out; lane++)
        levels[lane] = gb_smoothed_level(sizes->apart[lane]);
    for (size_t record = 0, step = 0; step < stretch->steps; record++) {
        const double before_end =
            ceil(((double)(record + 1) * GB_RECORD_S - stretch->into_hour_s) / stretch->step_s);
        const size_t end = record + 1 < GB_HOUR_RECORDS
                               ? (size_t)gb_clamp(before_end, 0, (double)stretch->steps)
                               : stretch->steps;
        if (end <= step)
            continue;
        const double *slow = stretch->waves + (GB_WAVE_MINUTES + 1 + record) * GB_BLOCK;
        power_piece *piece = &state->pieces[state->piece_count++];
        *piece = (power_piece){.steps = end - step};
        memcpy(piece->levels, levels, sizeof levels);
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            piece->running[lane] =
                gb_share_below(site->smoothed.stop_speed - stretch->mean_speed[lane] - slow[lane],
                               sizes->apart_in_record[lane]);
            piece->stops |= piece->running[lane] < 1;
        }
        step = end;
    }
}

static gb_status fill_speed(const gb_power_draw *draw, gb_error *error) {
    (void)error;
    site_state *state = draw->state;
    const gb_timing *timing = draw->timing;
    const size_t period = draw->at.period;
    if (draw->redrawn)
        forget_block(state);
    const double *gust = gb_site_gusts_draw(state->gusts);
    const size_t first = period * timing->steps;
    gb_site_stretch stretch = {.step_s = timing->step_s, .period_s = timing->step_s * (double)timing->steps};
    gb_gust_sizes sizes;
    if (first)
        size_gusts(state, first - 1, &stretch, &sizes);
    state->piece_count = 0;
    for (size_t step = 0; step < timing->steps; step += stretch.steps) {
        const size_t hour = gb_timing_hour_of(timing, first + step);
        size_gusts(state, first + step, &stretch, &sizes);
        if (period)
            join_means(state, period - 1, &stretch, &stretch.start);
        if (period + 1 < timing->periods)
            join_means(state, period + 1, &stretch, &stretch.end);
        stretch.steps = gb_timing_steps_in_hour(timing, first + step, timing->steps - step);
        stretch.into_period_s = ((double)step + 0.5) * timing->step_s;
        stretch.into_hour_s = ((double)(first + step) + 0.5) * timing->step_s - (double)hour * GB_WAVE_HOUR_S;
        stretch.waves = waves_of(state, hour + 1);
        GB_VECTOR(gb_stretch_speeds, &stretch, gust + step * GB_BLOCK, draw->speed + step * GB_BLOCK);
        add_pieces(state, &stretch, &sizes);
    }
    return GB_OK;
}

static void scale_by_running(const gb_power_draw *draw, double *values) {
    const site_state *state = draw->state;
    for (size_t i = 0, first = 0; i < state->piece_count; first += state->pieces[i++].steps * GB_BLOCK)
        if (state->pieces[i].stops)
            GB_VECTOR(gb_block_scale, state->pieces[i].running, state->pieces[i].steps, values + first);
}

/* Speed alone does not tell the power: a farm's turbines feel different winds, and a storm stops some. */
static void fill_power(const gb_power_draw *draw, double *power_mw) {
    const site_state *state = draw->state;
    const gb_site *site = state->site;
    if (!site->spread_out) {
        GB_VECTOR(gb_block_cap, site->smoothed.stop_speed, draw->timing->steps, draw->speed, power_mw);
        gb_curve_apply(draw->curve, power_mw, draw->timing->steps * GB_BLOCK, power_mw);
    }
    for (size_t i = 0, first = 0; site->spread_out && i < state->piece_count;
         first += state->pieces[i++].steps * GB_BLOCK)
        GB_VECTOR(gb_block_smoothed_power, &site->smoothed, state->pieces[i].levels, state->pieces[i].steps,
                  draw->speed + first, power_mw + first);
    scale_by_running(draw, power_mw);
}

static void pack_site(gb_pack *pack, gb_wind *wind, const gb_timing *timing) {
    (void)timing;
    gb_site *site = GB_PACK_NESTED(pack, wind->site, 1);
    GB_PACK_ARRAY(pack, site->frames.amplitudes, GB_SITE_ROWS * (site->frames.steps / 2));
    GB_PACK_ARRAY(pack, site->smoothed.power_mw, (size_t)GB_SMOOTHED_LEVELS * GB_SMOOTHED_POINTS);
}

/* Five blocks of a frame of gusts, and the table of its harmonics. */
static double state_bytes(const gb_wind *wind) {
    return (double)wind->site->frames.steps * (5 * GB_BLOCK + GB_SITE_ROWS / 2.0) * sizeof(double);
}

static bool is_steady(const gb_wind *wind, size_t set, double mean_speed) {
    return wind->sets[set].turbulence * mean_speed == 0 && wind->site->climate.rows->slow_std == 0;
}

static void find_yield(const gb_wind *wind, size_t set, gb_yield *yield) {
    for (size_t i = 0; i < GB_YIELD_POINTS; i++) {
        const double mean_speed = yield->mean_speed[i] = (double)i / wind->site->smoothed.points_per_speed;
        yield->power_mw[i] =
            gb_site_mean_power_mw(wind->site, climate_at(wind, set, mean_speed), mean_speed) *
            (1 - wind->outages.down_share);
    }
}

const gb_power_source gb_site_source = {.by_intensity = true,
                                        .hourly = true,
                                        .continuous = true,
                                        .create_state = create_state,
                                        .fill_speed = fill_speed,
                                        .fill_power = fill_power,
                                        .scale_by_running = scale_by_running,
                                        .pack = pack_site,
                                        .state_bytes = state_bytes,
                                        .is_steady = is_steady,
                                        .find_yield = find_yield};

#include "signal/site/site_sampler.h"

#include "base/numbers.h"
#include "base/portable_math.h"
#include "signal/site/site_gusts.h"
#include "signal/site/site_simd.h"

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

struct gb_site_sampler {
    const gb_wind *wind;
    const gb_timing *timing;
    size_t block;
    const double *drawn_speed;
    gb_site_gusts *gusts;
    gb_hour_normals *normals; /* [hour] */
    bool *waves_drawn;        /* [hour] */
    size_t hours, hours_scored;
    set_memory *sets;
    power_piece *pieces; /* of the last period that was sampled */
    size_t piece_count;
};

gb_status gb_site_sampler_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                 gb_site_sampler **sampler, gb_error *error) {
    gb_site_sampler *made;
    GB_NEW(arena, made, 1, error);
    *made = (gb_site_sampler){.wind = wind, .timing = timing, .hours = gb_timing_hours(timing) + 2};
    GB_NEW(arena, made->normals, made->hours, error);
    GB_NEW(arena, made->waves_drawn, made->hours, error);
    GB_NEW(arena, made->sets, wind->set_count, error);
    GB_NEW(arena, made->pieces, (size_t)(gb_timing_period_h(timing) * GB_HOUR_RECORDS) + 3, error);
    for (size_t i = 0; i < wind->set_count * HELD; i++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            made->sets[i / HELD].climates[i % HELD].mean_speed[lane] = NAN;
    *sampler = made;
    return gb_site_gusts_create(arena, wind, timing, &made->gusts, error);
}

void gb_site_sampler_start(gb_site_sampler *sampler, size_t block, const double *drawn_speed) {
    sampler->block = block;
    sampler->drawn_speed = drawn_speed;
    sampler->hours_scored = 0;
    memset(sampler->waves_drawn, 0, sampler->hours * sizeof *sampler->waves_drawn);
    for (set_memory *set = sampler->sets; set < sampler->sets + sampler->wind->set_count; set++)
        for (size_t i = 0; i < HELD; i++)
            set->hour = set->unjoined_hour[i] = set->climate_period[i] = SIZE_MAX;
    gb_site_gusts_start(sampler->gusts, block, drawn_speed);
}

static gb_random stream_of(const gb_site_sampler *sampler, gb_draw draw, size_t hour) {
    return gb_random_start(sampler->wind->seed, sampler->wind->stream, draw, sampler->block * GB_BLOCK, hour);
}

static void persist(double kept, const double *earlier, double *score) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        score[lane] = kept * earlier[lane] + sqrt(1 - kept * kept) * score[lane];
}

static const gb_hour_normals *scores_of(gb_site_sampler *sampler, size_t hour) {
    for (; sampler->hours_scored <= hour; sampler->hours_scored++) {
        gb_hour_normals *next = &sampler->normals[sampler->hours_scored];
        gb_block_row fresh[4];
        GB_VECTOR(gb_block_normals, stream_of(sampler, GB_DRAW_HOUR_SIZES, sampler->hours_scored), 4,
                  (double *)fresh);
        memcpy(next->score, fresh[0], sizeof next->score);
        memcpy(next->slow_score, fresh[1], sizeof next->slow_score);
        if (sampler->hours_scored) {
            persist(TURBULENCE_PERSISTENCE, next[-1].score, next->score);
            persist(SLOW_PERSISTENCE, next[-1].slow_score, next->slow_score);
        }
    }
    return &sampler->normals[hour];
}

static double mean_speed_of(const gb_site_sampler *sampler, size_t set, size_t period, size_t lane) {
    const double drawn_speed = sampler->drawn_speed[period * GB_BLOCK + lane];
    const gb_wind_set *of = &sampler->wind->sets[set];
    return gb_clamp(gb_wind_mapped_speed(sampler->wind, of, drawn_speed) + of->speed_shift, 0, INFINITY);
}

static void look_up(const gb_wind *wind, size_t set, double mean_speed, size_t lane, gb_block_climate *of) {
    const gb_climate climate = gb_wind_climate(wind, set, mean_speed);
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
static const gb_block_climate *climate_of(gb_site_sampler *sampler, size_t set, size_t period) {
    set_memory *held = &sampler->sets[set];
    gb_block_climate *climate = &held->climates[period % HELD];
    for (size_t lane = 0; lane < GB_BLOCK && held->climate_period[period % HELD] != period; lane++) {
        const double mean_speed = mean_speed_of(sampler, set, period, lane);
        if (mean_speed != climate->mean_speed[lane])
            look_up(sampler->wind, set, mean_speed, lane, climate);
    }
    held->climate_period[period % HELD] = period;
    return climate;
}

static const gb_hour_waves *unjoined_of(gb_site_sampler *sampler, size_t set, size_t hour) {
    set_memory *held = &sampler->sets[set];
    if (held->unjoined_hour[hour % HELD] == hour)
        return &held->unjoined[hour % HELD];
    held->unjoined_hour[hour % HELD] = hour;
    if (!sampler->waves_drawn[hour])
        GB_VECTOR(gb_block_normals, stream_of(sampler, GB_DRAW_SLOW_WAVES, hour), GB_WAVES,
                  (double *)sampler->normals[hour].waves);
    sampler->waves_drawn[hour] = true;
    const double middle = ((double)hour - 0.5) / gb_timing_period_h(sampler->timing);
    const size_t period = (size_t)gb_clamp(middle, 0, (double)sampler->timing->periods - 1);
    GB_VECTOR(gb_hour_waves_size, &sampler->wind->site->spectrum, climate_of(sampler, set, period),
              scores_of(sampler, hour), &held->unjoined[hour % HELD]);
    return &held->unjoined[hour % HELD];
}

/* [row of the shapes][GB_BLOCK]. */
static const double *waves_of(gb_site_sampler *sampler, size_t set, size_t hour) {
    set_memory *held = &sampler->sets[set];
    if (held->hour != hour) {
        const gb_hour_waves *before = unjoined_of(sampler, set, hour - 1);
        const gb_hour_waves *own = unjoined_of(sampler, set, hour);
        const gb_hour_waves *after = unjoined_of(sampler, set, hour + 1);
        gb_block_row amplitudes[GB_WAVE_SHAPES];
        memcpy(amplitudes, own->amplitudes, sizeof own->amplitudes);
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            amplitudes[GB_WAVES][lane] = (before->end[lane] - own->start[lane]) / 2;
            amplitudes[GB_WAVES + 1][lane] = (after->start[lane] - own->end[lane]) / 2;
        }
        GB_VECTOR(gb_waves_sum, &sampler->wind->site->spectrum.waves, (double *)amplitudes,
                  (double *)held->waves);
        held->hour = hour;
    }
    return (const double *)held->waves;
}

static void join_means(const gb_site_sampler *sampler, size_t set, size_t neighbour,
                       const gb_site_stretch *stretch, gb_mean_join *join) {
    const bool of_power = sampler->wind->sets[set].power_map.points;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double change = mean_speed_of(sampler, set, neighbour, lane) - stretch->mean_speed[lane];
        const double haste = of_power ? fmax(change * change / (GENTLE_SPEED * GENTLE_SPEED), 1) : 1;
        const double reach_s = fmin(JOIN_S / haste, stretch->period_s);
        /* Over fewer steps the parabola would not sum to 0. */
        join->offset[lane] = reach_s < 4 * stretch->step_s ? 0 : change / 2;
        join->per_s[lane] = 1 / reach_s;
    }
}

/* For the stretch that holds `step`, which counts on through the periods. */
static void size_gusts(gb_site_sampler *sampler, size_t set, size_t step, gb_site_stretch *stretch,
                       gb_gust_sizes *sizes) {
    const gb_block_climate *climate = climate_of(sampler, set, step / sampler->timing->steps);
    GB_VECTOR(gb_gusts_size, &sampler->wind->site->spectrum, climate,
              scores_of(sampler, gb_timing_hour_of(sampler->timing, step) + 1), sizes);
    memcpy(stretch->earlier_gust_std, step ? stretch->gust_std : sizes->gust_std, sizeof stretch->gust_std);
    memcpy(stretch->gust_std, sizes->gust_std, sizeof stretch->gust_std);
    memcpy(stretch->mean_speed, climate->mean_speed, sizeof stretch->mean_speed);
    memcpy(stretch->growth_per_speed, climate->growth_per_speed, sizeof stretch->growth_per_speed);
}

static void add_pieces(gb_site_sampler *sampler, const gb_site_stretch *stretch, const gb_gust_sizes *sizes) {
    const gb_site *site = sampler->wind->site;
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
        power_piece *piece = &sampler->pieces[sampler->piece_count++];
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

void gb_site_sample(gb_site_sampler *sampler, size_t set, size_t period, double *speed) {
    const gb_timing *timing = sampler->timing;
    const double *gust = gb_site_gusts_of(sampler->gusts, period);
    const size_t first = period * timing->steps;
    gb_site_stretch stretch = {.step_s = timing->step_s, .period_s = timing->step_s * (double)timing->steps};
    gb_gust_sizes sizes;
    if (first)
        size_gusts(sampler, set, first - 1, &stretch, &sizes);
    sampler->piece_count = 0;
    for (size_t step = 0; step < timing->steps; step += stretch.steps) {
        const size_t hour = gb_timing_hour_of(timing, first + step);
        size_gusts(sampler, set, first + step, &stretch, &sizes);
        if (period)
            join_means(sampler, set, period - 1, &stretch, &stretch.start);
        if (period + 1 < timing->periods)
            join_means(sampler, set, period + 1, &stretch, &stretch.end);
        stretch.steps = gb_timing_steps_in_hour(timing, first + step, timing->steps - step);
        stretch.into_period_s = ((double)step + 0.5) * timing->step_s;
        stretch.into_hour_s = ((double)(first + step) + 0.5) * timing->step_s - (double)hour * GB_WAVE_HOUR_S;
        stretch.waves = waves_of(sampler, set, hour + 1);
        GB_VECTOR(gb_stretch_speeds, &stretch, gust + step * GB_BLOCK, speed + step * GB_BLOCK);
        add_pieces(sampler, &stretch, &sizes);
    }
}

void gb_site_power(const gb_site_sampler *sampler, const gb_curve *curve, double *values) {
    const gb_site *site = sampler->wind->site;
    if (!site->spread_out) {
        GB_VECTOR(gb_block_cap, site->smoothed.stop_speed, sampler->timing->steps, values);
        gb_curve_apply(curve, values, sampler->timing->steps * GB_BLOCK, values);
    }
    for (const power_piece *piece = sampler->pieces; piece < sampler->pieces + sampler->piece_count;
         piece++) {
        if (site->spread_out)
            GB_VECTOR(gb_block_smoothed_power, &site->smoothed, piece->levels, piece->steps, values);
        if (piece->stops)
            GB_VECTOR(gb_block_scale, piece->running, piece->steps, values);
        values += piece->steps * GB_BLOCK;
    }
}

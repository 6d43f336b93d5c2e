#include "signal/source/sampler.h"

#include "base/numbers.h"
#include "signal/site/site_simd.h"
#include "signal/source/pool.h"
#include "signal/source/readings.h"
#include "signal/wind/scores.h"

const gb_power_source *gb_wind_source(const gb_wind *wind) {
    static const gb_power_source *const sources[] = {[GB_FROM_SPECTRUM] = &gb_spectral_source,
                                                     [GB_FROM_SITE] = &gb_site_source,
                                                     [GB_FROM_LEARNED_MODEL] = &gb_learned_source,
                                                     [GB_FROM_RECORDED_WIND] = &gb_recorded_wind_source,
                                                     [GB_FROM_RECORDED_POWER] = &gb_recorded_power_source,
                                                     [GB_FROM_GIVEN_POWER] = &gb_given_power_source,
                                                     [GB_FROM_POOL] = &gb_pool_source,
                                                     [GB_FROM_POOL_WITH_RECORDINGS] =
                                                         &gb_recorded_pool_source};
    return sources[wind->source];
}

gb_timing gb_wind_meter_timing(const gb_wind *wind, const gb_timing *timing) {
    const bool continuous = gb_wind_source(wind)->continuous || wind->of_continuous;
    const size_t per_reading = continuous ? gb_meter_steps_per_reading(timing->step_s) : 1;
    return (gb_timing){timing->step_s / (double)per_reading, timing->steps * per_reading, timing->intervals,
                       timing->periods};
}

struct gb_power_sampler {
    const gb_power_source *source;
    gb_power_draw draw;
    size_t steps;         /* that are asked for */
    gb_timing meter;      /* that are drawn */
    double *metered;      /* [meter's step][GB_BLOCK]; NULL where every step is a reading */
    double *median_speed; /* [period] */
    gb_outage_history outages[GB_BLOCK];
    double *fault_scores, *event_levels; /* [hour][GB_BLOCK]; NULL unless they are stratified */
    size_t drawn_block, outage_block;    /* whose mean speeds and outages are held; SIZE_MAX for none */
    bool scores_taken;                   /* since the last draw */
};

static void take_scores(gb_power_sampler *sampler, size_t block, const double *scores) {
    const gb_power_draw *draw = &sampler->draw;
    sampler->drawn_block = block;
    sampler->scores_taken = true;
    for (size_t i = 0; i < draw->timing->periods * GB_BLOCK; i++)
        draw->drawn_speed[i] = gb_speed_law_at(&draw->wind->mean_speed[i / GB_BLOCK], scores[i]);
}

static const gb_sampler_calls calls = {gb_power_sampler_create, take_scores, gb_power_sampler_draw,
                                       gb_power_sampler_lift};

gb_status gb_power_sampler_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                  const gb_curve *curve, gb_power_sampler **sampler, gb_error *error) {
    gb_power_sampler *made;
    GB_NEW(arena, made, 1, error);
    *made =
        (gb_power_sampler){gb_wind_source(wind),
                           .draw = {.wind = wind, .timing = &made->meter, .curve = curve, .sampler = &calls},
                           .drawn_block = SIZE_MAX, .outage_block = SIZE_MAX};
    made->steps = timing->steps;
    made->meter = gb_wind_meter_timing(wind, timing);
    GB_NEW(arena, made->draw.speed, made->meter.steps * GB_BLOCK, error);
    if (made->meter.steps > made->steps)
        GB_NEW(arena, made->metered, made->meter.steps * GB_BLOCK, error);
    if (wind->mean_speed) {
        GB_NEW(arena, made->draw.drawn_speed, timing->periods * GB_BLOCK, error);
        GB_NEW(arena, made->median_speed, timing->periods, error);
        for (size_t period = 0; period < timing->periods; period++)
            made->median_speed[period] = gb_speed_law_at(&wind->mean_speed[period], 0);
    }
    if (wind->replicates)
        GB_TRY(gb_strata_prepare(error));
    if (wind->replicates && wind->outages.down_share > 0) {
        GB_NEW(arena, made->fault_scores, gb_timing_hours(timing) * GB_BLOCK, error);
        GB_NEW(arena, made->event_levels, gb_timing_hours(timing) * GB_BLOCK, error);
    }
    *sampler = made;
    return made->source->create_state ? made->source->create_state(arena, &made->draw, error) : GB_OK;
}

static void draw_mean_speeds(gb_power_sampler *sampler) {
    const gb_power_draw *draw = &sampler->draw;
    gb_wind_draw_scores(draw->wind, draw->timing, sampler->source->hourly, draw->at.block, draw->drawn_speed);
    take_scores(sampler, draw->at.block, draw->drawn_speed);
}

static void take_past_speeds(gb_power_sampler *sampler) {
    const gb_power_draw *draw = &sampler->draw;
    const size_t periods = draw->timing->periods;
    sampler->drawn_block = draw->at.block;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const size_t day = (draw->at.block * GB_BLOCK + lane) % draw->wind->past_days;
        for (size_t period = 0; period < periods; period++)
            draw->drawn_speed[period * GB_BLOCK + lane] = draw->wind->past_speed[day * periods + period];
    }
}

/* The other periods of the day lie as far from the given means as their medians lie from this period's. */
static void take_mean_speeds(gb_power_sampler *sampler, const double *mean_speed) {
    const gb_power_draw *draw = &sampler->draw;
    const double *median = sampler->median_speed;
    sampler->drawn_block = SIZE_MAX;
    for (size_t period = 0; period < draw->timing->periods; period++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            draw->drawn_speed[period * GB_BLOCK + lane] =
                mean_speed[lane] + (median[period] - median[draw->at.period]);
}

static void start_outages(gb_power_sampler *sampler) {
    const gb_strata strata = gb_strata_of(&sampler->draw);
    const size_t hours = gb_timing_hours(strata.timing);
    sampler->outage_block = strata.block;
    if (sampler->fault_scores) {
        gb_strata_process(strata, GB_STRATA_FAULTS, GB_FAULT_PERSISTENCE, hours, sampler->fault_scores);
        gb_strata_levels(strata, GB_STRATA_EVENTS, 0, hours, sampler->event_levels);
    }
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        sampler->outages[lane] = (gb_outage_history){
            gb_random_start(strata.wind->seed, strata.wind->stream, GB_DRAW_OUTAGES,
                            strata.block * GB_BLOCK + lane, 0),
            sampler->fault_scores ? sampler->fault_scores + lane : NULL,
            sampler->fault_scores ? sampler->event_levels + lane : NULL, .stride = GB_BLOCK};
}

static void apply_outages(gb_power_sampler *sampler, double *power_mw) {
    const gb_wind *wind = sampler->draw.wind;
    const gb_timing *timing = sampler->draw.timing;
    const size_t first = sampler->draw.at.period * timing->steps;
    if (sampler->outage_block != sampler->draw.at.block ||
        sampler->outages->hours > gb_timing_hour_of(timing, first) + 1)
        start_outages(sampler);
    for (size_t step = 0, count; step < timing->steps; step += count) {
        double ready[GB_BLOCK];
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            ready[lane] = gb_outages_ready_share(&wind->outages, &sampler->outages[lane],
                                                 gb_timing_hour_of(timing, first + step));
        count = gb_timing_steps_in_hour(timing, first + step, timing->steps - step);
        GB_VECTOR(gb_block_scale, ready, count, power_mw + step * GB_BLOCK);
    }
}

static void fill_power(gb_power_sampler *sampler, double *power_mw) {
    const gb_power_draw *draw = &sampler->draw;
    if (sampler->source->fill_power)
        sampler->source->fill_power(draw, power_mw);
    else
        gb_curve_apply(draw->curve, draw->speed, draw->timing->steps * GB_BLOCK, power_mw);
    if (draw->wind->outages.down_share > 0)
        apply_outages(sampler, power_mw);
}

/* 1 where every turbine runs. */
static void fill_running(gb_power_sampler *sampler, double *running) {
    for (size_t i = 0; i < sampler->meter.steps * GB_BLOCK; i++)
        running[i] = 1;
    if (sampler->source->scale_by_running)
        sampler->source->scale_by_running(&sampler->draw, running);
    if (sampler->draw.wind->outages.down_share > 0)
        apply_outages(sampler, running);
}

static void take_readings(const gb_power_sampler *sampler, const double *metered, double *readings) {
    if (sampler->metered)
        gb_block_take_readings(metered, sampler->steps, sampler->meter.steps / sampler->steps, readings);
}

gb_status gb_power_sampler_draw(gb_power_sampler *sampler, gb_block_place at, const double *mean_speed,
                                double *power_mw, gb_error *error) {
    gb_power_draw *draw = &sampler->draw;
    draw->at = at;
    draw->redrawn = draw->drawn_speed && (mean_speed || sampler->drawn_block != at.block);
    if (draw->redrawn && mean_speed)
        take_mean_speeds(sampler, mean_speed);
    else if (draw->redrawn)
        (draw->wind->past_days ? take_past_speeds : draw_mean_speeds)(sampler);
    draw->redrawn |= sampler->scores_taken;
    sampler->scores_taken = false;
    if (sampler->source->fill_speed)
        GB_TRY(sampler->source->fill_speed(draw, error));
    if (power_mw) {
        fill_power(sampler, sampler->metered ? sampler->metered : power_mw);
        take_readings(sampler, sampler->metered, power_mw);
    }
    take_readings(sampler, draw->speed, draw->speed);
    return GB_OK;
}

bool gb_power_sampler_lift(gb_power_sampler *sampler, double floor_mw, const double *power_mw,
                           double *lifted_mw, double *freed_mw) {
    const gb_timing *timing = sampler->draw.timing;
    const bool has_outages = sampler->draw.wind->outages.down_share > 0;
    if (floor_mw == 0 || !(has_outages || sampler->source->scale_by_running))
        return false;
    double *running = lifted_mw;
    fill_running(sampler, sampler->metered ? sampler->metered : running);
    take_readings(sampler, sampler->metered, running);
    const size_t steps = sampler->steps / timing->intervals;
    for (size_t interval = 0, i = 0; interval < timing->intervals; interval++) {
        double sum_mw[GB_BLOCK] = {0};
        for (size_t step = 0; step < steps; step++)
            for (size_t lane = 0; lane < GB_BLOCK; lane++, i++) {
                const double added_mw = floor_mw * (1 - running[i]);
                sum_mw[lane] += added_mw;
                lifted_mw[i] = power_mw[i] + added_mw;
            }
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            freed_mw[interval * GB_BLOCK + lane] = sum_mw[lane] / (double)steps;
    }
    return true;
}

const double *gb_power_sampler_speed(const gb_power_sampler *sampler) {
    return sampler->draw.speed;
}

double gb_wind_independent_signals(const gb_wind *wind, const gb_timing *timing, size_t set, double signals) {
    const gb_power_source *source = gb_wind_source(wind);
    bool equal = source->is_steady && wind->outages.down_share == 0;
    for (size_t period = 0; equal && period < timing->periods; period++) {
        const double highest = gb_speed_law_at(&wind->mean_speed[period], 9);
        equal = gb_speed_law_at(&wind->mean_speed[period], -9) == highest &&
                source->is_steady(wind, set, highest);
    }
    if (wind->past_days && !equal)
        return fmin(signals, (double)wind->past_days);
    return equal ? INFINITY : signals / fmax(wind->sets[set].persistence, 1);
}

#include "signal/wind/wind.h"

#include <assert.h>
#include <stdbool.h>

#include "base/numbers.h"
#include "signal/site/site_sampler.h"
#include "signal/site/site_simd.h"
#include "signal/wind/turbulence_simd.h"

/* Which block a buffer holds. */
typedef struct {
    bool filled;
    size_t set, period, block;
} buffer_label;

struct gb_wind_sampler {
    const gb_wind *wind;
    const gb_timing *timing;
    double *mean_speed; /* [period][GB_BLOCK] */
    gb_turbulence turbulence;
    double gust_mean_speed[GB_BLOCK]; /* these shape the spectrum */
    double *deviations;               /* [step], of one learned signal */
    double *speed;                    /* [step][GB_BLOCK], for those who take one signal at a time */
    double *power_mw;                 /* the same */
    gb_site_sampler *site;
    double *median_speed; /* [period], for the site */
    gb_outage_history outages[GB_BLOCK];
    buffer_label mean_speed_label, gust_label, speed_label, power_label, outage_label;
    buffer_label last; /* the block that was sampled last */
};

/* True if the buffer must be filled anew. */
static bool relabel(buffer_label *label, size_t set, size_t period, size_t block) {
    const bool stale =
        !label->filled || label->set != set || label->period != period || label->block != block;
    *label = (buffer_label){true, set, period, block};
    return stale;
}

static gb_status prepare_turbulence(gb_arena *arena, gb_wind_sampler *sampler, gb_error *error) {
    const size_t steps = sampler->timing->steps;
    GB_TRY(gb_turbulence_create(arena, steps, &sampler->turbulence, error));
    sampler->turbulence.spectrum = sampler->wind->spectrum;
    sampler->turbulence.length_per_period =
        sampler->wind->length_scale_m / (sampler->timing->step_s * (double)steps);
    sampler->gust_mean_speed[0] = NAN;
    return GB_OK;
}

static gb_status prepare_site(gb_arena *arena, gb_wind_sampler *sampler, gb_error *error) {
    const gb_speed_law *laws = sampler->wind->mean_speed;
    GB_NEW(arena, sampler->median_speed, sampler->timing->periods, error);
    for (size_t period = 0; laws && period < sampler->timing->periods; period++)
        sampler->median_speed[period] = gb_speed_law_at(&laws[period], 0);
    return gb_site_sampler_create(arena, sampler->wind, sampler->timing, &sampler->site, error);
}

gb_status gb_wind_sampler_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                 gb_wind_sampler **sampler, gb_error *error) {
    gb_wind_sampler *made;
    GB_NEW(arena, made, 1, error);
    made->wind = wind;
    made->timing = timing;
    GB_NEW(arena, made->mean_speed, timing->periods * GB_BLOCK, error);
    GB_NEW(arena, made->deviations, timing->steps, error);
    GB_NEW(arena, made->speed, timing->steps * GB_BLOCK, error);
    GB_NEW(arena, made->power_mw, timing->steps * GB_BLOCK, error);
    *sampler = made;
    if (wind->site)
        return prepare_site(arena, made, error);
    return wind->kind == GB_WIND_SPECTRAL ? prepare_turbulence(arena, made, error) : GB_OK;
}

/* What changes within an hour is the site's slow wind, so there the periods of an hour share their score. */
static bool keeps_score(const gb_wind_sampler *sampler, size_t period) {
    const gb_timing *timing = sampler->timing;
    return sampler->site && period &&
           gb_timing_hour_of(timing, period * timing->steps) ==
               gb_timing_hour_of(timing, (period - 1) * timing->steps);
}

/* The normal scores of a day follow a first-order autoregression: a Gaussian copula of the periods' laws. */
static void draw_mean_speeds(gb_wind_sampler *sampler, size_t block) {
    const gb_wind *wind = sampler->wind;
    const double kept = wind->period_correlation;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        gb_random random =
            gb_random_start(wind->seed, wind->stream, GB_DRAW_MEAN_SPEED, block * GB_BLOCK + lane, 0);
        double score = 0;
        for (size_t period = 0; period < sampler->timing->periods; period++) {
            if (!keeps_score(sampler, period)) {
                const double fresh = gb_random_normal(&random);
                score = period ? kept * score + sqrt(1 - kept * kept) * fresh : fresh;
            }
            sampler->mean_speed[period * GB_BLOCK + lane] = gb_speed_law_at(&wind->mean_speed[period], score);
        }
    }
}

/* The speeds that a draw from a law comes to in one set. */
typedef struct {
    double steady; /* decides what kind of gusts it has */
    double gusty;  /* and this one their size */
    double centre;
} signal_speeds;

static signal_speeds speeds_of(const gb_wind *wind, const gb_wind_set *set, double drawn_speed) {
    const double steady = gb_wind_steady_speed(wind, drawn_speed);
    const double mean = gb_wind_mapped_speed(wind, set, drawn_speed);
    return (signal_speeds){steady, wind->gusts_follow_map ? mean : steady, mean + set->speed_shift};
}

static void sample_spectral(gb_wind_sampler *sampler, const gb_wind_set *set, size_t period, size_t block,
                            const double *mean_speed, double *speed) {
    const gb_wind *wind = sampler->wind;
    bool reshape = false;
    double centre[GB_BLOCK];
    double deviation[GB_BLOCK];
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const signal_speeds speeds = speeds_of(wind, set, mean_speed[lane]);
        reshape |= sampler->gust_mean_speed[lane] != speeds.steady;
        sampler->gust_mean_speed[lane] = speeds.steady;
        centre[lane] = speeds.centre;
        deviation[lane] = set->turbulence * speeds.gusty * wind->deviation_scale;
    }
    if (reshape)
        GB_VECTOR(gb_turbulence_shape, &sampler->turbulence, sampler->gust_mean_speed);
    if (relabel(&sampler->gust_label, 0, period, block) || reshape) {
        const gb_random phases =
            gb_random_start(wind->seed, wind->stream, GB_DRAW_PHASES, block * GB_BLOCK, period);
        GB_VECTOR(gb_turbulence_draw, &sampler->turbulence, phases);
    }
    GB_VECTOR(gb_gust_scale, sampler->turbulence.gust, sampler->timing->steps, centre, deviation, speed);
}

/* Fills one lane of `speed` from a recording or the generator. */
static gb_status sample_lane(gb_wind_sampler *sampler, const gb_wind_set *set, size_t period, size_t signal,
                             const double *mean_speed, double *speed, gb_error *error) {
    const gb_wind *wind = sampler->wind;
    const size_t steps = sampler->timing->steps;
    const double *source = sampler->deviations;
    const signal_speeds speeds = speeds_of(wind, set, mean_speed ? mean_speed[signal % GB_BLOCK] : 0);
    double source_mean = 0;
    double scale = wind->deviation_scale;
    if (wind->kind == GB_WIND_LEARNED) {
        gb_random random = gb_random_start(wind->seed, wind->stream, GB_DRAW_LATENT, signal, period);
        GB_TRY(wind->generate(wind->model, set->learned_class, &random, steps, sampler->deviations, error));
    } else if (mean_speed && set->gusts.bands) {
        const size_t lender =
            gb_gust_pool_choose(&set->gusts, speeds.steady, signal % set->signals, set->signals, period);
        source = set->recorded + lender * steps;
        source_mean = set->gusts.mean_speed[lender];
        scale *= source_mean > 0 ? speeds.gusty / source_mean : 0;
    } else {
        source = set->recorded + (signal % set->signals * sampler->timing->periods + period) * steps;
        /* A recording that is used as it is keeps its bits. */
        if (mean_speed || scale != 1)
            source_mean = gb_mean(source, steps);
    }
    const double centre = mean_speed ? speeds.centre : source_mean + set->speed_shift;
    for (size_t step = 0; step < steps; step++)
        speed[step * GB_BLOCK] = centre + scale * (source[step] - source_mean);
    return GB_OK;
}

/* The other periods of the day lie as far from the given means as their medians lie from this period's. */
static void start_site_about(gb_wind_sampler *sampler, size_t period, size_t block,
                             const double *mean_speed) {
    const double *median = sampler->median_speed;
    for (size_t other = 0; other < sampler->timing->periods; other++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            sampler->mean_speed[other * GB_BLOCK + lane] =
                mean_speed[lane] + (median[other] - median[period]);
    sampler->mean_speed_label.filled = false;
    gb_site_sampler_start(sampler->site, block, sampler->mean_speed);
}

gb_status gb_wind_sample_block_about(gb_wind_sampler *sampler, size_t set, size_t period, size_t block,
                                     const double *mean_speed, double *speed, gb_error *error) {
    const gb_wind_set *wind_set = &sampler->wind->sets[set];
    relabel(&sampler->last, set, period, block);
    assert(mean_speed || sampler->wind->kind != GB_WIND_SPECTRAL);
    if (sampler->site) {
        start_site_about(sampler, period, block, mean_speed);
        gb_site_sample(sampler->site, set, period, speed);
        return GB_OK;
    }
    if (sampler->wind->kind == GB_WIND_SPECTRAL) {
        sample_spectral(sampler, wind_set, period, block, mean_speed, speed);
        return GB_OK;
    }
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        GB_TRY(
            sample_lane(sampler, wind_set, period, block * GB_BLOCK + lane, mean_speed, speed + lane, error));
    return GB_OK;
}

gb_status gb_wind_sample_block(gb_wind_sampler *sampler, size_t set, size_t period, size_t block,
                               double *speed, gb_error *error) {
    const bool drawn = sampler->wind->mean_speed;
    if (drawn && relabel(&sampler->mean_speed_label, 0, 0, block)) {
        draw_mean_speeds(sampler, block);
        if (sampler->site)
            gb_site_sampler_start(sampler->site, block, sampler->mean_speed);
    }
    if (sampler->site) {
        relabel(&sampler->last, set, period, block);
        gb_site_sample(sampler->site, set, period, speed);
        return GB_OK;
    }
    const double *mean_speed = drawn ? sampler->mean_speed + period * GB_BLOCK : NULL;
    return gb_wind_sample_block_about(sampler, set, period, block, mean_speed, speed, error);
}

static void apply_outages(gb_wind_sampler *sampler, double *power_mw) {
    const gb_wind *wind = sampler->wind;
    const gb_timing *timing = sampler->timing;
    const size_t first = sampler->last.period * timing->steps;
    const bool restart = relabel(&sampler->outage_label, 0, 0, sampler->last.block) ||
                         sampler->outages->hours > gb_timing_hour_of(timing, first) + 1;
    for (size_t lane = 0; lane < GB_BLOCK && restart; lane++)
        sampler->outages[lane] =
            (gb_outage_history){.random = gb_random_start(wind->seed, wind->stream, GB_DRAW_OUTAGES,
                                                          sampler->last.block * GB_BLOCK + lane, 0)};
    for (size_t step = 0, count; step < timing->steps; step += count) {
        double ready[GB_BLOCK];
        for (size_t lane = 0; lane < GB_BLOCK; lane++)
            ready[lane] = gb_outages_ready_share(&wind->outages, &sampler->outages[lane],
                                                 gb_timing_hour_of(timing, first + step));
        count = gb_timing_steps_in_hour(timing, first + step, timing->steps - step);
        GB_VECTOR(gb_block_scale, ready, count, power_mw + step * GB_BLOCK);
    }
}

void gb_wind_block_power(gb_wind_sampler *sampler, const gb_curve *curve, double *values) {
    const gb_wind *wind = sampler->wind;
    const size_t count = sampler->timing->steps * GB_BLOCK;
    if (sampler->site)
        gb_site_power(sampler->site, curve, values);
    else if (wind->mw_per_speed > 0) /* not through the curve, which would round a power that equals a bid */
        for (size_t i = 0; i < count; i++)
            values[i] = gb_clamp(values[i] * wind->mw_per_speed, 0, curve->rated_mw);
    else
        gb_curve_apply(curve, values, count, values);
    if (wind->outages.down_share > 0)
        apply_outages(sampler, values);
}

gb_status gb_wind_sample(gb_wind_sampler *sampler, size_t set, size_t period, size_t signal, double *speed,
                         gb_error *error) {
    if (relabel(&sampler->speed_label, set, period, signal / GB_BLOCK)) {
        sampler->speed_label.filled = false;
        GB_TRY(gb_wind_sample_block(sampler, set, period, signal / GB_BLOCK, sampler->speed, error));
        sampler->speed_label.filled = true;
    }
    for (size_t step = 0; step < sampler->timing->steps; step++)
        speed[step] = sampler->speed[step * GB_BLOCK + signal % GB_BLOCK];
    return GB_OK;
}

void gb_wind_signal_power(gb_wind_sampler *sampler, const gb_curve *curve, size_t signal, double *power_mw) {
    const buffer_label *held = &sampler->speed_label;
    if (relabel(&sampler->power_label, held->set, held->period, held->block)) {
        memcpy(sampler->power_mw, sampler->speed, sampler->timing->steps * GB_BLOCK * sizeof *power_mw);
        gb_wind_block_power(sampler, curve, sampler->power_mw);
    }
    for (size_t step = 0; step < sampler->timing->steps; step++)
        power_mw[step] = sampler->power_mw[step * GB_BLOCK + signal % GB_BLOCK];
}

double gb_wind_independent_signals(const gb_wind *wind, const gb_timing *timing, size_t set, double signals) {
    bool equal = wind->kind == GB_WIND_SPECTRAL && wind->outages.down_share == 0 &&
                 (!wind->site || wind->site->climate.rows->slow_std == 0);
    for (size_t period = 0; equal && period < timing->periods; period++) {
        const double highest = gb_speed_law_at(&wind->mean_speed[period], 9);
        equal = gb_speed_law_at(&wind->mean_speed[period], -9) == highest &&
                wind->sets[set].turbulence * highest == 0;
    }
    return equal ? INFINITY : signals / fmax(wind->sets[set].persistence, 1);
}

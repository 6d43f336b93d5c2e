#include "bid/draw.h"

#include <math.h>

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"

/* `mean_speed` is [path], padded to whole blocks; NULL leaves the means to the wind. */
static gb_status draw_paths(gb_arena *arena, const gb_draw_source *source, size_t period,
                            const double *mean_speed, gb_bid_sample *sample, gb_error *error) {
    const size_t steps = source->timing->steps;
    gb_power_sampler *sampler = NULL;
    double *block_mw = NULL;
    double *power_mw = NULL;
    GB_TRY(gb_power_sampler_create(arena, source->wind, source->timing, source->curve, &sampler, error));
    GB_NEW(arena, block_mw, steps * GB_BLOCK, error);
    const size_t intervals = source->timing->intervals;
    double *lifted_mw = NULL, *block_freed_mw = NULL, *freed_mw = NULL;
    if (source->floor_mw > 0) {
        GB_NEW(arena, lifted_mw, steps * GB_BLOCK, error);
        GB_NEW(arena, block_freed_mw, intervals * GB_BLOCK, error);
        GB_NEW(arena, freed_mw, sample->paths * intervals, error);
    }
    GB_NEW(arena, power_mw, sample->paths * steps, error);
    for (size_t first = 0; first < sample->paths; first += GB_BLOCK) {
        const gb_block_place at = {source->set, period, first / GB_BLOCK};
        GB_TRY(gb_power_sampler_draw(sampler, at, mean_speed ? mean_speed + first : NULL, block_mw, error));
        const bool lifted =
            freed_mw && gb_power_sampler_lift(sampler, source->floor_mw, block_mw, lifted_mw, block_freed_mw);
        for (size_t path = first; path < gb_size_min(first + GB_BLOCK, sample->paths); path++) {
            gb_block_copy_lane(lifted ? lifted_mw : block_mw, steps, path - first, power_mw + path * steps);
            if (lifted)
                gb_block_copy_lane(block_freed_mw, intervals, path - first, freed_mw + path * intervals);
        }
        sample->freed_mw = lifted ? freed_mw : NULL;
    }
    sample->points = steps;
    sample->power_mw = power_mw;
    return GB_OK;
}

gb_status gb_draw_independent(gb_arena *arena, const gb_draw_source *source, size_t period,
                              gb_bid_sample *sample, gb_error *error) {
    *sample = (gb_bid_sample){.paths = source->wind->sets[source->set].signals,
                              .in_time = gb_wind_in_time(source->wind)};
    return draw_paths(arena, source, period, NULL, sample, error);
}

static size_t whole_recordings(const gb_draw_source *source, size_t signals) {
    const size_t recorded = source->wind->sets[source->set].signals;
    return gb_wind_source(source->wind)->recorded ? gb_pieces(signals, recorded) * recorded : signals;
}

/* Scenarios keep their exact probabilities, unless there are too many to give each a path. */
static bool keeps_scenarios(const gb_speed_law *law, size_t paths) {
    return law->kind == GB_SPEED_DISCRETE && law->points <= paths;
}

static double scenario_probability(const gb_speed_law *law, size_t scenario) {
    return law->cumulative[scenario] - (scenario ? law->cumulative[scenario - 1] : 0);
}

static size_t scenario_paths(const gb_speed_law *law, size_t scenario, size_t paths) {
    return (size_t)fmax(round(scenario_probability(law, scenario) * (double)paths), 1);
}

size_t gb_draw_stratified_paths(const gb_draw_source *source, size_t period, size_t signals) {
    if (!source->wind->mean_speed)
        return source->wind->sets[source->set].signals;
    const gb_speed_law *law = &source->wind->mean_speed[period];
    const size_t wanted = whole_recordings(source, signals);
    if (!keeps_scenarios(law, wanted))
        return wanted;
    size_t paths = 0;
    for (size_t scenario = 0; scenario < law->points; scenario++)
        paths += scenario_paths(law, scenario, wanted);
    return paths;
}

static bool coprime(size_t a, size_t b) {
    while (b) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

/* Strides of this length visit every path once and scatter neighbouring speeds, so that a recording's
 * seasons do not line up with them. */
static size_t golden_stride(size_t paths) {
    size_t stride = (size_t)(0.6180339887 * (double)paths);
    while (!coprime(stride, paths))
        stride++;
    return stride;
}

gb_status gb_draw_stratified(gb_arena *arena, const gb_draw_source *source, size_t period, size_t signals,
                             gb_bid_sample *sample, gb_error *error) {
    if (!source->wind->mean_speed) {
        gb_wind wind = *source->wind;
        gb_draw_source own_means = *source;
        wind.stratified = true;
        own_means.wind = &wind;
        return gb_draw_independent(arena, &own_means, period, sample, error);
    }
    const gb_speed_law *law = &source->wind->mean_speed[period];
    const size_t wanted = whole_recordings(source, signals);
    const size_t paths = gb_draw_stratified_paths(source, period, signals);
    const size_t stride = golden_stride(paths);
    double *mean_speed = NULL;
    double *probability = NULL;
    GB_NEW(arena, mean_speed, paths + GB_BLOCK, error);
    if (keeps_scenarios(law, wanted)) {
        GB_NEW(arena, probability, paths, error);
        for (size_t scenario = 0, path = 0; scenario < law->points; scenario++) {
            const size_t count = scenario_paths(law, scenario, wanted);
            for (size_t i = 0; i < count; i++, path = (path + stride) % paths) {
                mean_speed[path] = law->speed[scenario];
                probability[path] = scenario_probability(law, scenario) / (double)count;
            }
        }
    } else {
        for (size_t i = 0, path = 0; i < paths; i++, path = (path + stride) % paths)
            mean_speed[path] =
                gb_speed_law_at(law, gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / (double)paths));
    }
    *sample = (gb_bid_sample){.paths = paths, .probability = probability};
    return draw_paths(arena, source, period, mean_speed, sample, error);
}

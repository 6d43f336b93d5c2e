#include "bid/draw.h"

#include <math.h>

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"

gb_status gb_block_drawer_start(gb_arena *arena, const gb_draw_source *source, gb_block_drawer *drawer,
                                gb_error *error) {
    const gb_timing *timing = source->timing;
    *drawer = (gb_block_drawer){.source = *source};
    GB_NEW(arena, drawer->drawn_mw, timing->steps * GB_BLOCK, error);
    if (source->floor_mw > 0) {
        GB_NEW(arena, drawer->lifted_mw, timing->steps * GB_BLOCK, error);
        GB_NEW(arena, drawer->room_for_freed_mw, timing->intervals * GB_BLOCK, error);
    }
    return gb_power_sampler_create(arena, source->wind, timing, source->curve, &drawer->sampler, error);
}

gb_status gb_block_drawer_draw(gb_block_drawer *drawer, size_t period, size_t block, const double *mean_speed,
                               gb_error *error) {
    const gb_block_place at = {drawer->source.set, period, block};
    GB_TRY(gb_power_sampler_draw(drawer->sampler, at, mean_speed, drawer->drawn_mw, error));
    const bool lifted =
        drawer->lifted_mw && gb_power_sampler_lift(drawer->sampler, drawer->source.floor_mw, drawer->drawn_mw,
                                                   drawer->lifted_mw, drawer->room_for_freed_mw);
    drawer->power_mw = lifted ? drawer->lifted_mw : drawer->drawn_mw;
    drawer->freed_mw = lifted ? drawer->room_for_freed_mw : NULL;
    return GB_OK;
}

/* `mean_speed` is [path], padded to whole blocks, or NULL. */
static gb_status draw_paths(gb_arena *arena, const gb_draw_source *source, size_t period,
                            const double *mean_speed, gb_bid_sample *sample, gb_error *error) {
    const size_t steps = source->timing->steps, intervals = source->timing->intervals;
    gb_block_drawer drawer;
    double *power_mw = NULL, *freed_mw = NULL;
    GB_TRY(gb_block_drawer_start(arena, source, &drawer, error));
    if (source->floor_mw > 0)
        GB_NEW(arena, freed_mw, sample->paths * intervals, error);
    GB_NEW(arena, power_mw, sample->paths * steps, error);
    for (size_t first = 0; first < sample->paths; first += GB_BLOCK) {
        GB_TRY(gb_block_drawer_draw(&drawer, period, first / GB_BLOCK, mean_speed ? mean_speed + first : NULL,
                                    error));
        for (size_t path = first; path < gb_size_min(first + GB_BLOCK, sample->paths); path++) {
            gb_block_copy_lane(drawer.power_mw, steps, path - first, power_mw + path * steps);
            if (freed_mw && drawer.freed_mw)
                gb_block_copy_lane(drawer.freed_mw, intervals, path - first, freed_mw + path * intervals);
        }
        sample->freed_mw = drawer.freed_mw ? freed_mw : NULL;
    }
    sample->points = steps;
    sample->power_mw = power_mw;
    return GB_OK;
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
        wind.by_total = true;
        own_means.wind = &wind;
        *sample = (gb_bid_sample){.paths = wind.sets[source->set].signals};
        return draw_paths(arena, &own_means, period, NULL, sample, error);
    }
    const gb_speed_law *law = &source->wind->mean_speed[period];
    const size_t wanted = whole_recordings(source, signals);
    const size_t paths = gb_draw_stratified_paths(source, period, signals);
    /* Neighbouring signals of a replicate already spread their gusts evenly. */
    const size_t stride = source->wind->replicates ? 1 : golden_stride(paths);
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

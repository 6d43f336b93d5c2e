#include "plan/wind/in_sample.h"

#include <math.h>
#include <string.h>

#include "learn/generator.h"
#include "plan/wind/means.h"
#include "plan/wind/sets.h"
#include "plan/wind/shares.h"
#include "plan/wind/wind.h"
#include "signal/wind/wind_class.h"

/* Below this many recorded signals, a bid's risk is mostly chance. */
enum { FEW_SIGNALS = 20 };

/* The wind that is being made, which starts as a copy of the settled one. */
typedef struct {
    const gb_planner *planner;
    const gb_wind *settled;
    gb_wind *wind;
    gb_wind_set *sets;
} draft;

typedef struct {
    size_t count;
    gb_recorded_signals signals[GB_MAX_WIND_SETS];
    bool borrowed[GB_MAX_WIND_SETS]; /* from the nearest set, for want of its own */
} set_signals;

typedef struct {
    set_signals chosen;
    const double *values[GB_MAX_WIND_SETS];
} recorded_sets;

static gb_status start_draft(const gb_planner *planner, gb_stream stream, gb_wind *wind, draft *made,
                             gb_error *error) {
    *made = (draft){.planner = planner, .wind = wind};
    GB_TRY(gb_plan_unseeded_wind(planner, &made->settled, error));
    GB_NEW(planner->arena, made->sets, made->settled->set_count, error);
    *wind = *made->settled;
    wind->stream = stream;
    wind->sets = made->sets;
    for (size_t set = 0; set < wind->set_count; set++) {
        const gb_wind_set *settled = &made->settled->sets[set];
        made->sets[set] = (gb_wind_set){.name = settled->name,
                                        .turbulence = settled->turbulence,
                                        .learned_class = settled->learned_class};
    }
    return GB_OK;
}

/* The periods' median speeds, averaged. */
static gb_status typical_speed(const gb_planner *planner, const gb_wind *wind, double *speed,
                               gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    *speed = 0;
    for (size_t period = 0; period < calendar->timing.periods; period++)
        *speed += gb_wind_steady_speed(wind, gb_speed_law_at(&wind->mean_speed[period], 0)) /
                  (double)calendar->timing.periods;
    return GB_OK;
}

/* A turbulence level takes the deviations that are nearer to its own than to another level's. */
static gb_status spectral_bands(const gb_planner *planner, const gb_wind *settled, gb_set_bands *bands,
                                gb_error *error) {
    double speed = 1;
    double levels[GB_MAX_WIND_SETS];
    bands->relative =
        gb_study_given(&planner->study, "wind.in_sample.file") && gb_plan_matches_gusts(planner);
    if (!bands->relative)
        GB_TRY(typical_speed(planner, settled, &speed, error));
    for (size_t set = 0; set < settled->set_count; set++)
        levels[set] = settled->sets[set].turbulence;
    gb_sort(levels, settled->set_count);
    for (size_t set = 0; set < settled->set_count; set++) {
        bands->from[set] = set ? speed * (levels[set - 1] + levels[set]) / 2 : 0;
        bands->band[set] = gb_band_of(levels, settled->set_count, settled->sets[set].turbulence);
    }
    return GB_OK;
}

/* What wind belongs to each settled set. */
static gb_status find_bands(const gb_planner *planner, const gb_wind *settled, gb_set_bands *bands,
                            gb_error *error) {
    *bands = (gb_set_bands){.band_count = settled->set_count, .set_count = settled->set_count};
    if (gb_wind_source(settled)->by_intensity)
        return spectral_bands(planner, settled, bands, error);
    if (!gb_wind_source(settled)->recorded) {
        for (size_t set = 0; set < settled->set_count; set++) {
            bands->from[set] = ((const gb_generator *)settled->model)->class_from[set];
            bands->band[set] = set;
        }
        return GB_OK;
    }
    const gb_measured_sets *measured;
    GB_TRY(gb_plan_measured_sets(planner, &measured, error));
    *bands = measured->bands;
    return GB_OK;
}

/* Of two equally near bands, the rougher is the safer. */
static size_t nearest_filled(const gb_recorded_signals *sorted, size_t band_count, size_t band) {
    for (size_t apart = 0;; apart++) {
        if (band + apart < band_count && sorted[band + apart].count)
            return band + apart;
        if (apart <= band && sorted[band - apart].count)
            return band - apart;
    }
}

static gb_status choose_signals(const gb_planner *planner, const gb_recorded_signals *signals,
                                set_signals *chosen, gb_error *error) {
    const gb_wind *settled;
    gb_set_bands bands;
    gb_recorded_signals *sorted;
    GB_TRY(gb_plan_unseeded_wind(planner, &settled, error));
    GB_TRY(find_bands(planner, settled, &bands, error));
    GB_TRY(gb_signals_sort(planner->arena, signals, &bands, &sorted, error));
    chosen->count = bands.set_count;
    for (size_t set = 0; set < bands.set_count; set++) {
        const size_t own = sorted[bands.band[set]].count;
        chosen->signals[set] = sorted[nearest_filled(sorted, bands.band_count, bands.band[set])];
        chosen->borrowed[set] = !own;
        if (own < FEW_SIGNALS)
            GB_TRY(gb_input_log_warn(planner->log, error,
                                     "the wind set '%s' has too few in-sample signals, %zu: %s",
                                     settled->sets[set].name, own,
                                     own ? "its bids are uncertain" : "its bids use the nearest set's"));
    }
    return GB_OK;
}

/* A part, so that a sweep over prices sorts the recording once. */
static gb_status make_recorded_sets(const gb_planner *planner, void *part, gb_error *error) {
    recorded_sets *recorded = part;
    gb_recorded_signals signals;
    GB_TRY(gb_plan_in_sample_signals(planner, &signals, error));
    GB_TRY(choose_signals(planner, &signals, &recorded->chosen, error));
    for (size_t set = 0; set < recorded->chosen.count; set++)
        GB_TRY(gb_plan_signal_values(planner, &recorded->chosen.signals[set], &recorded->values[set], error));
    return GB_OK;
}

static gb_status plan_recorded_sets(const gb_planner *planner, const recorded_sets **recorded,
                                    gb_error *error) {
    GB_PLAN_ONCE(planner, make_recorded_sets, recorded, error);
}

static gb_status use_recording(const draft *made, gb_error *error) {
    const recorded_sets *recorded;
    GB_TRY(plan_recorded_sets(made->planner, &recorded, error));
    if (!gb_wind_source(made->settled)->recorded)
        made->wind->source = GB_FROM_RECORDED_WIND;
    for (size_t set = 0; set < made->wind->set_count; set++) {
        if (recorded->chosen.borrowed[set] && made->wind->stream == GB_STREAM_CALIBRATION)
            return GB_REFUSE_KEY(
                &made->planner->study, "bidding.certify", error,
                "no in-sample signal belongs to the wind set %s: record more, or use fewer sets",
                made->sets[set].name);
        made->sets[set].signals = recorded->chosen.signals[set].count;
        made->sets[set].turbulence = NAN;
        made->sets[set].recorded = recorded->values[set];
    }
    return gb_plan_recorded_gusts(made->planner, made->wind, made->sets, error);
}

/* The mean deviation, in m/s, of the gusts that the signals would lend to this mean speed. */
static gb_status lent_deviation(const gb_planner *planner, const gb_recorded_signals *signals, double speed,
                                double *deviation, gb_error *error) {
    *deviation = gb_signals_fluctuation(signals).deviation;
    if (!gb_plan_matches_gusts(planner))
        return GB_OK;
    const size_t steps = signals->recording.steps;
    const size_t count = signals->count * signals->periods;
    double *mean_speed;
    double *intensity;
    gb_gust_pool pool;
    GB_NEW(planner->arena, mean_speed, count, error);
    GB_NEW(planner->arena, intensity, count, error);
    for (size_t i = 0; i < count; i++) {
        const double *values =
            signals->recording.values + (signals->first[i / signals->periods] + i % signals->periods) * steps;
        mean_speed[i] = gb_mean(values, steps);
        intensity[i] = mean_speed[i] > 0 ? gb_deviation(values, steps) / mean_speed[i] : 0;
    }
    GB_TRY(gb_gust_pool_create(planner->arena, mean_speed, count, &pool, error));
    const size_t band = gb_gust_pool_band(&pool, speed);
    *deviation = 0;
    for (size_t i = pool.first[band]; i < pool.first[band + 1]; i++)
        *deviation += speed * intensity[pool.periods[i]] / (double)gb_gust_pool_size(&pool, band);
    return GB_OK;
}

static gb_status match_levels(const draft *made, gb_error *error) {
    const gb_planner *planner = made->planner;
    if (gb_wind_source(made->settled)->by_intensity)
        return GB_OK;
    double speed;
    set_signals chosen = {0};
    GB_TRY(typical_speed(planner, made->wind, &speed, error));
    if (gb_wind_source(made->settled)->recorded) {
        gb_recorded_signals signals;
        GB_TRY(gb_plan_own_in_sample_signals(planner, &signals, error));
        GB_TRY(choose_signals(planner, &signals, &chosen, error));
    }
    for (size_t set = 0; set < made->wind->set_count; set++) {
        double deviation;
        if (gb_wind_source(made->settled)->recorded)
            GB_TRY(lent_deviation(planner, &chosen.signals[set], speed, &deviation, error));
        else
            deviation = ((const gb_generator *)made->settled->model)->class_scale[set];
        made->sets[set].turbulence = speed > 0 ? deviation / speed : 0;
        GB_TRY(gb_input_log_note(planner->log, "wind.in_sample", error, "turbulence %.3g for %s",
                                 made->sets[set].turbulence, made->sets[set].name));
    }
    return GB_OK;
}

static gb_status use_spectrum(const draft *made, gb_error *error) {
    const gb_study *study = &made->planner->study;
    if (!gb_wind_source(made->settled)->by_intensity)
        made->wind->source = GB_FROM_SPECTRUM;
    gb_plan_spectrum(made->planner, made->wind);
    if (gb_study_is(study, "wind.in_sample.turbulence", "matched"))
        return match_levels(made, error);
    const double *levels;
    const size_t count = gb_study_numbers(study, "wind.in_sample.turbulence", &levels);
    if (count != 1 && count != made->wind->set_count)
        return GB_REFUSE_KEY(study, "wind.in_sample.turbulence", error,
                             "has %zu levels for %zu wind sets: give one, or one for each", count,
                             made->wind->set_count);
    for (size_t set = 0; set < made->wind->set_count; set++) {
        made->sets[set].turbulence = levels[set % count];
        if (isnan(levels[set % count]))
            return GB_REFUSE_KEY(study, "wind.in_sample.turbulence", error,
                                 "write `matched` alone, not in a list");
    }
    return GB_OK;
}

/* A turbulence level takes the class of its own deviation. */
static gb_status use_generator(const draft *made, gb_error *error) {
    const bool spectral = gb_wind_source(made->settled)->by_intensity;
    gb_set_bands bands;
    double speed;
    GB_TRY(find_bands(made->planner, made->settled, &bands, error));
    GB_TRY(typical_speed(made->planner, made->wind, &speed, error));
    GB_TRY(gb_plan_generator(made->planner, "wind.in_sample.model", made->wind, error));
    const gb_generator *generator = made->wind->model;
    const bool same_classes =
        !bands.relative && bands.band_count == generator->classes &&
        memcmp(bands.from, generator->class_from, bands.band_count * sizeof(double)) == 0;
    if (!spectral && !same_classes) {
        gb_text edges = {.arena = made->planner->arena};
        for (size_t i = 0; i < generator->classes; i++)
            gb_text_add(&edges, "%s%.10g", i ? ", " : "", generator->class_from[i]);
        return GB_REFUSE_KEY(&made->planner->study, "wind.in_sample.model", error,
                             "the wind sets must be the model's classes: set wind.classes to [%s]",
                             gb_text_string(&edges));
    }
    for (size_t set = 0; set < made->wind->set_count; set++) {
        made->sets[set].learned_class = spectral ? gb_band_of(generator->class_from, generator->classes,
                                                              speed * made->sets[set].turbulence)
                                                 : bands.band[set];
        made->sets[set].turbulence = NAN;
    }
    return GB_OK;
}

static gb_status make_in_sample(const gb_planner *planner, void *part, gb_error *error) {
    const gb_study *study = &planner->study;
    gb_wind *wind = part;
    const bool spectral = gb_study_given(study, "wind.in_sample.turbulence");
    const bool learned = gb_study_given(study, "wind.in_sample.model");
    if (!spectral && !learned && gb_study_given(study, "wind.in_sample"))
        GB_TRY(gb_study_require(study, "wind.in_sample.file", error));
    draft made;
    GB_TRY(start_draft(planner, GB_STREAM_IN_SAMPLE, wind, &made, error));
    GB_TRY(gb_plan_forecast_means(planner, wind, error));
    if (spectral || learned)
        GB_TRY(spectral ? use_spectrum(&made, error) : use_generator(&made, error));
    else if (gb_wind_source(wind)->recorded || gb_study_given(study, "wind.in_sample.file"))
        GB_TRY(use_recording(&made, error));
    return gb_plan_keep_forecast_power(planner, wind, made.sets, error);
}

static gb_status make_calibration(const gb_planner *planner, void *part, gb_error *error) {
    gb_wind *wind = part;
    draft made;
    GB_TRY(start_draft(planner, GB_STREAM_CALIBRATION, wind, &made, error));
    if (!gb_wind_source(wind)->recorded) {
        wind->sets = made.settled->sets;
        return GB_OK;
    }
    GB_TRY(use_recording(&made, error));
    if (!gb_study_is(&planner->study, "wind.deviations_about", "forecast"))
        return GB_OK;
    return gb_plan_keep_forecast_power(planner, wind, made.sets, error);
}

/* The number of signals comes last, so that cases which differ only in it share the rest. */
gb_status gb_plan_unseeded_wind_to_learn(const gb_planner *planner, gb_stream stream, size_t signals,
                                         gb_wind *wind, gb_error *error) {
    const void *made;
    gb_wind_set *sets;
    GB_TRY(gb_plan_once(planner, stream == GB_STREAM_IN_SAMPLE ? make_in_sample : make_calibration,
                        sizeof *wind, &made, error));
    *wind = *(const gb_wind *)made;
    GB_NEW(planner->arena, sets, wind->set_count, error);
    wind->sets = memcpy(sets, wind->sets, wind->set_count * sizeof *sets);
    for (size_t set = 0; set < wind->set_count && !gb_wind_source(wind)->recorded; set++)
        sets[set].signals = signals;
    return GB_OK;
}

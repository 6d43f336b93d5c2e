#include "plan/wind/sets.h"

#include <math.h>
#include <string.h>

#include "plan/recording/mast.h"
#include "plan/wind/shares.h"
#include "signal/wind/wind_class.h"

gb_fluctuation gb_signals_fluctuation(const gb_recorded_signals *signals) {
    const size_t steps = signals->recording.steps;
    gb_fluctuation sum = {0};
    for (size_t signal = 0; signal < signals->count; signal++)
        for (size_t period = 0; period < signals->periods; period++) {
            const double *speed = signals->recording.values + (signals->first[signal] + period) * steps;
            sum.speed += gb_mean(speed, steps);
            sum.deviation += gb_deviation(speed, steps);
        }
    const double periods = (double)(signals->count * signals->periods);
    return (gb_fluctuation){sum.speed / periods, sum.deviation / periods};
}

gb_status gb_signals_sort(gb_arena *arena, const gb_recorded_signals *signals, const gb_set_bands *bands,
                          gb_recorded_signals **sorted, gb_error *error) {
    size_t *labels;
    GB_NEW(arena, labels, signals->count, error);
    GB_NEW(arena, *sorted, bands->band_count, error);
    gb_recorded_signals one = *signals;
    one.count = 1;
    for (size_t signal = 0; signal < signals->count && bands->band_count > 1; signal++) {
        one.first = signals->first + signal;
        const gb_fluctuation wind = gb_signals_fluctuation(&one);
        const double unit = bands->relative && wind.speed > 0 ? wind.speed : 1;
        labels[signal] = gb_band_of(bands->from, bands->band_count, wind.deviation / unit);
    }
    for (size_t band = 0; band < bands->band_count; band++)
        GB_TRY(gb_signals_select(arena, signals, labels, band, &(*sorted)[band], error));
    return GB_OK;
}

static gb_status read_bands(const gb_planner *planner, gb_set_bands *bands, gb_error *error) {
    const gb_study *study = &planner->study;
    const double *from;
    *bands = (gb_set_bands){.relative = gb_study_given(study, "wind.turbulence_bands"), .band_count = 1};
    if (bands->relative)
        GB_TRY(gb_plan_band_edges(planner, "wind.turbulence_bands", &from, &bands->band_count, error));
    else if (gb_study_form(study, "wind.classes") != GB_KEY_FLAG || gb_study_flag(study, "wind.classes"))
        GB_TRY(gb_plan_class_edges(planner, &from, &bands->band_count, error));
    else
        return GB_OK;
    memcpy(bands->from, from, bands->band_count * sizeof *from);
    return GB_OK;
}

static gb_status name_band(gb_arena *arena, const gb_set_bands *bands, size_t band, const char **name,
                           gb_error *error) {
    if (bands->band_count == 1)
        return gb_string_format(arena, name, error, "measured");
    if (!bands->relative)
        return gb_string_format(arena, name, error, "C%zu", band);
    if (band + 1 == bands->band_count)
        return gb_string_format(arena, name, error, "TI from %g%%", 100 * bands->from[band]);
    return gb_string_format(arena, name, error, "TI %g-%g%%", 100 * bands->from[band],
                            100 * bands->from[band + 1]);
}

static gb_status make_measured_sets(const gb_planner *planner, void *part, gb_error *error) {
    gb_measured_sets *measured = part;
    gb_set_bands *bands = &measured->bands;
    const gb_recording_shares *shares;
    gb_recorded_signals *sorted;
    GB_TRY(read_bands(planner, bands, error));
    GB_TRY(gb_plan_wind_shares(planner, &shares, error));
    GB_TRY(gb_signals_sort(planner->arena, &shares->settled, bands, &sorted, error));
    gb_text counts = {.arena = planner->arena};
    for (size_t band = 0; band < bands->band_count; band++) {
        gb_wind_set set = {.signals = sorted[band].count, .turbulence = NAN};
        GB_TRY(name_band(planner->arena, bands, band, &set.name, error));
        gb_text_add(&counts, "%s%s: %zu%s", band ? ", " : "", set.name, set.signals,
                    set.signals ? "" : " (dropped)");
        if (!set.signals) {
            GB_TRY(gb_input_log_warn(
                planner->log, error,
                "wind.file: no settled signal belongs to the wind set %s, which is dropped", set.name));
            continue;
        }
        GB_TRY(gb_plan_signal_values(planner, &sorted[band], &set.recorded, error));
        bands->band[bands->set_count] = band;
        measured->sets[bands->set_count++] = set;
    }
    if (bands->band_count == 1)
        return GB_OK;
    GB_TRY(gb_text_status(&counts, error));
    return gb_input_log_note(planner->log, "wind", error, "signals settled in %s", gb_text_string(&counts));
}

gb_status gb_plan_measured_sets(const gb_planner *planner, const gb_measured_sets **measured,
                                gb_error *error) {
    GB_PLAN_ONCE(planner, make_measured_sets, measured, error);
}

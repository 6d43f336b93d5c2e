#include "plan/wind/shares.h"

#include <math.h>
#include <string.h>

#include "input/keys/file.h"
#include "plan/bidding/needs.h"
#include "plan/pool/plants.h"
#include "plan/recording/mast.h"
#include "plan/recording/power.h"
#include "plan/wind/coarse_steps.h"

const char *gb_plan_recorded_section(const gb_planner *planner) {
    if (gb_study_given(&planner->study, "wind.power"))
        return "wind.power";
    return gb_study_given(&planner->study, "wind.file") ? "wind" : NULL;
}

static gb_status make_hours(const gb_planner *planner, void *part, gb_error *error) {
    gb_recorded_signals *hours = part;
    size_t *first;
    GB_TRY(gb_plan_mast_read(planner, "forecast.arma", GB_HOUR_S, 1, &hours->recording, error));
    GB_NEW(planner->arena, first, hours->recording.periods, error);
    for (; hours->count < hours->recording.periods; hours->count++)
        first[hours->count] = hours->count;
    hours->zone = hours->recording.zone;
    hours->periods = 1;
    hours->first = first;
    return GB_OK;
}

/* The hours known at gate closure. Without a date, that is all of them, and `delivery_s` is NaN. */
static gb_status hours_until_gate(const gb_planner *planner, gb_wind_history *history, gb_error *error) {
    const void *all;
    const gb_calendar *calendar;
    gb_recorded_signals *hours = &history->hours;
    GB_TRY(gb_plan_once(planner, make_hours, sizeof *hours, &all, error));
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    *hours = *(const gb_recorded_signals *)all;
    history->lead_s = GB_HOUR_S * gb_study_number_or(&planner->study, "forecast.arma.lead_h",
                                                     calendar->timing.periods > 1 ? 12 : 24);
    history->delivery_s = calendar->day && hours->recording.dated ? calendar->start_s : NAN;
    const double gate_s = history->delivery_s - history->lead_s;
    while (hours->count && gb_signal_start_s(hours, hours->count - 1) + GB_HOUR_S > gate_s)
        hours->count--;
    if (!hours->count)
        return GB_REFUSE_KEY(&planner->study, "forecast.arma.file", error,
                             "the history begins on %s, after gate closure for %s: give an earlier one",
                             gb_time_format(hours->zone, hours->recording.start_s[0]).text, calendar->day);
    return GB_OK;
}

static gb_status paths_of(const gb_planner *planner, const char *section, gb_names *paths, gb_error *error) {
    gb_source source;
    GB_TRY(gb_source_from_study(planner->arena, &planner->study, section, &source, error));
    return gb_source_paths(planner->arena, &source, paths, error);
}

/* Dated recordings share the weather wherever they overlap; undated ones only if they are one file. */
static gb_status on_wind_clock(const gb_planner *planner, const char *section,
                               const gb_recorded_signals *signals, const gb_recorded_signals *wind,
                               bool *same, gb_error *error) {
    *same = signals->recording.dated && wind->recording.dated;
    if (signals->recording.dated || wind->recording.dated)
        return GB_OK;
    gb_names own;
    gb_names winds;
    GB_TRY(paths_of(planner, section, &own, error));
    GB_TRY(paths_of(planner, "wind", &winds, error));
    *same = strcmp(own.items[0], winds.items[0]) == 0;
    return GB_OK;
}

/* The signals of `section` that meet none of `wind`. */
static gb_status apart_from(const gb_planner *planner, const char *section,
                            const gb_recorded_signals *signals, const gb_recorded_signals *wind,
                            gb_recorded_signals *apart, gb_error *error) {
    bool same_clock;
    size_t *meets;
    GB_TRY(on_wind_clock(planner, section, signals, wind, &same_clock, error));
    GB_NEW(planner->arena, meets, signals->count, error);
    for (size_t signal = 0; signal < signals->count && same_clock; signal++) {
        const double start_s = gb_signal_start_s(signals, signal);
        meets[signal] = gb_signals_overlap(wind, start_s, start_s + gb_signal_length_s(signals));
    }
    return gb_signals_select(planner->arena, signals, meets, 0, apart, error);
}

/* Sets `split` if `signals` would lose more than half to an unsplit `wind.file`. */
static gb_status check_crowding(const gb_planner *planner, const char *section,
                                const gb_recorded_signals *signals, bool *split, gb_error *error) {
    const gb_recorded_signals *wind;
    GB_TRY(gb_plan_recorded_signals(planner, "wind", gb_plan_mast_read, &wind, error));
    GB_SCRATCH(scratch); /* every case of a sweep comes here */
    gb_planner briefly = *planner;
    briefly.arena = &scratch;
    gb_recorded_signals apart = {0};
    GB_TRY(apart_from(&briefly, section, signals, wind, &apart, error));
    *split = *split || 2 * apart.count < signals->count;
    return GB_OK;
}

static gb_status needs_split(const gb_planner *planner, bool *split, gb_error *error) {
    const gb_study *study = &planner->study;
    if (!gb_plan_recorded_section(planner))
        return GB_OK;
    const gb_bidding_needs needs = gb_plan_bidding_needs(planner);
    if ((needs.deviations || needs.calibration) && gb_study_given(study, "wind.in_sample.file")) {
        const gb_recorded_signals *other;
        GB_TRY(gb_plan_recorded_signals(planner, "wind.in_sample", gb_plan_mast_read, &other, error));
        GB_TRY(check_crowding(planner, "wind.in_sample", other, split, error));
    } else {
        *split = needs.calibration ||
                 (needs.deviations && (!gb_study_given(study, "wind.in_sample") ||
                                       gb_study_is(study, "wind.in_sample.turbulence", "matched")));
    }
    if (!gb_study_given(study, "forecast.arma") || !gb_study_given(study, "wind.file"))
        return GB_OK;
    gb_wind_history history;
    GB_TRY(hours_until_gate(planner, &history, error));
    return check_crowding(planner, "forecast.arma", &history.hours, split, error);
}

static gb_status own_signals(const gb_planner *planner, const gb_recorded_signals **signals,
                             gb_error *error) {
    const bool of_power = gb_study_given(&planner->study, "wind.power");
    return gb_plan_recorded_signals(planner, gb_plan_recorded_section(planner),
                                    of_power ? gb_plan_power_read : gb_plan_mast_read, signals, error);
}

static bool plays_as_recorded(const gb_planner *planner) {
    return gb_plan_recorded_section(planner) &&
           gb_study_is(&planner->study, "wind.deviations_about", "recorded");
}

/* Keeps the signals that begin when one of `other` does. */
static gb_status keep_simultaneous(gb_arena *arena, const gb_recorded_signals *other,
                                   gb_recorded_signals *signals, gb_error *error) {
    GB_SCRATCH(scratch);
    const gb_recorded_signals all = *signals;
    size_t *meets;
    GB_NEW(&scratch, meets, all.count, error);
    for (size_t signal = 0, next = 0; signal < all.count; signal++) {
        while (next + 1 < other->count && gb_signal_start_s(other, next) < gb_signal_start_s(&all, signal))
            next++;
        meets[signal] = gb_signal_start_s(other, next) == gb_signal_start_s(&all, signal);
    }
    return gb_signals_select(arena, &all, meets, 1, signals, error);
}

static gb_status narrow_to_plant(const gb_planner *plant, size_t index, void *part, gb_error *error) {
    gb_recorded_signals *common = part;
    const gb_recorded_signals *own;
    (void)index;
    if (!plays_as_recorded(plant))
        return GB_OK;
    GB_TRY(own_signals(plant, &own, error));
    *common = common->count ? *common : *own;
    GB_TRY(keep_simultaneous(plant->arena, own, common, error));
    if (common->count && own->recording.dated)
        return GB_OK;
    return GB_REFUSE_KEY(
        &plant->study, gb_plan_recorded_section(plant), error,
        "the recording %s, so nothing says which lulls they share: give recordings of the same "
        "times, or set wind.deviations_about to `forecast`",
        own->recording.dated ? "shares no time with those of the plants before it"
                             : "has no dates to join it to the other plants'");
}

/* The signals that all the plants of a pool have, of those which play their recordings as they were. */
static gb_status make_common_signals(const gb_planner *pool, void *part, gb_error *error) {
    return gb_plan_visit_plants(pool, narrow_to_plant, part, error);
}

/* A plant alone is settled on the same moments as its pool, so that the two can be compared. */
static gb_status keep_pools_times(const gb_planner *plant, gb_recorded_signals *signals, gb_error *error) {
    const gb_planner pool = gb_plan_of_pool(plant);
    const size_t recorded = signals->count;
    const void *common;
    if (!gb_plan_is_pool(&pool) || !plays_as_recorded(plant))
        return GB_OK;
    GB_TRY(gb_plan_once(&pool, make_common_signals, sizeof *signals, &common, error));
    GB_TRY(keep_simultaneous(plant->arena, common, signals, error));
    if (signals->count == recorded)
        return GB_OK;
    return gb_input_log_warn(
        plant->log, error,
        "%s.file: %zu of its %zu signals are left out, since another plant's recording lacks them",
        gb_plan_recorded_section(plant), recorded - signals->count, recorded);
}

static gb_status make_shares(const gb_planner *planner, void *part, gb_error *error) {
    const gb_recorded_signals *recorded;
    bool needed;
    const char *section = gb_plan_recorded_section(planner);
    const bool of_power = gb_study_given(&planner->study, "wind.power");
    GB_TRY(own_signals(planner, &recorded, error));
    if (!of_power)
        GB_TRY(gb_plan_warn_of_averaged_speeds(planner, section, &recorded->recording, error));
    gb_recorded_signals signals = *recorded;
    GB_TRY(keep_pools_times(planner, &signals, error));
    GB_TRY(gb_plan_in_any_case(planner, needs_split, &needed, error));
    return gb_plan_split(planner, section, &signals, needed,
                         of_power ? "use bids that learn nothing from it"
                                  : "give the bids a recording of other times",
                         part, error);
}

gb_status gb_plan_wind_shares(const gb_planner *planner, const gb_recording_shares **shares,
                              gb_error *error) {
    GB_PLAN_ONCE(planner, make_shares, shares, error);
}

static gb_status withhold_settled(const gb_planner *planner, const char *section,
                                  gb_recorded_signals *signals, gb_error *error) {
    if (!gb_study_given(&planner->study, "wind.file"))
        return GB_OK;
    const gb_recording_shares *shares;
    const gb_recorded_signals all = *signals;
    GB_TRY(gb_plan_wind_shares(planner, &shares, error));
    GB_TRY(apart_from(planner, section, &all, &shares->settled, signals, error));
    if (!signals->count)
        return GB_REFUSE_KEY(&planner->study, section, error,
                             "all of it is from the times of wind.file that are settled, which bids must not "
                             "see: give a recording of other times");
    if (signals->count == all.count)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "%s.file: %zu of its %zu stretches of %g h withheld from the bids, since wind.file is settled then",
        section, all.count - signals->count, all.count, gb_signal_length_s(signals) / GB_HOUR_S);
}

gb_status gb_plan_own_in_sample_signals(const gb_planner *planner, gb_recorded_signals *signals,
                                        gb_error *error) {
    const gb_recording_shares *shares;
    GB_TRY(gb_plan_wind_shares(planner, &shares, error));
    *signals = shares->in_sample;
    const gb_study section = gb_study_at(&planner->study, gb_plan_recorded_section(planner));
    if (!signals->count)
        return GB_REFUSE_KEY(
            &section, "file", error,
            "gives one signal, which cannot be both learnt from and settled: give a longer "
            "recording%s",
            gb_study_given(&planner->study, "wind.file") ? ", or another as wind.in_sample.file" : "");
    return GB_OK;
}

gb_status gb_plan_in_sample_signals(const gb_planner *planner, gb_recorded_signals *signals,
                                    gb_error *error) {
    if (!gb_study_given(&planner->study, "wind.in_sample.file"))
        return gb_plan_own_in_sample_signals(planner, signals, error);
    const gb_recorded_signals *all;
    GB_TRY(gb_plan_recorded_signals(planner, "wind.in_sample", gb_plan_mast_read, &all, error));
    GB_TRY(gb_plan_warn_of_averaged_speeds(planner, "wind.in_sample", &all->recording, error));
    *signals = *all;
    return withhold_settled(planner, "wind.in_sample", signals, error);
}

gb_status gb_plan_history(const gb_planner *planner, gb_wind_history *history, gb_error *error) {
    GB_TRY(hours_until_gate(planner, history, error));
    return withhold_settled(planner, "forecast.arma", &history->hours, error);
}

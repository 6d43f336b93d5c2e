#include "plan/recording/signals.h"

#include <math.h>
#include <string.h>

#include "plan/day/gate.h"
#include "plan/market/periods.h"

/* From this much data on, `split: auto` goes by months; below that much, by blocks shorter than a day. */
enum { DAYS_FOR_MONTHS = 80, DAYS_FOR_DAYS = 7 };

static double period_s(const gb_recorded_signals *signals) {
    return signals->recording.step_s * (double)signals->recording.steps;
}

double gb_signal_start_s(const gb_recorded_signals *signals, size_t signal) {
    return signals->recording.start_s[signals->first[signal]];
}

double gb_signal_length_s(const gb_recorded_signals *signals) {
    return period_s(signals) * (double)signals->periods;
}

static double clock_s(const gb_zone *zone, double time_s) {
    return time_s + gb_zone_offset_s(zone, time_s);
}

/* With `grid_s`, signals begin only where the clock reads a multiple of it. */
static void find_signals(gb_recorded_signals *signals, double grid_s, size_t *first) {
    const double *start_s = signals->recording.start_s;
    signals->first = first;
    signals->count = 0;
    for (size_t at = 0; at + signals->periods <= signals->recording.periods; at++) {
        const bool unbroken = start_s[at + signals->periods - 1] - start_s[at] <
                              gb_signal_length_s(signals) - period_s(signals) / 2;
        if (unbroken && (grid_s == 0 || fmod(clock_s(signals->zone, start_s[at]), grid_s) == 0)) {
            first[signals->count++] = at;
            at += signals->periods - 1;
        }
    }
}

static gb_status find_long_signals(const gb_planner *planner, const char *section,
                                   gb_recorded_signals *signals, size_t *first, gb_error *error) {
    const double length_s = gb_signal_length_s(signals);
    const double length_h = length_s / GB_HOUR_S;
    if (fmod(GB_DAY_S, length_s) == 0)
        find_signals(signals, length_s, first);
    if (!signals->count) {
        find_signals(signals, 0, first);
        if (signals->count && length_s == GB_DAY_S)
            GB_TRY(
                gb_input_log_warn(planner->log, error,
                                  "%s.file holds no whole day from midnight in %s, so its days begin at %s",
                                  section, gb_zone_name(signals->zone),
                                  gb_time_format(signals->zone, gb_signal_start_s(signals, 0)).text));
    }
    const gb_study view = gb_study_at(&planner->study, section);
    if (!signals->count)
        return GB_REFUSE_KEY(&view, "file", error,
                             "a signal needs %g hours without a break, and none of the recording's %zu whole "
                             "periods begins them: give a longer recording, or bridge gaps with %s.max_gap_s",
                             length_h, signals->recording.periods, section);
    const size_t outside = signals->recording.periods - signals->count * signals->periods;
    if (outside)
        GB_TRY(
            gb_input_log_warn(planner->log, error,
                              "%s.file: %zu of its %zu whole periods dropped, since a signal needs %g hours "
                              "without a break",
                              section, outside, signals->recording.periods, length_h));
    return gb_input_log_note(planner->log, section, error, "%zu unbroken stretches of %g hours",
                             signals->count, length_h);
}

typedef struct {
    const gb_planner *planner;
    gb_plan_read_recording *read;
} order;

/* Does not ask for the calendar, so that a sweep over days reads the files once. */
static gb_status make_recording(const gb_study *section, void *context, void *recording, gb_error *error) {
    const order *asked = context;
    const gb_study *study = &asked->planner->study;
    const double step_s = gb_study_number(study, "market.reserve_step_s");
    const size_t steps = gb_plan_divide(60 * gb_study_number(study, "market.period_min"), step_s);
    return asked->read(asked->planner, section->path, step_s, steps, recording, error);
}

gb_status gb_plan_recording(const gb_planner *planner, const char *section, gb_plan_read_recording *read,
                            const gb_recording **recording, gb_error *error) {
    const gb_planner lasting = gb_plan_lasting(planner);
    order asked = {&lasting, read};
    const gb_study view = gb_study_at(&asked.planner->study, section);
    const void *made = NULL;
    GB_TRY(gb_study_once(&view, make_recording, &asked, sizeof **recording, &made, error));
    *recording = made;
    return GB_OK;
}

/* A date beside a dated recording looks like a replay of that day. */
static gb_status warn_of_other_days(const gb_planner *planner, const gb_calendar *calendar,
                                    const char *section, const gb_recorded_signals *signals,
                                    gb_error *error) {
    const bool that_day = signals->count == 1 && gb_signal_start_s(signals, 0) == calendar->start_s;
    if (!calendar->day || gb_plan_hides_future(planner) || !signals->recording.dated || that_day ||
        strcmp(section, "wind.in_sample") == 0)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "market.day chooses the prices and the forecast, not the %s: this is no replay of that day. Bids are "
        "settled against every recorded day of %s.file, as days that might come. To replay one day, give a "
        "file that holds only it",
        section, section);
}

static gb_status make_signals(const gb_study *section, void *context, void *result, gb_error *error) {
    const gb_planner *planner = ((const order *)context)->planner;
    gb_recorded_signals *signals = result;
    const gb_calendar *calendar;
    const gb_recording *recording;
    size_t *first;
    GB_TRY(gb_plan_clock(planner, &calendar, error));
    GB_TRY(gb_plan_recording(planner, section->path, ((const order *)context)->read, &recording, error));
    signals->recording = *recording;
    signals->zone = calendar->timezone && signals->recording.dated ? calendar->zone : signals->recording.zone;
    signals->periods = calendar->day ? (size_t)ceil(GB_DAY_S / period_s(signals)) : calendar->timing.periods;
    GB_NEW(planner->arena, first, signals->recording.periods / signals->periods, error);
    if (signals->periods > 1)
        GB_TRY(find_long_signals(planner, section->path, signals, first, error));
    else
        find_signals(signals, 0, first);
    return warn_of_other_days(planner, calendar, section->path, signals, error);
}

gb_status gb_plan_recorded_signals(const gb_planner *planner, const char *section,
                                   gb_plan_read_recording *read, const gb_recorded_signals **signals,
                                   gb_error *error) {
    const gb_study view = gb_study_at(&planner->study, section);
    order asked = {planner, read};
    const void *made = NULL;
    GB_TRY(gb_study_once(&view, make_signals, &asked, sizeof **signals, &made, error));
    *signals = made;
    return GB_OK;
}

gb_status gb_signals_select(gb_arena *arena, const gb_recorded_signals *signals, const size_t *labels,
                            size_t wanted, gb_recorded_signals *selected, gb_error *error) {
    size_t *first;
    GB_NEW(arena, first, signals->count, error);
    size_t count = 0;
    for (size_t signal = 0; signal < signals->count; signal++)
        if (labels[signal] == wanted)
            first[count++] = signals->first[signal];
    *selected = *signals;
    selected->first = first;
    selected->count = count;
    return GB_OK;
}

/* Labels the signals 0 and 1, changing with each block that holds any; with a `block_s` of 0, with each
 * month. Returns how many have a 1. */
static size_t alternate(const gb_recorded_signals *signals, double block_s, size_t *labels) {
    size_t ones = 0;
    double previous = 0;
    for (size_t signal = 0; signal < signals->count; signal++) {
        const double start_s = gb_signal_start_s(signals, signal);
        const gb_local_time local = gb_time_local(signals->zone, start_s);
        const double block =
            block_s > 0 ? floor(clock_s(signals->zone, start_s) / block_s) : 12.0 * local.year + local.month;
        labels[signal] = signal ? labels[signal - 1] ^ (block != previous) : 0;
        ones += labels[signal];
        previous = block;
    }
    return ones;
}

/* 0 for months. */
static double chosen_block_s(const gb_study *section, const gb_recorded_signals *signals) {
    const double signal_s = gb_signal_length_s(signals);
    const double days = signal_s * (double)signals->count / GB_DAY_S;
    if (gb_study_is(section, "split", "months"))
        return 0;
    if (gb_study_given(section, "split_block_h"))
        return GB_HOUR_S * gb_study_number(section, "split_block_h");
    if (gb_study_is(section, "split", "auto") && days >= DAYS_FOR_MONTHS && signals->recording.dated)
        return 0;
    return days >= DAYS_FOR_DAYS ? fmax(GB_DAY_S, signal_s) : signal_s;
}

gb_status gb_plan_split(const gb_planner *planner, const char *section, const gb_recorded_signals *signals,
                        bool needed, const char *remedy, gb_recording_shares *shares, gb_error *error) {
    const gb_study view = gb_study_at(&planner->study, section);
    *shares = (gb_recording_shares){.settled = *signals};
    if ((gb_study_is(&view, "split", "auto") && !needed) || signals->count < 2)
        return GB_OK;
    size_t *labels;
    GB_NEW(planner->arena, labels, signals->count, error);
    const double block_s = chosen_block_s(&view, signals);
    if (!alternate(signals, block_s, labels))
        return GB_REFUSE_KEY(&view, block_s > 0 ? "split_block_h" : "split", error,
                             "the whole recording lies in one %s: split it by shorter blocks",
                             block_s > 0 ? "block" : "month");
    GB_TRY(gb_signals_select(planner->arena, signals, labels, 0, &shares->in_sample, error));
    GB_TRY(gb_signals_select(planner->arena, signals, labels, 1, &shares->settled, error));
    const char *pieces = "months";
    if (block_s > 0)
        GB_TRY(gb_string_format(planner->arena, &pieces, error, "blocks of %g h", block_s / GB_HOUR_S));
    if (gb_study_is(&view, "split", "auto"))
        GB_TRY(
            gb_input_log_warn(planner->log, error,
                              "%s.file: only %zu of its %zu signals are settled, since bids learn from the "
                              "alternate %s; to settle all, %s",
                              section, shares->settled.count, signals->count, pieces, remedy));
    return gb_input_log_note(planner->log, section, error,
                             "split by alternate %s: %zu signals in-sample, %zu settled", pieces,
                             shares->in_sample.count, shares->settled.count);
}

bool gb_signals_overlap(const gb_recorded_signals *signals, double from_s, double to_s) {
    size_t low = 0;
    size_t high = signals->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (gb_signal_start_s(signals, middle) + gb_signal_length_s(signals) <= from_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low < signals->count && gb_signal_start_s(signals, low) < to_s;
}

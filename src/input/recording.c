#include "input/recording.h"

#include <math.h>

#include "input/file/time/timeline.h"

#define NONE (INT64_MIN / 4)
#define NOTABLE_BRIDGED_SHARE 0.05

/* Samples flow into a step, and steps into a period, which is built in place after those kept so far.
 * Times count from `origin_us`, so that whole periods start at the local clock's round times. */
typedef struct {
    gb_arena *arena;
    gb_reading *reading;
    gb_recording *recording;
    int64_t step_us, period_us, max_gap_us, origin_us;
    int64_t steps;
    double *start_s;
    size_t value_capacity, start_capacity;

    const gb_file *file;
    int64_t counted_period; /* the last that a file reaches into */
    size_t periods_reached;
    int64_t covered_us; /* the end of the last sample */
    int64_t coarsest_us;

    int64_t step, step_end_us; /* the one being averaged */
    double sum, square_sum;
    double variance_sum, step_square_sum; /* over the steps so far */
    size_t samples;
    int64_t anchor; /* the last step with a value, unless a long gap has followed it */
    double anchor_value;
    size_t sampled_steps, bridged_steps;

    int64_t period, filled;
    int64_t spoiled_period; /* it holds more of one gap than may be bridged */
} cutter;

static gb_status put_step(cutter *cut, int64_t step, double value, gb_error *error) {
    gb_recording *recording = cut->recording;
    int64_t place = step - cut->period * cut->steps;
    if (place >= cut->steps) {
        cut->period = gb_floor_divide(step, cut->steps);
        cut->filled = 0;
        place = step - cut->period * cut->steps;
        const size_t needed = (recording->periods + 1) * recording->steps;
        GB_TRY(gb_reading_check_size(cut->reading, needed, error));
        GB_RESERVE(cut->arena, recording->values, cut->value_capacity, needed, error);
        GB_RESERVE(cut->arena, cut->start_s, cut->start_capacity, recording->periods + 1, error);
    }
    recording->values[recording->periods * recording->steps + (size_t)place] = value;
    if (++cut->filled == cut->steps && cut->period != cut->spoiled_period)
        cut->start_s[recording->periods++] = gb_seconds(cut->origin_us + cut->period * cut->period_us);
    return GB_OK;
}

/* Empty steps since the last one with a value lie on the line between the two. */
static gb_status close_step(cutter *cut, gb_error *error) {
    if (!cut->samples)
        return GB_OK;
    const double value = cut->sum / (double)cut->samples;
    for (int64_t step = cut->anchor + 1; cut->anchor != NONE && step < cut->step; step++) {
        const double share = (double)(step - cut->anchor) / (double)(cut->step - cut->anchor);
        GB_TRY(put_step(cut, step, cut->anchor_value + share * (value - cut->anchor_value), error));
        cut->bridged_steps++;
    }
    cut->sampled_steps++;
    cut->anchor = cut->step;
    cut->anchor_value = value;
    cut->variance_sum += cut->square_sum / (double)cut->samples - value * value;
    cut->step_square_sum += value * value;
    cut->sum = cut->square_sum = 0;
    cut->samples = 0;
    return put_step(cut, cut->step, value, error);
}

static inline gb_status add_sample(cutter *cut, int64_t time_us, double value, gb_error *error) {
    if (time_us >= cut->step_end_us) {
        GB_TRY(close_step(cut, error));
        cut->step = gb_floor_divide(time_us, cut->step_us);
        cut->step_end_us = (cut->step + 1) * cut->step_us;
    }
    cut->sum += value;
    cut->square_sum += value * value;
    cut->samples++;
    return GB_OK;
}

/* Nothing is bridged across a long gap. It also spoils a period whose steps, being long, all have samples. */
static gb_status pass_long_gap(cutter *cut, int64_t to_us, gb_error *error) {
    const int64_t from_period = gb_floor_divide(cut->covered_us - 1, cut->period_us);
    const int64_t to_period = gb_floor_divide(to_us, cut->period_us);
    if (from_period == to_period || (from_period + 1) * cut->period_us - cut->covered_us > cut->max_gap_us)
        cut->spoiled_period = from_period;
    if (to_us >= cut->step_end_us) {
        GB_TRY(close_step(cut, error));
        cut->anchor = NONE;
    }
    if (to_us - to_period * cut->period_us > cut->max_gap_us && from_period != to_period)
        cut->spoiled_period = to_period;
    return GB_OK;
}

static void count_periods(cutter *cut, const gb_file *file, int64_t start_us, int64_t end_us) {
    if (file != cut->file) {
        const int64_t before = gb_floor_divide(start_us, cut->period_us) - 1;
        cut->counted_period = !cut->file || before > cut->counted_period ? before : cut->counted_period;
        cut->file = file;
    }
    if (end_us > (cut->counted_period + 1) * cut->period_us) {
        const int64_t last = gb_floor_divide(end_us - 1, cut->period_us);
        cut->periods_reached += (size_t)(last - cut->counted_period);
        cut->counted_period = last;
    }
}

static gb_status take_interval(void *context, const gb_timed_row *interval, gb_error *error) {
    cutter *cut = context;
    if (!cut->file && interval->file->clock.dated) {
        const gb_zone *zone = cut->reading->zone ? cut->reading->zone : interval->file->clock.zone;
        cut->origin_us = -gb_zone_offset_s(zone, gb_seconds(interval->start_us)) * GB_SECOND_US;
    }
    const int64_t start_us = interval->start_us - cut->origin_us;
    const int64_t end_us = interval->end_us - cut->origin_us;
    const double value = interval->values[0];
    const int64_t coarse_us = cut->step_us + cut->step_us / 20; /* with room for jitter */
    const bool held = interval->step_us > coarse_us && end_us - start_us > coarse_us;
    count_periods(cut, interval->file, start_us, held ? end_us : start_us + 1);
    if (isnan(value))
        return GB_OK;
    if (start_us - cut->covered_us > cut->max_gap_us)
        GB_TRY(pass_long_gap(cut, start_us, error));
    else
        cut->reading->found.gaps_bridged += start_us > cut->covered_us;
    cut->covered_us = end_us;
    if (!held)
        return add_sample(cut, start_us, value, error);
    cut->coarsest_us = interval->step_us > cut->coarsest_us ? interval->step_us : cut->coarsest_us;
    const int64_t first_us = -gb_floor_divide(-start_us, cut->step_us) * cut->step_us;
    for (int64_t time_us = first_us; time_us < end_us; time_us += cut->step_us)
        GB_TRY(add_sample(cut, time_us, value, error));
    return GB_OK;
}

static gb_status refuse_no_period(const cutter *cut, gb_error *error) {
    const gb_reading *reading = cut->reading;
    const gb_input_reading *found = &reading->found;
    const char *key = reading->source->key;
    if (cut->covered_us == NONE)
        return gb_report_column(cut->reading, 0, NULL, 0, error);
    gb_error_set(
        error,
        "%s: holds no whole period of %.6g minutes that is aligned with the clock: it covers %.6g minutes",
        reading->files[0].layout.path, (double)cut->period_us / 6e7, (found->end_s - found->start_s) / 60);
    if (reading->files[0].clock.dated)
        gb_error_set(error, "%s from %s", error->message, gb_time_format(reading->zone, found->start_s).text);
    if (found->gaps > found->gaps_bridged)
        return GB_REFUSE(error,
                         "%s, with gaps of up to %.6g s: raise %s.max_gap_s, or use a longer recording",
                         error->message, found->longest_gap_s, key);
    const double earlier_us = (found->start_s - found->step_s) * 1e6 - (double)cut->origin_us;
    if (fmod(earlier_us, (double)cut->period_us) == 0)
        return GB_REFUSE(error,
                         "%s: set %s.stamps to end if they mark the end of a row, or use a longer recording",
                         error->message, key);
    return GB_REFUSE(error, "%s: use a longer recording or a shorter period", error->message);
}

static gb_status report(const cutter *cut, gb_error *error) {
    gb_reading *reading = cut->reading;
    const gb_recording *recording = cut->recording;
    const char *key = reading->source->key;
    reading->found.periods_kept = recording->periods;
    reading->found.periods_dropped = recording->dropped;
    GB_TRY(gb_report_column(reading, 0, recording->values, recording->periods * recording->steps, error));
    GB_TRY(gb_report_reading(reading, error));
    if (cut->coarsest_us)
        GB_TRY(gb_input_log_warn(reading->log, error,
                                 "%s.file: the recording's step of %.9g s is coarser than the %.9g s "
                                 "needed, so each value is held and faster changes go unseen",
                                 key, gb_seconds(cut->coarsest_us), recording->step_s));
    const double bridged = (double)cut->bridged_steps / (double)(cut->bridged_steps + cut->sampled_steps);
    if (bridged > NOTABLE_BRIDGED_SHARE)
        GB_TRY(gb_input_log_warn(reading->log, error,
                                 "%s.file: %.0f%% of the steps have no sample and are interpolated, so fast "
                                 "changes go unseen (%s.max_gap_s)",
                                 key, 100 * bridged, key));
    if (recording->dropped)
        GB_TRY(gb_input_log_warn(reading->log, error,
                                 "%s.file: %zu of %zu periods dropped, being incomplete or having a gap of "
                                 "more than %.9g s (%s.max_gap_s)",
                                 key, recording->dropped, cut->periods_reached, reading->source->max_gap_s,
                                 key));
    return GB_OK;
}

/* `context` is the cutter as it starts. */
static gb_status read_recording(gb_reading *reading, void *context, gb_error *error) {
    cutter *cut = &(cutter){0};
    *cut = *(const cutter *)context;
    cut->reading = reading;
    gb_recording *recording = cut->recording;
    *recording = (gb_recording){.steps = recording->steps, .step_s = recording->step_s};
    const gb_timeline_reader reader = {take_interval, cut, true, cut->period_us};
    GB_TRY(gb_reading_open(reading, error));
    GB_TRY(gb_timeline_read(reading, &reader, error));
    GB_TRY(pass_long_gap(cut, -NONE, error));
    if (!recording->periods)
        return refuse_no_period(cut, error);
    recording->start_s = cut->start_s;
    recording->dropped = cut->periods_reached - recording->periods;
    recording->sample_step_s = reading->found.step_s;
    recording->averaged_share = cut->step_square_sum > 0 ? cut->variance_sum / cut->step_square_sum : 0;
    recording->dated = reading->files[0].clock.dated;
    GB_TRY(gb_reading_keep_zone(reading, cut->arena, &recording->zone, error));
    return report(cut, error);
}

gb_status gb_recording_read(gb_arena *arena, const gb_source *source, const gb_column_request *request,
                            double step_s, size_t steps, gb_input_log *log, gb_recording *recording,
                            gb_error *error) {
    if (!(step_s >= 1e-3) || !steps || step_s * (double)steps > 1e9)
        return GB_REFUSE(error, "%s.file: cannot be cut into periods of %zu steps of %g s", source->key,
                         steps, step_s);
    const gb_reading reading = {.source = source, .requests = request, .request_count = 1, .log = log};
    *recording = (gb_recording){.steps = steps, .step_s = step_s};
    const int64_t step_us = llround(step_s * 1e6);
    cutter cut = {.arena = arena,

                  .recording = recording,
                  .step_us = step_us,
                  .steps = (int64_t)steps,
                  .period_us = step_us * (int64_t)steps,
                  .max_gap_us = llround(source->max_gap_s * 1e6),
                  .covered_us = NONE,
                  .step_end_us = NONE,
                  .anchor = NONE,
                  .period = NONE / (step_us * (int64_t)steps),
                  .spoiled_period = NONE};
    return gb_reading_run_timed(&reading, read_recording, &cut, error);
}

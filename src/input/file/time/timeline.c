#include "input/file/time/timeline.h"

#include <math.h>
#include <stdio.h>

#include "input/file/limits.h"
#include "input/file/time/sorted_rows.h"

/* Rows are remembered so that the overlap of two downloads can be checked. */
enum { REMEMBERED_ROWS = 1 << 17, ROWS_THAT_CHANGE_THE_STEP = 8 };

#define LONG_AGO_US (INT64_MIN / 4)
#define SAME_VALUE 1e-9 /* two files may give it in different units */

typedef struct {
    gb_instant instant;
    gb_file *file; /* NULL while it is empty */
    double *values;
    size_t copies;
} pending_row;

typedef struct {
    gb_reading *reading;
    const gb_timeline_reader *reader;
    gb_file *file;
    size_t columns;
    /* The latest row waits for the next, which ends it. A row before it is a suspect until one more shows
     * which of the two is out of place. */
    pending_row latest, suspect;
    int64_t step_us, sent_us, sent_end_us, valued_end_us, finer_us;
    int64_t filled_us, filled_end_us; /* the stamp and the end of the last row sent that had any value */
    size_t sent, finer_rows;
    double first_stray_s, last_stray_s; /* NaN while there is none */
    int64_t *past_us;                   /* rings of the rows sent */
    double *past_values;
    size_t time_capacity, value_capacity;
} timeline;

static gb_time_text show_time(const gb_file *file, int64_t time_us) {
    gb_time_text shown = gb_time_format(file->clock.zone, gb_seconds(time_us));
    if (!file->clock.zoned)
        shown.text[sizeof "2017-03-26T02:00:00" - 1] = '\0';
    if (!file->clock.dated)
        (void)snprintf(shown.text, sizeof shown.text, "%.15g s", gb_seconds(time_us));
    return shown;
}

/* Says how to mend time that stands still or runs back, from the two lines at which it does. */
static gb_status refuse_with_remedy(const timeline *line, size_t first_line, size_t twin_line, bool at_change,
                                    gb_error *error) {
    const char *key = line->reading->source->key;
    const char *remedy = NULL;
    gb_error unread;
    if (gb_series_remedy(line->reading, line->file, first_line, twin_line, &remedy, &unread) == GB_OK &&
        remedy && !(at_change && !line->file->is_long))
        return GB_REFUSE(error, "%s: %s", error->message, remedy);
    if (at_change)
        return GB_REFUSE(error, "%s, as at a clock change: set %s.timezone, for example to Europe/Copenhagen",
                         error->message, key);
    return GB_REFUSE(error, "%s: %s, or choose one series with %s.where", error->message,
                     line->file->clock.dated ? "keep one row for each time"
                                             : "put the rows in order, give them dates",
                     key);
}

static bool is_common_day_of_clock_change(int64_t time_us) {
    const gb_local_time local = gb_time_local(NULL, gb_seconds(time_us));
    const bool is_sunday = (local.day_number - 3) % 7 == 0;
    return is_sunday && (local.month == 3 || local.month == 4 || (local.month >= 9 && local.month <= 11));
}

/* Whether clocks commonly change at that time, in a file that names no zone. */
static bool may_be_clock_change(const gb_file *file, int64_t time_us) {
    const int hour = gb_time_local(NULL, gb_seconds(time_us)).hour;
    return !file->clock.zoned && file->clock.dated && hour >= 1 && hour <= 3 &&
           is_common_day_of_clock_change(time_us);
}

/* Rows with dates get a second try, in which they are sorted. */
static gb_status refuse_jump(const timeline *line, size_t number, const char *time, gb_error *error) {
    line->reading->jumped = line->file->clock.dated;
    gb_error_set(error, "%s:%zu: time jumps out of order, to %s", line->file->layout.path, number, time);
    return line->reading->jumped
               ? GB_BAD_INPUT
               : refuse_with_remedy(line, line->file->layout.first_line_number, number, false, error);
}

static gb_status refuse_overlap(const timeline *line, const gb_instant *instant, gb_error *error) {
    return GB_REFUSE(error,
                     "%s:%zu: %s lies within %s, and the two files differ there: "
                     "leave one out of %s.file%s",
                     line->file->layout.path, instant->line, show_time(line->file, instant->time_us).text,
                     line->latest.file->layout.path, line->reading->source->key,
                     line->file->location.one_of_several ? ", by naming the others in `member` beside it"
                                                         : "");
}

static void fill(const timeline *line, pending_row *into, const gb_instant *instant, const double *values) {
    into->instant = (gb_instant){instant->line, instant->time_us, instant->length_us, false, instant->late};
    into->file = line->file;
    into->copies = 1;
    for (size_t i = 0; i < line->columns; i++)
        into->values[i] = values[i];
}

/* A market that moves from hours to quarters does so within a file. */
static gb_status follow_step(timeline *line, int64_t distance_us, gb_error *error) {
    const bool finer = 2 * distance_us <= line->step_us && !(line->reading->source->step_s > 0);
    line->finer_rows = finer && distance_us == line->finer_us ? line->finer_rows + 1 : finer;
    line->finer_us = distance_us;
    if (line->finer_rows < ROWS_THAT_CHANGE_THE_STEP)
        return GB_OK;
    line->step_us = line->file->later_step_us = distance_us;
    for (size_t i = 0; i < line->columns && !line->latest.instant.length_us; i++)
        if (line->file->selections[i].scale.unit &&
            line->file->selections[i].scale.unit->basis == GB_UNIT_PER_ROW)
            return GB_REFUSE(
                error,
                "%s:%zu: the rows get shorter here, which changes what their energy means: split the file",
                line->file->layout.path, line->latest.instant.line);
    for (size_t i = 0; i < line->columns; i++)
        if (line->file->selections[i].scale.needs_hourly_rows)
            return GB_REFUSE(error,
                             "%s:%zu: the rows get shorter here, and the price per MW names no time: set "
                             "%s.unit to " GB_PAID_TIME_CHOICES,
                             line->file->layout.path, line->latest.instant.line, line->reading->source->key);
    return GB_OK;
}

/* Tables with 24 rows every day have one for both passes of the repeated hour. */
static bool stands_for_both_hours(const timeline *line, int64_t distance_us) {
    const gb_zone *zone = line->latest.file->clock.zone;
    const double time_s = gb_seconds(line->latest.instant.time_us);
    return distance_us == 2 * GB_HOUR_US && line->step_us == GB_HOUR_US &&
           gb_zone_offset_s(zone, time_s) - gb_zone_offset_s(zone, time_s + GB_HOUR_S) == GB_HOUR_S;
}

/* Publishers often write the end of the row before a clock change an hour late. Stamps with offsets name no
 * zone that could confirm the change. */
static bool ends_late_by_clock_change(const gb_file *file, const gb_instant *row, int64_t next_us) {
    if (!file->clock.zone && file->clock.zoned)
        return row->time_us + row->length_us == next_us + GB_HOUR_US &&
               is_common_day_of_clock_change(next_us);
    return gb_zone_offset_s(file->clock.zone, gb_seconds(row->time_us - GB_HOUR_US)) !=
           gb_zone_offset_s(file->clock.zone, gb_seconds(next_us + GB_HOUR_US));
}

/* A row reaches to its neighbour if that is about a step away, so that jitter leaves no holes. */
static gb_timed_row extent_of_latest(timeline *line, int64_t next_us) {
    gb_file *file = line->latest.file;
    const gb_instant *row = &line->latest.instant;
    const int64_t step_us = row->length_us ? row->length_us : line->step_us;
    const int64_t distance_us =
        file->clock.ending ? row->time_us - line->sent_end_us : next_us - row->time_us;
    int64_t length_us = distance_us - step_us / 2 <= step_us ? distance_us : step_us;
    if (!file->clock.ending && stands_for_both_hours(line, distance_us)) {
        length_us = distance_us;
        gb_incidents_add(&file->held_hours, row->line, gb_span_of(show_time(file, row->time_us).text));
    }
    if (!file->clock.ending && distance_us < row->length_us - row->length_us / 100 &&
        !ends_late_by_clock_change(file, row, next_us))
        gb_incidents_add(&file->overlaps, row->line, gb_span_of(show_time(file, row->time_us).text));
    const int64_t start_us = row->time_us - (file->clock.ending ? length_us : 0);
    return (gb_timed_row){file, start_us > line->sent_end_us ? start_us : line->sent_end_us,
                          start_us + length_us, step_us, line->latest.values};
}

static void count_gap(timeline *line, const gb_timed_row *interval) {
    gb_input_reading *found = &line->reading->found;
    if (interval->start_us > line->valued_end_us && line->valued_end_us != LONG_AGO_US) {
        const double gap_s = gb_seconds(interval->start_us - line->valued_end_us);
        found->gaps++;
        found->longest_gap_s = fmax(found->longest_gap_s, gap_s);
    }
    line->valued_end_us = interval->end_us;
}

/* The price of a whole row is spread over its true length, as that of a block with a clock change. So is the
 * energy of a row that states its length. */
static gb_status scale_to_length(const timeline *line, int64_t length_us, gb_error *error) {
    const gb_file *file = line->latest.file;
    const bool stated = line->latest.instant.length_us;
    for (size_t i = 0; i < line->columns; i++) {
        const gb_conversion *scale = &file->selections[i].scale;
        if (scale->paid_hours == GB_PAID_PER_ROW)
            line->latest.values[i] *= (double)GB_HOUR_US / (double)length_us;
        if (stated && scale->unit && scale->unit->basis == GB_UNIT_PER_ROW)
            line->latest.values[i] *= (double)file->clock.step_us / (double)length_us;
        if (stated && scale->needs_hourly_rows && length_us != GB_HOUR_US &&
            line->latest.instant.length_us != GB_HOUR_US)
            return GB_REFUSE(error,
                             "%s:%zu: this row lasts %g h, and the price per MW names no time: set %s.unit "
                             "to " GB_PAID_TIME_CHOICES,
                             file->layout.path, line->latest.instant.line, gb_seconds(length_us) / GB_HOUR_S,
                             line->reading->source->key);
    }
    return GB_OK;
}

static gb_status send_latest(timeline *line, int64_t next_us, gb_error *error) {
    gb_file *file = line->latest.file;
    const gb_timed_row interval = extent_of_latest(line, next_us);
    if (line->reading->file_count > 1 && !line->reading->sorts_rows) {
        const size_t at = line->sent % REMEMBERED_ROWS;
        GB_RESERVE(&line->reading->arena, line->past_us, line->time_capacity, at + 1, error);
        GB_RESERVE(&line->reading->arena, line->past_values, line->value_capacity, (at + 1) * line->columns,
                   error);
        line->past_us[at] = line->latest.instant.time_us;
        memcpy(&line->past_values[at * line->columns], interval.values, line->columns * sizeof(double));
    }
    line->sent++;
    line->sent_us = line->latest.instant.time_us;
    if (interval.end_us <= interval.start_us)
        return GB_OK;
    if (file->start_us == file->end_us)
        file->start_us = interval.start_us;
    file->end_us = line->sent_end_us = interval.end_us;
    if (!isnan(interval.values[0]))
        count_gap(line, &interval);
    if (!isnan(interval.values[0]) || gb_reading_has_value(line->reading, interval.values)) {
        line->filled_us = line->sent_us;
        line->filled_end_us = interval.end_us;
    }
    GB_TRY(scale_to_length(line, interval.end_us - interval.start_us, error));
    return line->reader->visit(line->reader->context, &interval, error);
}

static gb_status merge_double(timeline *line, const gb_instant *instant, const double *values,
                              gb_error *error) {
    pending_row *latest = &line->latest;
    bool conflict = false;
    latest->copies++;
    line->reading->found.doubled_stamps++;
    for (size_t i = 0; i < line->columns; i++) {
        if (isnan(latest->values[i])) {
            latest->values[i] = values[i];
        } else if (fabs(values[i] - latest->values[i]) > (latest->file == line->file ? 0 : SAME_VALUE)) {
            latest->values[i] += (values[i] - latest->values[i]) / (double)latest->copies;
            conflict = true;
        }
    }
    if (!conflict)
        return GB_OK;
    gb_file *file = line->file;
    const bool shared = latest->file != file;
    gb_incidents *conflicts = shared ? &file->shared_conflicts : &file->conflicts;
    if (!shared && !conflicts->count)
        file->conflict_twin_line = latest->instant.line;
    gb_incidents_add(conflicts, instant->line,
                     gb_span_of(conflicts->count ? "" : show_time(file, instant->time_us).text));
    /* Samples share a stamp only if they follow each other, or where one file ends and the next starts. */
    if (shared)
        return line->reader->averages_doubles && conflicts->count == 1 ? GB_OK
                                                                       : refuse_overlap(line, instant, error);
    if (line->reader->averages_doubles && !instant->late)
        return GB_OK;
    gb_error_set(error, "%s:%zu: %s comes twice with different values", file->layout.path, instant->line,
                 show_time(file, instant->time_us).text);
    return refuse_with_remedy(line, latest->instant.line, instant->line,
                              may_be_clock_change(file, instant->time_us), error);
}

/* The values that were sent for this time, if they are still remembered; else NULL. */
static const double *find_sent(const timeline *line, int64_t time_us) {
    size_t low = line->sent > REMEMBERED_ROWS ? line->sent - REMEMBERED_ROWS : 0;
    size_t high = line->sent;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const size_t at = middle % REMEMBERED_ROWS;
        if (line->past_us[at] == time_us)
            return &line->past_values[at * line->columns];
        if (line->past_us[at] < time_us)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

/* A row that adds something to an earlier file finds its place in a second try. */
static gb_status skip_overlap(timeline *line, const gb_instant *instant, const double *values,
                              gb_error *error) {
    const double *sent = find_sent(line, instant->time_us);
    bool adds = !sent;
    gb_incidents_add(&line->file->repeats, instant->line, gb_span_of(""));
    for (size_t i = 0; sent && i < line->columns; i++) {
        if (fabs(values[i] - sent[i]) > SAME_VALUE)
            return refuse_overlap(line, instant, error);
        adds |= isnan(sent[i]) && !isnan(values[i]) && !line->reader->averages_doubles;
    }
    if (!adds)
        return GB_OK;
    line->reading->jumped = line->file->clock.dated;
    return refuse_overlap(line, instant, error);
}

static void drop_stray(timeline *line, pending_row *stray) {
    gb_incidents_add(&line->file->strays, stray->instant.line,
                     gb_span_of(show_time(line->file, stray->instant.time_us).text));
    stray->file = NULL;
    line->first_stray_s = fmin(line->first_stray_s, gb_seconds(stray->instant.time_us));
    line->last_stray_s = fmax(line->last_stray_s, gb_seconds(stray->instant.time_us));
}

static gb_status judge_suspect(timeline *line, int64_t next_us, gb_error *error) {
    const int64_t suspect_us = line->suspect.instant.time_us;
    if (next_us < line->latest.instant.time_us) {
        if (suspect_us <= line->sent_us || next_us < suspect_us)
            return refuse_jump(line, line->suspect.instant.line, show_time(line->file, suspect_us).text,
                               error);
        const pending_row ahead = line->latest;
        line->latest = line->suspect;
        line->suspect = ahead;
    }
    drop_stray(line, &line->suspect);
    return GB_OK;
}

/* Rows without values say nothing, so they may repeat a time, before or after the rows that have its values.
 * Returns whether that explains this row, which is not later than the one before. */
static bool passes_blank_repeat(timeline *line, const gb_instant *instant, const double *values) {
    const bool is_blank = !gb_reading_has_value(line->reading, values);
    if (!is_blank &&
        (gb_reading_has_value(line->reading, line->latest.values) || instant->time_us <= line->filled_us))
        return false;
    gb_incidents_add(&line->file->blank_repeats, instant->line,
                     gb_span_of(show_time(line->file, instant->time_us).text));
    if (!is_blank) {
        line->sent_us = line->filled_us;
        line->sent_end_us = line->filled_end_us;
        fill(line, &line->latest, instant, values);
    }
    return true;
}

static gb_status take_instant(void *context, const gb_instant *instant, const double *values,
                              gb_error *error) {
    timeline *line = context;
    if (line->suspect.file)
        GB_TRY(judge_suspect(line, instant->time_us, error));
    if (line->latest.file) {
        const int64_t distance_us = instant->time_us - line->latest.instant.time_us;
        if (distance_us == 0)
            return merge_double(line, instant, values, error);
        if (distance_us < 0 && line->latest.file != line->file)
            return skip_overlap(line, instant, values, error);
        if (distance_us < 0) {
            if (!passes_blank_repeat(line, instant, values))
                fill(line, &line->suspect, instant, values);
            return GB_OK;
        }
        if (line->reading->sorts_rows && line->latest.file != line->file &&
            4 * distance_us < 3 * line->step_us && 4 * distance_us < 3 * line->file->clock.step_us)
            return refuse_overlap(line, instant, error);
        GB_TRY(send_latest(line, instant->time_us, error));
        GB_TRY(follow_step(line, distance_us, error));
    }
    if (line->latest.file != line->file)
        line->step_us = line->file->clock.step_us;
    fill(line, &line->latest, instant, values);
    return GB_OK;
}

static gb_status judge_file(timeline *line, gb_error *error) {
    const gb_file *file = line->file;
    if (line->suspect.file)
        drop_stray(line, &line->suspect);
    if (file->strays.count > file->rows / GB_ROWS_PER_DAMAGED_ROW)
        return refuse_jump(line, file->strays.line, file->strays.text, error);
    /* With step_s the user vouches that stamps are merely coarser than the samples. */
    if (file->conflicts.count > 1 + file->rows / 10 &&
        !(line->reading->source->step_s > 0 && !file->is_long)) {
        gb_error_set(error, "%s:%zu: %s comes twice with different values, and so do many other times",
                     file->layout.path, file->conflicts.line, file->conflicts.text);
        return refuse_with_remedy(line, file->conflict_twin_line, file->conflicts.line, false, error);
    }
    return GB_OK;
}

static void note_span(const timeline *line) {
    gb_reading *reading = line->reading;
    gb_input_reading *found = &reading->found;
    size_t most_rows = 0;
    for (const gb_file *file = reading->files; file < reading->files + reading->file_count; file++) {
        if (file->start_us == file->end_us)
            continue;
        found->start_s = fmin(found->start_s, gb_seconds(file->start_us));
        found->end_s = fmax(found->end_s, gb_seconds(file->end_us));
        if (file->rows > most_rows) {
            most_rows = file->rows;
            found->step_s = gb_seconds(file->clock.step_us);
        }
    }
}

gb_status gb_timeline_read(gb_reading *reading, const gb_timeline_reader *reader, gb_error *error) {
    timeline line = {.reading = reading,
                     .reader = reader,
                     .columns = reading->request_count,
                     .sent_us = LONG_AGO_US,
                     .sent_end_us = LONG_AGO_US,
                     .filled_us = LONG_AGO_US,
                     .filled_end_us = LONG_AGO_US,
                     .first_stray_s = NAN,
                     .last_stray_s = NAN,
                     .valued_end_us = LONG_AGO_US};
    GB_NEW(&reading->arena, line.latest.values, line.columns, error);
    GB_NEW(&reading->arena, line.suspect.values, line.columns, error);
    if (reading->sorts_rows)
        GB_TRY(gb_sorted_rows_visit(reading, &line.file, take_instant, &line, error));
    for (line.file = reading->files; line.file < reading->files + reading->file_count; line.file++) {
        int64_t start_us = line.file->clock.dated ? LONG_AGO_US : 0;
        if (line.latest.file)
            start_us = line.latest.instant.time_us + (line.latest.file->clock.ending ? 0 : line.step_us);
        if (!line.file->clock.dated)
            start_us = -gb_floor_divide(-start_us, reader->alignment_us) * reader->alignment_us;
        if (!reading->sorts_rows)
            GB_TRY(gb_instants_visit(reading, line.file, start_us, take_instant, &line, error));
        GB_TRY(judge_file(&line, error));
    }
    if (line.latest.file)
        GB_TRY(send_latest(&line, -LONG_AGO_US, error));
    note_span(&line);
    /* One far outside the others' span is mistyped rather than late. */
    const gb_input_reading *found = &reading->found;
    reading->has_strays = reading->files->clock.dated && !reader->averages_doubles &&
                          line.first_stray_s >= found->start_s - found->step_s &&
                          line.last_stray_s <= found->end_s + found->step_s;
    return GB_OK;
}

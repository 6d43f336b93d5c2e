/* A table may hold more times than the one that places its rows. A column of ends gives each row its length.
 * The same time on another clock, and the time of an event such as a forecast's issue, change nothing. Any
 * other may be the one that was meant, and is reported. */
#include "input/file/reading.h"

#include <math.h>
#include <stdlib.h>

#include "input/file/text/number.h"
#include "input/file/time/row_stamp.h"
#include "input/file/time/stamp_date.h"

#define WIDEST_OFFSET_US (14 * GB_HOUR_US)

static const char time_words[] = "time|date|stamp|datum|dato|zeit|tid|utc";

typedef struct {
    gb_reading *reading;
    const gb_head *head;
    gb_file *file;
    const gb_column *own; /* the clock's last column */
    const gb_head_line *row;
    gb_row_stamp start; /* of that first row */
} weighing;

static bool mentions(const gb_column *column, const char *words) {
    return gb_span_mentions(gb_span_of(column->label), words);
}

bool gb_column_is_event(const gb_column *column) {
    const gb_span name = gb_span_of(column->name);
    return gb_span_mentions(name,
                            "sunrise|sunset|moonrise|dawn|dusk|max|peak|gust|creat|update|modified|publish|"
                            "publication|issue|inserted|evaluated|calculated|generated|retrieved|analysis|"
                            "reftime|inittime|runtime|basetime") ||
           gb_span_has_word(
               name, "ref|reference|init|initial|initialization|initialisation|run|origin|made|as of|cycle");
}

static bool is_end(const gb_column *column) {
    return !gb_column_is_event(column) &&
           (mentions(column, GB_END_WORDS) ||
            gb_span_has_word(gb_span_of(column->label), "ende|slut|slutt|til|till|stop|fin"));
}

bool gb_clock_uses(const gb_file_clock *clock, size_t column) {
    bool used = (clock->periods.kind && clock->periods.column == column) ||
                (clock->has_ends && clock->end_column == column);
    for (size_t i = 0; i < clock->column_count; i++)
        used |= clock->columns[i] == column;
    return used;
}

static size_t count_changes(const weighing *job, size_t column) {
    size_t changes = 0;
    for (const gb_head_line *line = job->row + 1; line < job->head->lines + job->head->count; line++)
        changes += !gb_span_same(gb_head_cell(line, column), gb_head_cell(line - 1, column));
    return changes;
}

/* An end must be on the start's own clock. A date without a time may be the last day or the one after it. */
static bool gives_ends(const weighing *job, size_t index) {
    const gb_column *column = &job->file->layout.columns[index];
    const gb_span cell = gb_head_cell(job->row, index);
    const gb_stated_zone zone = gb_zone_in_header(column);
    const bool same_clock = *zone.name ? !strcmp(zone.name, gb_zone_in_header(job->own).name)
                                       : mentions(column, "local") == mentions(job->own, "local");
    gb_stamp end;
    if (job->file->clock.kind == GB_CLOCK_COUNTED)
        return is_end(column) && same_clock && column->kind == GB_CELL_NUMBER &&
               (mentions(column, time_words) || gb_span_alike_in(gb_span_of(column->name), "end|to"));
    return is_end(column) && gb_stamp_parse(cell, gb_source_pattern(job->reading->source), &end) &&
           end.has_clock && (same_clock || (end.has_offset && job->start.stamp.has_offset)) &&
           (end.clock_us || job->start.stamp.clock_us || end.has_offset);
}

static void find_ends(const weighing *job) {
    gb_file_clock *clock = &job->file->clock;
    gb_column *columns = job->file->layout.columns;
    if (clock->ending || clock->periods.kind || job->start.stamp.length_us || job->start.stamp.bare_hour ||
        job->reading->source->step_s > 0)
        return;
    for (size_t i = 0; i < job->file->layout.width && !clock->has_ends; i++) {
        const bool gives_length =
            mentions(&columns[i], "resolution|duration") && gb_duration_parse_s(gb_head_cell(job->row, i));
        if (gb_clock_uses(clock, i) || !(gives_length || gives_ends(job, i)))
            continue;
        gb_row_stamp row;
        clock->has_ends = true;
        clock->end_column = i;
        clock->has_ends =
            gb_row_stamp_of_line(job->file, job->row, gb_source_pattern(job->reading->source), &row);
        columns[i].is_time |= clock->has_ends;
    }
}

/* How far a column's time lies from the first row's own, in the nearest order of day and month; -1 if it
 * holds no time. */
static int64_t distance_us(const weighing *job, size_t index, bool *has_offset) {
    const gb_file_clock *clock = &job->file->clock;
    const gb_stamp *own = &job->start.stamp;
    const gb_span cell = gb_head_cell(job->row, index);
    gb_stamp other;
    double count = 0;
    if (clock->kind == GB_CLOCK_COUNTED) {
        *has_offset = clock->zoned;
        if (!mentions(&job->file->layout.columns[index], time_words) || !gb_number_guess(cell, &count))
            return -1;
        const double apart_us = fabs((double)(clock->origin_us - own->clock_us) + count * clock->count_us);
        return clock->dated && apart_us < 400.0 * GB_DAY_US ? (int64_t)(apart_us / 1e6 + 0.5) * GB_SECOND_US
                                                            : -1;
    }
    const gb_column *column = &job->file->layout.columns[index];
    const bool is_epoch = !column->is_time && mentions(column, "time|epoch|unix") &&
                          gb_number_guess(cell, &count) && count > 5e8 && count < 4e9;
    if (is_epoch)
        other = (gb_stamp){{1970, 1, 1},
                           GB_YEAR_FIRST,
                           .has_date = true,
                           .has_offset = true,
                           .clock_us = llround(1e6 * count)};
    else if (!column->is_time || !gb_stamp_parse(cell, gb_source_pattern(job->reading->source), &other) ||
             other.has_clock != own->has_clock)
        return -1;
    if (is_epoch && (!own->has_date || clock->periods.kind || own->bare_hour))
        return -1;
    *has_offset = other.has_offset;
    int64_t least_us = -1;
    for (unsigned order = 1; order < GB_ANY_ORDER; order *= 2)
        for (unsigned other_order = 1; other_order < GB_ANY_ORDER; other_order *= 2) {
            int64_t days[2] = {0};
            if (own->has_date && other.has_date &&
                !(gb_stamp_day(own, order, &days[0]) && gb_stamp_day(&other, other_order, &days[1])))
                continue;
            const int own_offset_s =
                other.has_offset && !own->has_offset
                    ? gb_zone_offset_s(clock->zone, (double)days[0] * GB_DAY_S + gb_seconds(own->clock_us))
                    : own->offset_s;
            const int64_t apart_us = llabs((days[1] - days[0]) * GB_DAY_US + other.clock_us - own->clock_us -
                                           (other.offset_s - own_offset_s) * GB_SECOND_US);
            least_us = least_us < 0 || apart_us < least_us ? apart_us : least_us;
        }
    return least_us;
}

static bool is_rival(const weighing *job, size_t index) {
    const gb_column *column = &job->file->layout.columns[index];
    const gb_file_clock *clock = &job->file->clock;
    bool has_offset = false;
    const int64_t apart_us = distance_us(job, index, &has_offset);
    const bool outranked = mentions(job->own, GB_VALID_WORDS) && !mentions(column, GB_VALID_WORDS);
    if (apart_us < GB_SECOND_US || outranked || gb_column_is_event(column) || is_end(column) ||
        (clock->ending && mentions(column, GB_START_WORDS)) ||
        4 * count_changes(job, index) < 3 * count_changes(job, clock->columns[clock->column_count - 1]))
        return false;
    const gb_stated_zone zone = gb_zone_in_header(column);
    const gb_stated_zone own_zone = gb_zone_in_header(job->own);
    const bool names_clock =
        *zone.name || mentions(column, "local|lokal") || mentions(job->own, "local|lokal");
    const bool own_is_zoned = *own_zone.name || job->start.stamp.has_offset;
    const bool on_other_clock =
        !has_offset && !(*zone.name && !strcmp(zone.name, own_zone.name)) &&
        (names_clock || (own_is_zoned && !mentions(column, GB_VALID_WORDS "|forecast|delivery")));
    return !on_other_clock || apart_us > WIDEST_OFFSET_US;
}

static gb_status warn_of(const weighing *job, size_t other, const char *why, gb_error *error) {
    const gb_file_layout *layout = &job->file->layout;
    return gb_input_log_warn(job->reading->log, error,
                             "%s: the rows are placed by %s, though %s %s; set %s.time_column to be sure",
                             layout->path, gb_file_layout_show(layout, job->file->clock.columns[0]).text,
                             gb_file_layout_show(layout, other).text, why, job->reading->source->key);
}

static gb_status warn_of_unread_stamps(const weighing *job, gb_error *error) {
    const gb_file_layout *layout = &job->file->layout;
    const char *key = job->reading->source->key;
    for (size_t i = 0; i < layout->width; i++)
        if (layout->columns[i].kind == GB_CELL_TEXT &&
            (mentions(&layout->columns[i], time_words) || gb_is_like_stamp(gb_head_cell(job->row, i))))
            return gb_input_log_warn(
                job->reading->log, error,
                "%s: the rows are taken to follow each other, since %s holds no known kind of "
                "time stamp; set %s.time_format, or %s.time_column: none to be sure",
                layout->path, gb_file_layout_show(layout, i).text, key, key);
    return GB_OK;
}

gb_status gb_other_times_weigh(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    const gb_file_clock *clock = &file->clock;
    const gb_column *columns = file->layout.columns;
    const bool chosen_by_user = reading->source->time_columns.count;
    weighing job = {
        .reading = reading, .head = head, .file = file, .row = &head->lines[file->layout.first_row]};
    if (!clock->column_count)
        return chosen_by_user ? GB_OK : warn_of_unread_stamps(&job, error);
    if (!gb_row_stamp_of_line(file, job.row, gb_source_pattern(reading->source), &job.start))
        return GB_OK;
    job.own = &columns[clock->columns[clock->column_count - 1]];
    find_ends(&job);
    if (reading->source->stamps == GB_STAMPS_FROM_HEADER &&
        gb_span_has_word(gb_span_of(job.own->label), GB_CENTRE_WORDS))
        return gb_input_log_warn(
            reading->log, error,
            "%s: %s seems to mark the middle of each row, and is taken as its start; move "
            "the stamps, or set %s.stamps: start to be sure",
            file->layout.path, gb_file_layout_show(&file->layout, (size_t)(job.own - columns)).text,
            reading->source->key);
    for (size_t i = 0; i < file->layout.width && !chosen_by_user; i++) {
        if (gb_clock_uses(clock, i))
            continue;
        if (is_rival(&job, i))
            return warn_of(&job, i, "holds other times", error);
        if (gb_span_has_word(gb_span_of(columns[i].name), "lead|leadtime|horizon|forecast hour|fhour|fxx") &&
            !mentions(job.own, GB_VALID_WORDS "|delivery"))
            return warn_of(&job, i, "may count on from there", error);
    }
    /* Weather services also call an observation's own time its reference. */
    if (!chosen_by_user && gb_column_is_event(job.own) &&
        !gb_span_has_word(gb_span_of(job.own->name), "ref|reference|run|runtime"))
        return warn_of(&job, clock->columns[clock->column_count - 1],
                       "seems to be the time of an issue or another event", error);
    return GB_OK;
}

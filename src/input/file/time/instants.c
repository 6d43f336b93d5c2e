#include "input/file/time/instants.h"

#include <stdlib.h>

#include "input/file/rows.h"
#include "input/file/time/stamp_date.h"

/* A stamp that goes back further than this within a repeated hour belongs to its second pass. */
#define STRAY_US (120 * GB_SECOND_US)
#define MINUTE_US (60 * GB_SECOND_US)

typedef struct {
    gb_instant instant; /* its time is still that of the file's clock, unless it `is_utc` */
    int64_t day;
    bool is_utc, bare_hour, lacks_seconds;
} clock_reading;

typedef struct {
    gb_reading *reading;
    gb_file *file;
    gb_instant_visit *visit;
    void *context;
    int64_t shift_us;
    int64_t previous_us, previous_clock_us, previous_day; /* of the last row placed */
    int64_t step_us, advance_us; /* the step of late, and the last row's distance from the one before */
    int64_t doubled_day;         /* the last on which a numbered hour came twice */
    size_t rows;
    int date[3]; /* the last one seen, and its day */
    int64_t day;
    /* The clock changes are looked up once a minute. */
    int64_t minute_s, minute_times_s[2];
    int minute_count;
    /* A newest-first file is held, to be gone through backward. */
    gb_arena arena;
    clock_reading *held;
    double *held_values;
    size_t held_count, held_capacity, value_capacity;
} placer;

/* An hourly table that pads the skipped hour is common. Finer rows there mean that the zone is wrong. */
static gb_status skip_hour(const placer *place, const gb_instant *instant, gb_error *error) {
    gb_file *file = place->file;
    const gb_time_text clock = gb_time_format(NULL, gb_seconds(instant->time_us));
    const gb_span shown = {clock.text, sizeof "2017-03-26T02:00" - 1};
    gb_incidents_add(&file->skipped_hours, instant->line, shown);
    if (file->clock.step_us >= GB_HOUR_US)
        return GB_OK;
    return GB_REFUSE(error,
                     "%s:%zu: the clocks of %s skipped %.*s: if the stamps ignore clock changes, set "
                     "%s.timezone to UTC or an offset such as \"+01:00\"",
                     file->layout.path, instant->line, gb_zone_name(file->clock.zone), GB_SHOW(shown),
                     place->reading->source->key);
}

/* False for a time that the zone's clocks skipped. */
static bool leave_zone(placer *place, const clock_reading *row, int64_t *time_us) {
    const gb_file_clock *clock = &place->file->clock;
    /* Hour 3 of 24 is the one from 02:00, whatever the clocks read at its end. */
    const int64_t clock_us = *time_us - (clock->ending && row->bare_hour ? clock->step_us : 0);
    const int64_t minute_s = gb_floor_divide(clock_us, MINUTE_US) * 60;
    if (minute_s != place->minute_s) {
        place->minute_s = minute_s;
        place->minute_count = gb_zone_times(clock->zone, minute_s, place->minute_times_s);
    }
    const int64_t rest_us = *time_us - minute_s * GB_SECOND_US;
    const int64_t expected_us = place->previous_us + place->step_us;
    *time_us = place->minute_times_s[0] * GB_SECOND_US + rest_us;
    if (place->minute_count == 2) {
        const int64_t second_us = place->minute_times_s[1] * GB_SECOND_US + rest_us;

        if (*time_us < place->previous_us - STRAY_US ||
            llabs(second_us - expected_us) < llabs(*time_us - expected_us))
            *time_us = second_us;
    }
    /* An interval may end at the very moment of a change, and be stamped by the clock that it began on. */
    int64_t before_s[2];
    const int before = clock->ending && (!row->bare_hour || !place->minute_count) && !rest_us
                           ? gb_zone_times(clock->zone, minute_s - 1, before_s)
                           : 0;
    if (before == 2 && place->minute_count == 1 && (before_s[0] + 1) * GB_SECOND_US == expected_us)
        *time_us = expected_us;
    return place->minute_count || before;
}

static double day_length_s(const gb_zone *zone, int64_t day) {
    return gb_day_start_s(zone, day + 1) - gb_day_start_s(zone, day);
}

static bool is_near_change(const gb_zone *zone, int64_t time_us) {
    const double time_s = gb_seconds(time_us);
    return gb_zone_offset_s(zone, time_s - GB_HOUR_S) != gb_zone_offset_s(zone, time_s + GB_HOUR_S);
}

/* Numbered hours and periods may count on through a clock change, as to 23 or 25, instead of skipping or
 * repeating numbers as the clocks do. An hour near the change may also come twice, as 2A and 2B. */
static bool follows_numbered_hour(placer *place, const clock_reading *row, const double *values,
                                  int64_t *time_us) {
    const gb_file_clock *clock = &place->file->clock;
    const int64_t advance_us = *time_us - place->previous_clock_us;
    const bool hourly = clock->step_us == GB_HOUR_US;
    const bool numbered = row->bare_hour && clock->ending && (hourly || clock->periods.kind);
    if (!numbered || !place->rows || row->day != place->previous_day)
        return false;
    const double day_s = day_length_s(clock->zone, row->day);
    if (day_s == GB_DAY_S)
        return false;
    if (hourly && !advance_us && day_s > GB_DAY_S && place->doubled_day != row->day &&
        !place->file->is_long && is_near_change(clock->zone, place->previous_us)) {
        place->doubled_day = row->day;
        *time_us = place->previous_us + GB_HOUR_US;
        return true;
    }
    const bool skips = day_s < GB_DAY_S && advance_us == GB_HOUR_US + clock->step_us &&
                       is_near_change(clock->zone, place->previous_us);
    if (hourly
            ? advance_us != GB_HOUR_US || (day_s < GB_DAY_S && !gb_reading_has_value(place->reading, values))
            : advance_us < 0 || skips)
        return false;
    *time_us = place->previous_us + advance_us;
    return true;
}

/* Periods that are numbered alike on every day show a clock that never changes. */
static gb_status check_day_of_periods(placer *place, const clock_reading *row, const gb_instant *instant,
                                      gb_error *error) {
    gb_file *file = place->file;
    const gb_zone *zone = file->clock.zone;
    if (gb_seconds(instant->time_us) > gb_day_start_s(zone, row->day + 1))
        return GB_REFUSE(error,
                         "%s:%zu: this period lies past the end of %s in %s: set %s.timezone to the file's "
                         "zone, or to an offset such as \"+01:00\" if it ignores clock changes; split the "
                         "file if its periods get shorter",
                         file->layout.path, instant->line, gb_day_format(row->day).text, gb_zone_name(zone),
                         place->reading->source->key);
    if (place->rows && row->day != place->previous_day &&
        day_length_s(zone, place->previous_day) > GB_DAY_S &&
        gb_seconds(place->previous_us) == gb_day_start_s(zone, place->previous_day) + GB_DAY_S)
        gb_incidents_add(&file->short_days, instant->line - 1,
                         gb_span_of(gb_day_format(place->previous_day).text));
    return GB_OK;
}

/* A file may turn from hours to quarters before the clocks change. */
static void note_advance(placer *place, int64_t time_us) {
    const int64_t advance_us = time_us - place->previous_us;
    if (advance_us == place->advance_us && advance_us > 0 && advance_us <= place->file->clock.step_us)
        place->step_us = advance_us;
    place->advance_us = advance_us;
    place->previous_us = time_us;
}

static void place_undated(placer *place, int64_t *time_us) {
    const gb_file_clock *clock = &place->file->clock;
    if (clock->kind == GB_CLOCK_STAMPS) { /* a clock alone: it keeps its time of day, and passes midnight */
        if (!place->rows)
            place->shift_us = -gb_floor_divide(*time_us - place->shift_us, GB_DAY_US) * GB_DAY_US;
        if (place->rows && *time_us + place->shift_us < place->previous_us - GB_DAY_US / 2)
            place->shift_us += GB_DAY_US;
    } else if (!place->rows && !(clock->count_us == (double)GB_HOUR_US && *time_us > GB_HOUR_US)) {
        /* A count starts at 0, save that hours may start later in the day. */
        place->shift_us += (clock->ending ? clock->step_us : 0) - *time_us;
    }
    *time_us += place->shift_us;
}

/* A spreadsheet drops the seconds; `step_s` then places the rows of one minute. */
static bool follows_in_minute(const placer *place, const clock_reading *row, int64_t *time_us) {
    const int64_t step_us = place->file->clock.step_us;
    if (!row->lacks_seconds || !place->rows || *time_us != place->previous_clock_us || step_us >= MINUTE_US ||
        !(place->reading->source->step_s > 0) || place->file->is_long)
        return false;
    const int64_t minute = gb_floor_divide(place->previous_us, MINUTE_US);
    const bool fits = gb_floor_divide(place->previous_us + step_us, MINUTE_US) == minute;
    *time_us = place->previous_us + (fits ? step_us : 0);
    return true;
}

/* In a repeated hour, or numbered on a day whose numbers may or may not follow its clock change. */
static bool is_ambiguous(const placer *place, const clock_reading *row) {
    const gb_file_clock *clock = &place->file->clock;
    if (!clock->zone || row->is_utc)
        return false;
    if (row->bare_hour && clock->ending)
        return row->instant.time_us > row->day * GB_DAY_US + clock->step_us &&
               day_length_s(clock->zone, row->day) != GB_DAY_S;
    return place->minute_count == 2;
}

static gb_status place_row(placer *place, const clock_reading *row, const double *values, gb_error *error) {
    const gb_file_clock *clock = &place->file->clock;
    /* Field by field: a wide copy of what has just been stored stalls the processor. */
    gb_instant instant = {row->instant.line, row->instant.time_us, row->instant.length_us, false, false};
    const bool placed = follows_in_minute(place, row, &instant.time_us);
    if (!placed && !clock->dated)
        place_undated(place, &instant.time_us);
    else if (!placed && clock->zone && !row->is_utc &&
             !follows_numbered_hour(place, row, values, &instant.time_us) &&
             !leave_zone(place, row, &instant.time_us))
        return gb_reading_has_value(place->reading, values) ? skip_hour(place, &row->instant, error) : GB_OK;
    if (row->bare_hour && !row->is_utc && clock->ending && clock->dated && clock->step_us <= GB_HOUR_US &&
        (clock->periods.kind || row->day != place->previous_day))
        GB_TRY(check_day_of_periods(place, row, &instant, error));
    instant.by_order = place->reading->sorts_rows && (placed || is_ambiguous(place, row));
    note_advance(place, instant.time_us);
    place->previous_clock_us = row->instant.time_us;
    place->previous_day = row->day;
    place->rows++;
    return place->visit(place->context, &instant, values, error);
}

static gb_status read_date(placer *place, const gb_row *row, gb_error *error) {
    const gb_stamp *stamp = &row->time.stamp;
    const gb_file_clock *clock = &place->file->clock;
    if (stamp->has_date == clock->dated && memcmp(stamp->date, place->date, sizeof place->date) == 0)
        return GB_OK;
    memcpy(place->date, stamp->date, sizeof place->date);
    const bool written = gb_is_one_order(stamp->orders);
    if (stamp->has_date == clock->dated &&
        (!stamp->has_date || gb_stamp_day(stamp, written ? stamp->orders : clock->orders, &place->day)))
        return GB_OK;
    return GB_REFUSE(error,
                     "%s:%zu: '%.*s' is not a date like the others%s: mend the line, or set %s.time_format",
                     place->file->layout.path, row->line, GB_SHOW(row->time.text),
                     written                           ? ""
                     : clock->orders == GB_MONTH_FIRST ? ", which have the month first"
                     : clock->orders == GB_DAY_FIRST   ? ", which have the day first"
                                                       : "",
                     place->reading->source->key);
}

/* The first row's words for its zone have been settled. Where the user did that, a row may have their summer
 * form, as NZDT is that of NZST. */
static gb_status read_zone(const placer *place, const gb_row *row, clock_reading *read, gb_error *error) {
    const gb_file_clock *clock = &place->file->clock;
    const gb_span words = gb_stamp_zone(&row->time.stamp, row->time.text);
    const char *first = clock->stamp_zone ? clock->stamp_zone : "";
    if (gb_span_same(words, gb_span_of(first))) {
        read->instant.time_us += row->time.stamp.offset_s * GB_SECOND_US;
        read->is_utc = false;
        return GB_OK;
    }
    if (read->is_utc || (place->reading->zone && *first == *words.bytes && gb_is_like_zone(words)))
        return GB_OK;
    return GB_REFUSE(error,
                     "%s:%zu: '%.*s' after the time is unlike the first row: mend the line, or give each "
                     "zone its own file",
                     place->file->layout.path, row->line, GB_SHOW(words));
}

static gb_status hold_row(placer *place, const clock_reading *row, const double *values, gb_error *error) {
    const size_t columns = place->reading->request_count;
    const size_t count = place->held_count + 1;
    GB_TRY(gb_reading_check_size(place->reading, count * (columns + sizeof *row / sizeof(double)), error));
    GB_RESERVE(&place->arena, place->held, place->held_capacity, count, error);
    GB_RESERVE(&place->arena, place->held_values, place->value_capacity, count * columns, error);
    memcpy(&place->held_values[place->held_count * columns], values, columns * sizeof *values);
    place->held[place->held_count++] = *row;
    return GB_OK;
}

static gb_status take_row(void *context, const gb_row *row, bool *enough, gb_error *error) {
    placer *place = context;
    const gb_file_clock *clock = &place->file->clock;
    clock_reading read = {.instant = {.line = row->line, .time_us = row->time.stamp.clock_us}};
    read.instant.length_us = row->time.stamp.length_us;
    *enough = false;
    if (clock->kind == GB_CLOCK_NONE) {
        read.instant.time_us = (int64_t)place->rows * clock->step_us;
    } else if (clock->kind == GB_CLOCK_STAMPS) {
        GB_TRY(read_date(place, row, error));
        if (row->time.stamp.clock_us > GB_DAY_US && clock->periods.kind != GB_PERIODS_OF_DAY &&
            day_length_s(clock->zone, place->day) <= GB_DAY_S)
            return GB_REFUSE(error,
                             "%s:%zu: '%.*s' needs a day of 25 hours: set %s.timezone to the zone whose "
                             "clocks changed then",
                             place->file->layout.path, row->line, GB_SHOW(row->time.text),
                             place->reading->source->key);
        read.instant.time_us =
            place->day * GB_DAY_US + row->time.stamp.clock_us - row->time.stamp.offset_s * GB_SECOND_US;
        read.day = place->day;
        read.is_utc = row->time.stamp.has_offset;
        read.bare_hour = row->time.stamp.bare_hour;
        read.lacks_seconds = !row->time.stamp.seconds_at && row->time.stamp.clock_us % MINUTE_US == 0;
        /* Words after a time without values are a note, such as when the file was exported. */
        if (row->time.stamp.zone_length && !clock->stamp_zone &&
            !gb_reading_has_value(place->reading, row->values))
            return GB_OK;
        if (row->time.stamp.zone_length)
            GB_TRY(read_zone(place, row, &read, error));
    }
    return (clock->descending ? hold_row : place_row)(place, &read, row->values, error);
}

gb_status gb_instants_visit(gb_reading *reading, gb_file *file, int64_t start_us, gb_instant_visit *visit,
                            void *context, gb_error *error) {
    placer place = {.reading = reading,
                    .file = file,
                    .visit = visit,
                    .context = context,
                    .shift_us = start_us,
                    .previous_us = start_us - file->clock.step_us,
                    .step_us = file->clock.step_us,
                    .doubled_day = INT64_MIN,
                    .date = {-1},
                    .minute_s = INT64_MIN};
    gb_status status = gb_rows_visit(reading, file, take_row, &place, error);
    for (size_t i = place.held_count; i-- > 0 && status == GB_OK;)
        status = place_row(&place, &place.held[i], &place.held_values[i * reading->request_count], error);
    gb_arena_free(&place.arena);
    return status;
}

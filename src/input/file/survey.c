/* A first look at each file's rows, going only as far as it must. */
#include "input/file/reading.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "input/file/rows.h"
#include "input/file/time/stamp_date.h"

enum { SURVEYED_ROWS = 1000, STEPPED_ROWS = 200, STEADY_ROWS = 8 };

typedef struct {
    gb_reading *reading;
    gb_file *file;
    gb_raw_range *ranges; /* [request] */
    gb_stamp *stamps;     /* [STEPPED_ROWS] */
    size_t rows, dates;
    gb_stamp previous, example; /* the example is a date that reads in several orders */
    gb_incidents example_place;
    unsigned flowing; /* the orders in which time flows on through every midnight so far */
    bool has_midnight, has_24;
    size_t kept;     /* of the stamps */
    gb_stamp latest; /* once the rows are sorted, when `stamps` are the earliest */
} survey;

static int64_t clock_us(const gb_stamp *stamp, unsigned order) {
    int64_t day = 0;
    if (stamp->has_date)
        (void)gb_stamp_day(stamp, gb_is_one_order(stamp->orders) ? stamp->orders : order, &day);
    return day * GB_DAY_US + stamp->clock_us - stamp->offset_s * GB_SECOND_US;
}

static void weigh_date(survey *seen, const gb_row *row) {
    const gb_stamp *stamp = &row->time.stamp;
    gb_file_clock *clock = &seen->file->clock;
    if (gb_is_one_order(stamp->orders) || (seen->rows && gb_stamps_share_date(stamp, &seen->previous)))
        return;
    const unsigned possible = clock->orders & gb_stamp_orders(stamp);
    if (!possible) /* the timeline names it */
        return;
    clock->orders = possible;
    clock->order_unwritten = true;
    if (!seen->example_place.count || seen->example.date[0] == seen->example.date[1]) {
        seen->example = *stamp;
        seen->example_place = (gb_incidents){0};
        gb_incidents_add(&seen->example_place, row->line, row->time.text);
    }
    unsigned flowing = 0;
    for (unsigned order = 1; order < GB_ANY_ORDER && seen->rows; order *= 2)
        if ((possible & order) &&
            llabs(clock_us(stamp, order) - clock_us(&seen->previous, order)) < GB_DAY_US)
            flowing |= order;
    if (flowing)
        seen->flowing &= flowing;
}

/* 0 while the dates leave it open. */
static unsigned sure_order(const survey *seen) {
    unsigned orders = seen->file->clock.orders;
    if (!seen->file->clock.order_unwritten)
        return GB_YEAR_FIRST;
    if (gb_is_one_order(orders) || seen->example.date_mark == '.')
        return gb_stamp_usual_order(&seen->example, orders);
    /* Two-digit years seldom rule out an order, so the flow of time has to. */
    if (seen->flowing != GB_ANY_ORDER && !(seen->flowing & GB_YEAR_FIRST))
        orders &= ~(unsigned)GB_YEAR_FIRST;
    return gb_is_one_order(orders) ? orders : 0;
}

static gb_status look_at_row(void *context, const gb_row *row, bool *enough, gb_error *error) {
    (void)error;
    survey *seen = context;
    gb_file_clock *clock = &seen->file->clock;
    const bool same_time = seen->rows && clock->kind == GB_CLOCK_STAMPS &&
                           gb_stamps_share_date(&row->time.stamp, &seen->previous) &&
                           row->time.stamp.clock_us == seen->previous.clock_us;
    for (size_t i = 0; i < seen->reading->request_count; i++)
        if (!(seen->reading->timed && same_time && seen->ranges[i].count &&
              row->values[i] == seen->ranges[i].last))
            gb_raw_range_add(&seen->ranges[i], row->values[i]);
    if (seen->reading->timed && clock->kind == GB_CLOCK_STAMPS && row->time.stamp.has_date)
        weigh_date(seen, row);
    seen->has_24 |= clock->kind == GB_CLOCK_STAMPS && row->time.stamp.clock_us >= GB_DAY_US;
    const bool numbered =
        clock->periods.kind == GB_PERIODS_OF_DAY || clock->periods.kind == GB_PERIODS_OF_HOUR;
    seen->has_midnight |= row->time.stamp.clock_us == (numbered ? row->time.period : 0);
    seen->dates += !seen->rows || !gb_stamps_share_date(&row->time.stamp, &seen->previous);
    if (numbered && row->time.period > clock->periods.highest)
        clock->periods.highest = row->time.period;
    if (numbered && row->time.period < clock->periods.lowest)
        clock->periods.lowest = row->time.period;
    if (seen->kept < STEPPED_ROWS)
        seen->stamps[seen->kept++] = row->time.stamp;
    seen->previous = row->time.stamp;
    seen->rows++;
    *enough = seen->rows >= SURVEYED_ROWS && sure_order(seen);
    return GB_OK;
}

/* The first step that is kept up, since it may become finer later. Failing that a low one, so that gaps do
 * not pass for long rows. */
static int64_t usual_step_us(double *steps_us, size_t count, bool descending) {
    size_t run = 0;
    for (size_t i = 1; i < count; i++) {
        const size_t at = descending ? count - i : i;
        run = steps_us[at] == steps_us[at - 1] ? run + 1 : 0;
        if (run == STEADY_ROWS)
            return (int64_t)steps_us[at];
    }
    gb_sort(steps_us, count);
    return (int64_t)gb_sorted_quantile(steps_us, count, 0.3);
}

static gb_status keep_earliest(void *context, const gb_row *row, bool *enough, gb_error *error) {
    (void)error;
    survey *seen = context;
    const unsigned order = seen->file->clock.orders;
    const int64_t time_us = clock_us(&row->time.stamp, order);
    size_t at = seen->kept;
    *enough = false;
    if (!seen->kept || time_us > clock_us(&seen->latest, order))
        seen->latest = row->time.stamp;
    for (size_t low = 0; low < at;) {
        const size_t middle = (low + at) / 2;
        const int64_t kept_us = clock_us(&seen->stamps[middle], order);
        if (kept_us == time_us)
            return GB_OK;
        *(kept_us < time_us ? &low : &at) = middle + (kept_us < time_us);
    }
    if (at == STEPPED_ROWS)
        return GB_OK;
    seen->kept += seen->kept < STEPPED_ROWS;
    memmove(&seen->stamps[at + 1], &seen->stamps[at], (seen->kept - 1 - at) * sizeof *seen->stamps);
    seen->stamps[at] = row->time.stamp;
    return GB_OK;
}

/* Returns how many steps the kept stamps take, and in `*backward` how many of them go back. */
static size_t list_steps(const survey *seen, double *steps_us, size_t *backward) {
    const unsigned order = seen->file->clock.orders;
    size_t count = 0;
    *backward = 0;
    for (size_t i = 1; i < seen->kept; i++) {
        const int64_t step_us = clock_us(&seen->stamps[i], order) - clock_us(&seen->stamps[i - 1], order);
        *backward += step_us < 0;
        if (step_us)
            steps_us[count++] = (double)llabs(step_us);
    }
    return count;
}

static bool starts_with_newest(const survey *seen) {
    return seen->file->clock.descending && !seen->reading->sorts_rows;
}

/* Hours 1 to 23 of the day on which the clocks skip one. */
static bool numbers_short_day(const survey *seen) {
    const gb_file_clock *clock = &seen->file->clock;
    int64_t day = 0;
    return seen->dates == 1 && seen->rows == 23 && seen->stamps[0].bare_hour &&
           gb_stamp_day(&seen->stamps[0],
                        gb_is_one_order(seen->stamps[0].orders) ? seen->stamps[0].orders : clock->orders,
                        &day) &&
           gb_day_start_s(clock->zone, day + 1) - gb_day_start_s(clock->zone, day) < GB_DAY_S;
}

static gb_status find_step(survey *seen, gb_error *error) {
    gb_reading *reading = seen->reading;
    gb_file_clock *clock = &seen->file->clock;
    const gb_source *source = reading->source;
    double steps_us[STEPPED_ROWS];
    size_t backward = 0;
    size_t count = list_steps(seen, steps_us, &backward);
    clock->descending = 2 * backward > count;
    /* The step of shuffled rows is wrong, so whatever is refused from here on deserves the second try. */
    reading->jumped |= backward && backward < count && (clock->dated || seen->stamps[0].has_date);
    if (reading->sorts_rows) {
        seen->kept = 0;
        GB_TRY(gb_rows_visit(reading, seen->file, keep_earliest, seen, error));
        count = list_steps(seen, steps_us, &backward);
    }
    clock->first_us = clock_us(&seen->stamps[0], clock->orders);
    clock->step_us =
        count ? usual_step_us(steps_us, count, starts_with_newest(seen)) : seen->stamps[0].length_us;
    if (source->step_s > 0)
        clock->step_us = llround(source->step_s * (double)GB_SECOND_US);
    if (clock->kind == GB_CLOCK_STAMPS) {
        clock->dated = seen->stamps[0].has_date;
        if (seen->stamps[0].has_offset && !clock->zoned)
            clock->zone = NULL;
        clock->has_zoned_intervals =
            seen->stamps[0].has_offset && seen->stamps[0].length_us && !clock->has_ends;
        clock->zoned |= seen->stamps[0].has_offset;
    }
    if (source->stamps == GB_STAMPS_FROM_HEADER && !seen->has_midnight &&
        (seen->has_24 || numbers_short_day(seen)))
        clock->ending = true;
    clock->ending &= !seen->stamps[0].length_us;
    return GB_OK;
}

/* What the dates of one file leave open, those of the source's other files or the flow of time may settle. */
static gb_status settle_order(survey *seen, unsigned shared, gb_error *error) {
    gb_file_clock *clock = &seen->file->clock;
    const char *path = seen->file->layout.path;
    const char *key = seen->reading->source->key;
    unsigned order = sure_order(seen);
    if (!order && gb_is_one_order(clock->orders & shared))
        order = clock->orders & shared;
    if (!order && (clock->orders & seen->flowing) == GB_YEAR_FIRST)
        order = GB_YEAR_FIRST;
    if (!order)
        order = gb_stamp_usual_order(&seen->example, clock->orders);
    if (!order && gb_is_one_order(clock->orders & seen->flowing)) {
        order = clock->orders & seen->flowing;
        GB_TRY(gb_input_log_warn(
            seen->reading->log, error,
            "%s: dates such as '%s' are read %s first, since only then do the days follow each other; "
            "set %s.time_format to be sure",
            path, seen->example_place.text, order == GB_DAY_FIRST ? "day" : "month", key));
    }
    if (!order)
        return GB_REFUSE(error,
                         "%s:%zu: no date in the file tells whether '%s' has the day or the %s first: set "
                         "%s.time_format to day_first or %s_first",
                         path, seen->example_place.line, seen->example_place.text,
                         clock->orders & GB_MONTH_FIRST ? "month" : "year", key,
                         clock->orders & GB_MONTH_FIRST ? "month" : "year");
    clock->orders = order;
    return GB_OK;
}

static int compare_files(const void *first, const void *second) {
    const gb_file *a = first;
    const gb_file *b = second;
    if (a->clock.first_us != b->clock.first_us)
        return a->clock.first_us < b->clock.first_us ? -1 : 1;
    return strcmp(a->layout.path, b->layout.path);
}

static gb_status settle_time(gb_reading *reading, survey *surveys, gb_error *error) {
    unsigned shared = GB_ANY_ORDER;
    for (size_t i = 0; i < reading->file_count; i++)
        if (reading->files[i].clock.order_unwritten && sure_order(&surveys[i]))
            shared &= sure_order(&surveys[i]);
    int64_t step_us = 0;
    for (size_t i = 0; i < reading->file_count; i++) {
        GB_TRY(settle_order(&surveys[i], shared, error));
        GB_TRY(find_step(&surveys[i], error));
        GB_TRY(gb_periods_settle(reading, &reading->files[i], surveys[i].dates, error));
        step_us = step_us ? step_us : reading->files[i].clock.step_us;
    }
    const gb_file *first = reading->files;
    while (!first->rows)
        first++;
    for (gb_file *file = reading->files; file < reading->files + reading->file_count; file++) {
        file->clock.step_us = file->clock.step_us ? file->clock.step_us : step_us;
        if (!step_us && file->rows)
            return GB_REFUSE(error,
                             "%s: has only one time stamp, so the length of a row is unknown: set %s.step_s, "
                             "or %s.time_column",
                             file->layout.path, reading->source->key, reading->source->key);

        if (file->rows && file->clock.dated != first->clock.dated)
            return GB_REFUSE(error,
                             "%s and %s cannot be joined, since only one has dates: leave one out of %s.file",
                             first->layout.path, file->layout.path, reading->source->key);
        if (!file->rows)
            file->clock.dated = first->clock.dated;
    }
    return GB_OK;
}

static gb_status keep_last(void *context, const gb_row *row, bool *enough, gb_error *error) {
    (void)error;
    *(gb_stamp *)context = row->time.stamp;
    *enough = false;
    return GB_OK;
}

/* Where a day of a market starts: at midnight, or for rows shorter than an hour at any full hour. */
static bool starts_day(const gb_file_clock *clock, int64_t clock_us) {
    return clock_us % (clock->step_us < GB_HOUR_US ? GB_HOUR_US : GB_DAY_US) == 0;
}

static bool leaves_ends_open(const survey *seen) {
    const gb_file_clock *clock = &seen->file->clock;
    bool open = clock->kind == GB_CLOCK_STAMPS && clock->dated && seen->rows && !clock->ending &&
                !clock->periods.kind && !seen->stamps[0].length_us && clock->step_us >= 60 * GB_SECOND_US &&
                clock->step_us <= GB_DAY_US / 4;
    for (size_t i = 0; i < clock->column_count; i++)
        open &= !gb_span_mentions(gb_span_of(seen->file->layout.columns[clock->columns[i]].label),
                                  GB_START_WORDS);
    return open;
}

static gb_status warn_of_late_start(gb_reading *reading, const survey *first, gb_error *error) {
    const gb_file_clock *clock = &first->file->clock;
    if (!leaves_ends_open(first) || starts_with_newest(first) ||
        first->stamps[0].clock_us != clock->step_us || (int64_t)first->rows * clock->step_us < GB_DAY_US / 2)
        return GB_OK;
    return gb_input_log_warn(
        reading->log, error,
        "%s: the first stamp lies one step after midnight, as that of a row's end would, but the stamps are "
        "taken as starts; set %s.stamps: end or start to be sure",
        first->file->layout.path, reading->source->key);
}

/* Whole days whose stamps run from one step after their start to their very end, as from 00:05 to 00:00, are
 * stamped at the end of each row. Starts look the same only if they are whole days of UTC on another clock.
 */
static gb_status find_unnamed_ends(gb_reading *reading, const survey *surveys, gb_error *error) {
    const survey *example = NULL;
    bool days_of_utc = false;
    for (const survey *seen = surveys; seen < surveys + reading->file_count; seen++) {
        if (!leaves_ends_open(seen))
            continue;
        const gb_file_clock *clock = &seen->file->clock;
        const bool descending = starts_with_newest(seen);
        gb_stamp ends[2] = {seen->stamps[0], reading->sorts_rows ? seen->latest : seen->stamps[0]};
        if (!descending && ends[0].clock_us == 0)
            return GB_OK;
        if (example || !starts_day(clock, ends[0].clock_us - (descending ? 0 : clock->step_us)))
            continue;
        if (!reading->sorts_rows)
            GB_TRY(gb_rows_visit(reading, seen->file, keep_last, &ends[!descending], error));
        if (!starts_day(clock, ends[1].clock_us) ||
            (ends[1].clock_us - ends[0].clock_us + clock->step_us) % GB_DAY_US)
            continue;
        example = seen;
        const int64_t first_us = clock_us(&ends[0], clock->orders);
        const int offset_s = ends[0].has_offset ? 0 : gb_zone_offset_s(clock->zone, gb_seconds(first_us));
        days_of_utc = (first_us - offset_s * GB_SECOND_US) % GB_DAY_US == 0;
    }
    if (!example)
        return warn_of_late_start(reading, surveys, error);
    for (size_t i = 0; i < reading->file_count && !days_of_utc; i++)
        surveys[i].file->clock.ending |= leaves_ends_open(&surveys[i]);
    return gb_input_log_warn(reading->log, error,
                             "%s: the stamps run from one step after the start of a day to its very end, %s; "
                             "set %s.stamps: end or start to be sure",
                             example->file->layout.path,
                             days_of_utc ? "as ends do, but fill whole days of UTC and are taken as starts"
                                         : "so they are taken to mark the end of each row",
                             reading->source->key);
}

static gb_status widen_range(void *context, const gb_row *row, bool *enough, gb_error *error) {
    (void)error;
    const survey *seen = context;
    for (size_t i = 0; i < seen->reading->request_count; i++)
        if (!seen->file->selections[i].scale.unit)
            gb_raw_range_add(&seen->ranges[i], row->values[i]);
    *enough = false;
    return GB_OK;
}

/* Columns of power in one table share their unit, so that a low quantile is not taken for another. */
static void share_power_range(const gb_reading *reading, gb_raw_range *ranges) {
    gb_raw_range shared = {0};
    for (int round = 0; round < 2; round++)
        for (size_t i = 0; i < reading->request_count; i++) {
            if (reading->requests[i].quantity != GB_QUANTITY_POWER || !ranges[i].count)
                continue;
            gb_raw_range_add(&shared, ranges[i].lowest);
            gb_raw_range_add(&shared, ranges[i].highest);
            if (round)
                ranges[i] = shared;
        }
}

/* A file that holds only zeros or nothing, as from a dead logger, is read like the others. */
static void borrow_scales(const gb_reading *reading, size_t request) {
    const gb_selection *settled = NULL;
    for (size_t i = 0; i < reading->file_count && !settled; i++)
        settled =
            reading->files[i].selections[request].scale.unit ? &reading->files[i].selections[request] : NULL;
    for (size_t i = 0; i < reading->file_count && settled; i++) {
        gb_selection *selection = &reading->files[i].selections[request];
        if (selection->column_count && !selection->scale.unit)
            selection->scale = settled->scale;
    }
}

static gb_status settle_units(gb_reading *reading, const survey *surveys, gb_error *error) {
    survey whole = {.reading = reading};
    GB_NEW(&reading->arena, whole.ranges, reading->request_count, error);
    for (size_t i = 0; i < reading->file_count; i++) {
        whole.file = &reading->files[i];
        bool open = false;
        for (size_t j = 0; j < reading->request_count; j++) {
            GB_TRY(gb_conversion_choose(reading, whole.file, j, &surveys[i].ranges[j], false, error));
            open |= whole.file->selections[j].column_count && !whole.file->selections[j].scale.unit;
        }
        if (open)
            GB_TRY(gb_rows_visit(reading, whole.file, widen_range, &whole, error));
    }
    for (size_t j = 0; j < reading->request_count; j++)
        if (!whole.ranges[j].nonzero)
            borrow_scales(reading, j);
    share_power_range(reading, whole.ranges);
    for (size_t i = 0; i < reading->file_count; i++)
        for (size_t j = 0; j < reading->request_count; j++)
            GB_TRY(gb_conversion_choose(reading, &reading->files[i], j, &whole.ranges[j], true, error));
    return GB_OK;
}

gb_status gb_survey_files(gb_reading *reading, gb_error *error) {
    GB_SCRATCH(scratch);
    survey *surveys = NULL;
    size_t rows = 0;
    GB_NEW(&scratch, surveys, reading->file_count, error);
    for (size_t i = 0; i < reading->file_count; i++) {
        survey *seen = &surveys[i];
        *seen = (survey){.reading = reading, .file = &reading->files[i], .flowing = GB_ANY_ORDER};
        GB_NEW(&scratch, seen->ranges, reading->request_count, error);
        GB_NEW(&scratch, seen->stamps, STEPPED_ROWS, error);
        GB_TRY(gb_rows_visit(reading, seen->file, look_at_row, seen, error));
        rows += seen->rows;
    }
    const gb_file *first = &reading->files[0];
    if (!rows && first->filtered.count)
        return GB_REFUSE(error, "%s: no row has the values in %s.where; line %zu, for one, has '%s'",
                         first->layout.path, reading->source->key, first->filtered.line,
                         first->filtered.text);
    if (!rows)
        return gb_reading_refuse_empty(reading, first->layout.path, error);
    if (reading->timed)
        GB_TRY(settle_time(reading, surveys, error));
    if (reading->timed && reading->source->stamps == GB_STAMPS_FROM_HEADER)
        GB_TRY(find_unnamed_ends(reading, surveys, error));
    GB_TRY(settle_units(reading, surveys, error));
    if (reading->timed && reading->files[reading->file_count - 1].clock.dated)
        qsort(reading->files, reading->file_count, sizeof *reading->files, compare_files);
    return GB_OK;
}

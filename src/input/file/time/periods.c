/* Hours, half-hours and quarters that a column numbers, and blocks of hours that it names. */
#include "input/file/reading.h"

#include <limits.h>
#include <stdlib.h>

#include "input/file/time/period_label.h"
#include "input/file/time/row_stamp.h"

enum { MOST_HOURS = 25, MOST_PERIODS_IN_HOUR = 12, MOST_LABELS = 1000 };

static const char hour_words[] = "hour|hr|he|stunde|ora|hora|heure|uur";

bool gb_column_counts_time(const gb_column *column) {
    const gb_span name = gb_span_of(column->name);
    return gb_span_mentions(name, hour_words) ||
           gb_span_mentions(name, "period|interval|quarter|qh|hh|isp|ptu|mtu|sp|tp|time|zeit|viertel|kvart");
}

bool gb_column_names_series(const gb_column *column) {
    const gb_span name = gb_span_of(column->name);
    return !gb_column_counts_time(column) &&
           gb_span_mentions(name, "id|name|station|site|turbine|wtg|farm|plant|unit|zone|area|region|node|"
                                  "bus|location|scenario|member|sample|quantile|percentile|height");
}

/* What the head shows of the stamps as they are so far. */
typedef struct {
    const gb_head *head;
    gb_file *file;
    bool *is_row, *same_stamp; /* [line]; the second compares with the row before */
    bool dates_only, bare_hours, several_dates;
} stamp_look;

/* For a column that the user has `named`, midnight with an offset is a date, and 13:00 an hour. */
static void look_at_stamps(const gb_source *source, bool named, stamp_look *look) {
    gb_stamp last = {0};
    look->dates_only = look->bare_hours = true;
    look->several_dates = false;
    for (size_t i = look->file->layout.first_row; i < look->head->count; i++) {
        gb_row_stamp row;
        look->is_row[i] =
            gb_row_stamp_of_line(look->file, &look->head->lines[i], gb_source_pattern(source), &row) &&
            row.stamp.has_date;
        if (!look->is_row[i])
            continue;
        look->same_stamp[i] = gb_stamps_share_date(&row.stamp, &last) && row.stamp.clock_us == last.clock_us;
        look->several_dates |= last.has_date && !gb_stamps_share_date(&row.stamp, &last);
        look->dates_only &= !row.stamp.clock_us && (named || !row.stamp.has_offset) && !row.stamp.bare_hour;
        look->bare_hours &= row.stamp.bare_hour || (named && row.stamp.clock_us % GB_HOUR_US == 0);
        last = row.stamp;
    }
    look->bare_hours &= !look->dates_only;
}

/* Of kind NONE unless the column's labels mostly count on by one while the stamp stands still. Those that are
 * `named` as time need only leave few numbers out, so that their rows may be shuffled. */
static gb_periods look_at_labels(const stamp_look *look, size_t column, bool named) {
    gb_periods found = {.column = column, .lowest = INT_MAX};
    gb_period_label last = {0};
    size_t labels = 0;
    size_t others = 0;
    size_t changes = 0;
    size_t steps = 0;
    size_t blocks = 0;
    bool seen[MOST_LABELS] = {false};
    int distinct = 0;
    for (size_t i = 0; i < look->head->count; i++) {
        gb_period_label label;
        if (!look->is_row[i])
            continue;
        if (!gb_period_label_parse(gb_head_cell(&look->head->lines[i], column), &label)) {
            others++;
            continue;
        }
        if (labels++ && look->same_stamp[i] && label.number != last.number) {
            changes++;
            steps += label.end_hour ? label.number == last.end_hour || label.end_hour == last.number
                                    : abs(label.number - last.number) == 1;
        }
        blocks += label.end_hour > 0;
        distinct += !seen[label.number];
        seen[label.number] = true;
        found.lowest = label.number < found.lowest ? label.number : found.lowest;
        found.highest = label.number > found.highest ? label.number : found.highest;
        last = label;
    }
    const bool fills_day = blocks ? (named || last.prefix.length) && distinct > 1
                                  : named && found.lowest <= 1 && gb_period_length_us(distinct) &&
                                        10 * distinct > 9 * found.highest;
    if ((2 * steps > changes || fills_day) && labels > 10 * others)
        found.kind = blocks ? GB_PERIODS_IN_BLOCKS : GB_PERIODS_OF_DAY;
    return found;
}

static int count_of(const gb_periods *periods) {
    return periods->highest + (periods->lowest == 0);
}

static bool is_filtered(const gb_source *source, const gb_file_layout *layout, size_t column) {
    bool several = false;
    for (size_t i = 0; i < source->filter_count; i++)
        if (gb_file_layout_match(layout, source->filters[i].column, &several) == column &&
            !strchr(source->filters[i].value, '*'))
            return true;
    return false;
}

/* 0 if the labels are no periods here; the higher, the likelier. */
static int rank_of(const gb_source *source, const stamp_look *look, gb_periods *periods, bool named) {
    const gb_file_layout *layout = &look->file->layout;
    const gb_column *column = &layout->columns[periods->column];
    const int count = count_of(periods);
    const gb_span name = gb_span_of(column->name);
    if (!named && gb_span_mentions(name, "lead|horizon|ahead"))
        return 0;
    /* More hours than a day has may reach into the next. */
    periods->guessed = !named && count > MOST_HOURS && gb_span_mentions(name, hour_words) &&
                       !gb_span_mentions(name, "half|halb|quarter|viertel");
    named |= gb_column_counts_time(column);
    if (!periods->kind || periods->kind == GB_PERIODS_IN_BLOCKS)
        return periods->kind && look->dates_only ? INT_MAX : 0;
    if (look->bare_hours && count <= MOST_PERIODS_IN_HOUR) {
        periods->kind = GB_PERIODS_OF_HOUR;
        return named ? count : 0;
    }
    if (look->bare_hours && count <= MOST_HOURS)
        return 0;
    if (named)
        return gb_period_length_us(count) || !look->several_dates || source->step_s > 0 ? 1 + count : 0;
    periods->guessed = true;
    return look->dates_only && gb_period_length_us(count) && !gb_column_names_series(column) &&
           !is_filtered(source, layout, periods->column);
}

static gb_periods best_periods(const gb_source *source, stamp_look *look, size_t named) {
    const gb_file_layout *layout = &look->file->layout;
    gb_periods best = {0};
    int best_rank = 0;
    look_at_stamps(source, named != GB_NO_COLUMN, look);
    for (size_t i = 0; i < layout->width && (look->dates_only || look->bare_hours); i++) {
        if ((named != GB_NO_COLUMN && i != named) || layout->columns[i].kind == GB_CELL_STAMP)
            continue;
        gb_periods periods =
            look_at_labels(look, i, i == named || gb_column_counts_time(&layout->columns[i]));
        const int rank = rank_of(source, look, &periods, i == named);
        if (rank > best_rank) {
            best = periods;
            best_rank = rank;
        }
    }
    return best;
}

/* The last of several time columns may be periods, though it was taken for an hour or a minute. */
static gb_periods periods_in_last_part(const gb_source *source, stamp_look *look) {
    gb_file_clock *clock = &look->file->clock;
    const size_t last = clock->columns[--clock->column_count];
    const gb_column *column = &look->file->layout.columns[last];
    const gb_periods periods = best_periods(source, look, last);
    const bool is_hour = periods.kind == GB_PERIODS_OF_DAY && periods.highest <= MOST_HOURS &&
                         column->kind == GB_CELL_NUMBER &&
                         (!(source->step_s > 0) || gb_span_mentions(gb_span_of(column->name), hour_words));
    const bool is_minute =
        (look->bare_hours && periods.kind != GB_PERIODS_OF_HOUR) ||
        gb_span_alike_in(gb_span_of(column->name), "min|minute|minutes|mm|sec|second|seconds|ss") ||
        clock->column_count + 1 == GB_MAX_STAMP_PARTS;
    if (periods.kind && !is_hour && !is_minute)
        return periods;
    clock->column_count++;
    return (gb_periods){0};
}

static gb_periods find_periods(const gb_source *source, stamp_look *look) {
    gb_file_clock *clock = &look->file->clock;
    gb_periods periods = {0};
    if (clock->column_count > 1U + clock->day_of_year)
        periods = periods_in_last_part(source, look);
    if (periods.kind)
        return periods;
    periods = best_periods(source, look, GB_NO_COLUMN);
    if (periods.kind == GB_PERIODS_OF_DAY &&
        look->bare_hours) /* they count through the day, so the hour can go */
        clock->column_count--;
    if (periods.kind != GB_PERIODS_OF_DAY || periods.highest > MOST_HOURS ||
        look->file->layout.columns[periods.column].kind != GB_CELL_NUMBER ||
        clock->column_count == GB_MAX_STAMP_PARTS)
        return periods;
    clock->columns[clock->column_count++] = periods.column;
    const gb_periods within = best_periods(source, look, GB_NO_COLUMN);
    if (within.kind == GB_PERIODS_OF_HOUR)
        return within;
    clock->column_count--;
    return periods;
}

static int find_block_hours(const gb_head *head, const gb_file_layout *layout) {
    const gb_head_line *row = &head->lines[layout->first_row];
    gb_period_label label;
    for (size_t i = 0; i < layout->width; i++)
        if (layout->columns[i].kind != GB_CELL_NUMBER &&
            gb_period_label_parse(gb_head_cell(row, i), &label) && label.end_hour)
            return label.end_hour - label.number;
    return 0;
}

gb_status gb_periods_find(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    gb_file_clock *clock = &file->clock;
    clock->block_hours = find_block_hours(head, &file->layout);
    if (!reading->timed || clock->kind != GB_CLOCK_STAMPS || clock->packed_clock)
        return GB_OK;
    GB_SCRATCH(scratch);
    stamp_look look = {.head = head, .file = file};
    GB_NEW(&scratch, look.is_row, 2 * head->count, error);
    look.same_stamp = look.is_row + head->count;
    clock->periods = find_periods(reading->source, &look);
    if (clock->periods.kind)
        file->layout.columns[clock->periods.column].is_time = true;
    return GB_OK;
}

gb_status gb_periods_settle(gb_reading *reading, gb_file *file, size_t dates, gb_error *error) {
    gb_file_clock *clock = &file->clock;
    gb_periods *periods = &clock->periods;
    const gb_source *source = reading->source;
    if (periods->kind != GB_PERIODS_OF_DAY && periods->kind != GB_PERIODS_OF_HOUR)
        return GB_OK;
    const gb_column_text name = gb_file_layout_show(&file->layout, periods->column);
    const bool of_day = periods->kind == GB_PERIODS_OF_DAY;
    const int count = count_of(periods);
    periods->first = periods->lowest > 0;
    periods->first_hour = !of_day && clock->ending;
    periods->length_us =
        source->step_s > 0 ? clock->step_us : gb_period_length_us(of_day ? count : 24 * count);
    clock->step_us = periods->length_us;
    clock->ending = of_day;
    if (!periods->length_us || (!of_day && GB_HOUR_US % periods->length_us))
        return GB_REFUSE(
            error,
            "%s: %s counts to %d, which does not tell how long a period is: set %s.step_s to its seconds",
            file->layout.path, name.text, periods->highest, source->key);
    /* One day's 48 periods may as well be half a day of quarters. */
    const bool hours =
        periods->length_us == GB_HOUR_US && gb_span_mentions(gb_span_of(name.text), hour_words);
    const bool partial = of_day && dates < 2 && periods->length_us > GB_HOUR_US / 4 && !hours &&
                         !(source->step_s > 0) && !file->location.unfolded_after;
    if (periods->guessed)
        return gb_input_log_warn(
            reading->log, error,
            "%s: %s is taken to number each day's periods of %g minutes; name the date and it in "
            "%s.time_column to be sure, or choose one of its values with %s.where if they are no times",
            file->layout.path, name.text, gb_seconds(periods->length_us) / 60, source->key, source->key);
    if (partial)
        return gb_input_log_warn(
            reading->log, error,
            "%s: %s is taken to number periods of %g minutes that fill one day; set %s.step_s to be sure",
            file->layout.path, name.text, gb_seconds(periods->length_us) / 60, source->key);
    return GB_OK;
}

#include "input/file/time/row_stamp.h"

#include <math.h>
#include <stdio.h>

#include "input/file/text/number.h"
#include "input/file/time/period_label.h"

/* A spreadsheet turns the hour 22 into 22.0, and a date into its count of days. */
static gb_span plain_part(gb_span part, bool is_date, int day_shift, gb_time_text *room) {
    double number = 0;
    if (part.length <= 2 || !gb_number_guess(part, &number))
        return part;
    const bool only_digits = gb_is_digit(part.bytes[1]) && gb_is_digit(part.bytes[2]);
    if (is_date && gb_is_excel_day(number))
        *room = gb_day_format((int64_t)number + day_shift - GB_EXCEL_DAY_OF_1970);
    else if (!only_digits && number >= 0 && number < 60 && number == floor(number))
        (void)snprintf(room->text, sizeof room->text, "%d", (int)number);
    else
        return part;
    return gb_span_of(room->text);
}

/* A date beside an hour may have been written with a clock of 00:00. */
static gb_span without_midnight(gb_span date) {
    size_t start = date.length;
    while (start && gb_is_one_of(date.bytes[start - 1], "0:."))
        start--;
    const bool has_clock = start && gb_is_one_of(date.bytes[start - 1], " T") &&
                           memchr(date.bytes + start, ':', date.length - start);
    return (gb_span){date.bytes, has_clock ? start - 1 : date.length};
}

static bool read_whole(gb_span cell, int highest, int *whole) {
    double number = 0;
    const bool fits =
        gb_number_guess(cell, &number) && number >= 0 && number <= highest && number == floor(number);
    *whole = fits ? (int)number : 0;
    return fits;
}

static gb_span date_in_year(gb_span year_cell, gb_span day_cell, gb_time_text *room) {
    int year = 0;
    int day = 0;
    if (!read_whole(year_cell, 9999, &year) || !read_whole(day_cell, 366, &day))
        return gb_span_of("");
    year += year < 69 ? 2000 : year < 100 ? 1900 : 0;
    if (!day || day > 365 + gb_date_exists(year, 2, 29))
        return gb_span_of("");
    *room = gb_day_format(gb_day_number(year, 1, 1) + day - 1);
    return gb_span_of(room->text);
}

static gb_span padded_clock(gb_span cell, gb_time_text *room) {
    int clock = 0;
    if (!read_whole(cell, 2400, &clock))
        return cell;
    (void)snprintf(room->text, sizeof room->text, "%04d", clock);
    return gb_span_of(room->text);
}

static gb_span join_parts(const gb_file *file, const gb_span *cells, char joined[GB_LONGEST_STAMP + 1]) {
    size_t length = 0;
    for (size_t i = file->clock.day_of_year; i < file->clock.column_count; i++) {
        const size_t column = file->clock.columns[i];
        gb_time_text room;
        gb_span part = cells[column];
        if (file->clock.day_of_year && i == 1)
            part = date_in_year(cells[file->clock.columns[0]], part, &room);
        else if (file->clock.packed_clock && i + 1 == file->clock.column_count)
            part = padded_clock(part, &room);
        else if (file->layout.columns[column].kind == GB_CELL_NUMBER)
            part = plain_part(part, i == 0, file->layout.day_shift, &room);
        else if (i == 0 && file->layout.columns[file->clock.columns[1]].kind != GB_CELL_TEXT)
            part = without_midnight(part);
        if (!part.length || length + part.length > GB_LONGEST_STAMP)
            return gb_span_of("");
        memcpy(joined + length, part.bytes, part.length);
        length += part.length;
        joined[length++] = ' ';
    }
    return (gb_span){joined, length - 1};
}

static bool advance_seconds(gb_row_stamp *row) {
    const size_t at = row->stamp.seconds_at;
    const char *text = row->text.bytes;
    if (!at || !row->last_length || row->text.length != row->last_length || text[at] < '0' ||
        text[at] > '5' || !gb_is_digit(text[at + 1]) || memcmp(text, row->last, at) != 0)
        return false;
    for (size_t i = at + 2; i < row->last_length; i++)
        if (text[i] != row->last[i])
            return false;
    row->stamp.clock_us +=
        (10 * (text[at] - row->last[at]) + text[at + 1] - row->last[at + 1]) * GB_SECOND_US;
    row->last[at] = text[at];
    row->last[at + 1] = text[at + 1];
    return true;
}

static bool read_count(const gb_file_clock *clock, gb_row_stamp *row) {
    double count = 0;
    if (!gb_number_guess(row->text, &count) || !(fabs(count * clock->count_us) < 1e16))
        return false;
    const int64_t rounded = llround(count * clock->count_us / (double)clock->rounding_us);
    row->stamp.clock_us = clock->origin_us + rounded * clock->rounding_us;
    return true;
}

/* A numbered period of a day gets the stamp of its end, as hour 1 does. Until their length is known, periods
 * last a microsecond, which keeps their order. */
static bool add_period(const gb_periods *periods, gb_span cell, gb_row_stamp *row) {
    gb_period_label label;
    gb_stamp *stamp = &row->stamp;
    if (!gb_period_label_parse(cell, &label) || !label.end_hour != (periods->kind != GB_PERIODS_IN_BLOCKS))
        return false;
    row->period = label.number;
    stamp->has_clock = true;
    stamp->bare_hour = periods->kind == GB_PERIODS_OF_DAY;
    if (periods->kind == GB_PERIODS_IN_BLOCKS) {
        stamp->clock_us = label.number * GB_HOUR_US;
        stamp->length_us = (label.end_hour - label.number) * GB_HOUR_US;
    } else if (!periods->length_us) {
        stamp->clock_us += label.number;
    } else if (periods->kind == GB_PERIODS_OF_DAY) {
        stamp->clock_us = (label.number - periods->first + 1) * periods->length_us;
    } else {
        stamp->clock_us +=
            (label.number - periods->first) * periods->length_us - periods->first_hour * GB_HOUR_US;
        return label.number >= periods->first &&
               (label.number - periods->first) * periods->length_us < GB_HOUR_US;
    }
    return true;
}

static bool read_start(const gb_file *file, const gb_span *cells, const char *pattern, gb_row_stamp *row) {
    const gb_file_clock *clock = &file->clock;
    const bool is_whole = clock->column_count == 1 && !clock->date_is_count;
    row->text = is_whole ? cells[clock->columns[0]] : join_parts(file, cells, row->joined);
    if (clock->kind == GB_CLOCK_COUNTED)
        return read_count(clock, row);
    if (clock->periods.kind) {
        if (!gb_stamp_parse(row->text, pattern, &row->stamp))
            return false;
        if (add_period(&clock->periods, cells[clock->periods.column], row))
            return true;
        row->text = cells[clock->periods.column];
        return false;
    }
    if (advance_seconds(row))
        return true;
    row->last_length = gb_stamp_parse(row->text, pattern, &row->stamp) ? row->text.length : 0;
    memcpy(row->last, row->text.bytes, row->last_length);
    return row->last_length > 0;
}

static bool read_end(const gb_file_clock *clock, gb_span cell, const char *pattern, gb_row_stamp *row) {
    gb_row_stamp end = {.text = cell};
    row->stamp.length_us = gb_duration_parse_s(cell) * GB_SECOND_US;
    if (row->stamp.length_us || gb_number_is_missing(cell))
        return true;
    if (clock->kind == GB_CLOCK_COUNTED && read_count(clock, &end) &&
        end.stamp.clock_us >= row->stamp.clock_us) {
        row->stamp.length_us = end.stamp.clock_us - row->stamp.clock_us;
        return true;
    }
    if (clock->kind == GB_CLOCK_STAMPS && gb_stamp_parse(cell, pattern, &end.stamp)) {
        gb_stamp_end_at(&row->stamp, &end.stamp);
        return true;
    }
    row->text = cell;
    return false;
}

bool gb_row_stamp_read(const gb_file *file, const gb_span *cells, const char *pattern, gb_row_stamp *row) {
    return read_start(file, cells, pattern, row) &&
           (!file->clock.has_ends || read_end(&file->clock, cells[file->clock.end_column], pattern, row));
}

bool gb_row_stamp_of_line(const gb_file *file, const gb_head_line *line, const char *pattern,
                          gb_row_stamp *row) {
    const gb_file_clock *clock = &file->clock;
    bool complete =
        clock->column_count && clock->periods.column < line->count && clock->end_column < line->count;
    for (size_t i = 0; i < clock->column_count; i++)
        complete &= clock->columns[i] < line->count;
    *row = (gb_row_stamp){0};
    return complete && gb_row_stamp_read(file, line->cells, pattern, row);
}

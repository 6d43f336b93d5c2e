/* Which columns tell the time, and how. */
#include "input/file/reading.h"

#include <math.h>

#include "input/file/container/time_axis.h"
#include "input/file/text/number.h"
#include "input/file/time/stamp_date.h"

static const char time_words[] =
    "time|timestamp|date|datetime|stamp|datum|dato|zeit|tid|epoch|unix|utc|t|ts|start";
static const char elapsed_names[] = "t|time|elapsed|elapsed time|zeit|tid|timestamp";
static const char day_of_year_names[] = "doy|day of year|dayofyear|yday|jday|jd|julian day|julian|day number";
static const char packed_clock_names[] = "hhmm|hrmn|hhmi|hourmin|hour minute|time hhmm";
static const char counting_formats[] = "epoch|%s|excel|seconds|minutes|hours";
static const char *const part_names[GB_MAX_STAMP_PARTS] = {
    "year|yyyy|yy|yr|jahr",  "month|mon|mo|mm|monat",
    "day|dd|dy|tag",         "hour|hours|hr|hh|he|hour ending|hour beginning|stunde|time",
    "minute|minutes|min|mm", "second|seconds|sec|ss"};

/* What the head shows of one column. */
typedef struct {
    size_t cells, dates, offsets, changes;
    size_t clocks;      /* midnight does not count: it is how programs write a plain date */
    double first, last; /* of its numbers */
    double highest;
    bool fractions;
    bool unpacked; /* some number is no HHMM */
} column_look;

static column_look look_at(const gb_reading *reading, const gb_head *head, const gb_file_layout *layout,
                           size_t column) {
    column_look look = {.first = NAN, .last = NAN};
    const gb_cell_kind kind = layout->columns[column].kind;
    gb_span previous = gb_span_of("");
    for (size_t i = layout->first_row; i < head->count && kind != GB_CELL_TEXT; i++) {
        const gb_span cell = gb_head_cell(&head->lines[i], column);
        if (!cell.length || gb_head_kind(&head->lines[i], column) != kind)
            continue;
        look.cells++;
        look.changes += !gb_span_same(cell, previous);
        previous = cell;
        gb_stamp stamp;
        if (kind == GB_CELL_NUMBER && gb_number_guess(cell, &look.last)) {
            look.first = isnan(look.first) ? look.last : look.first;
            look.fractions |= look.last != floor(look.last);
        }
        if (kind == GB_CELL_NUMBER && head->lines[i].kinds[0] == layout->columns[0].kind) { /* not a total */
            look.highest = fmax(look.highest, look.last);
            look.unpacked |= look.last != floor(look.last) || look.last < 0 || look.last > 2400 ||
                             fmod(look.last, 100) >= 60 ||
                             (cell.length > 4 && *cell.bytes == '0' && gb_is_digit(cell.bytes[1]) &&
                              gb_is_digit(cell.bytes[4]));
        }
        /* A column of numbers holds stamps only if all of them are dates. */
        if ((kind == GB_CELL_STAMP || look.dates + 1 == look.cells) &&
            gb_stamp_parse(cell, gb_source_pattern(reading->source), &stamp)) {
            look.dates += stamp.has_date && (kind == GB_CELL_STAMP || gb_stamp_orders(&stamp));
            look.clocks += stamp.has_clock && (stamp.clock_us || stamp.has_offset || !stamp.has_date);
            look.offsets += stamp.has_offset;
        }
    }
    if (kind == GB_CELL_NUMBER && look.dates < look.cells)
        look.dates = look.clocks = 0;
    return look;
}

static gb_span format_of(const gb_source *source) {
    return gb_span_of(source->time_format ? source->time_format : "");
}

static gb_status refuse_count(const gb_source *source, const gb_file_layout *layout, size_t column,
                              gb_error *error) {
    return GB_REFUSE(
        error, "%s: %s counts time in no stated unit: set %s.time_format to seconds, minutes, hours or excel",
        layout->path, gb_file_layout_show(layout, column).text, source->key);
}

static bool mentions(const gb_file_layout *layout, size_t column, const char *words) {
    return gb_span_mentions(gb_span_of(layout->columns[column].label), words);
}

static bool is_named(const gb_file_layout *layout, size_t column, const char *names) {
    return gb_span_alike_in(gb_span_of(layout->columns[column].name), names);
}

/* The microseconds in one count, if the number is a time between 1985 and 2100; else 0. */
static double epoch_count_us(double number) {
    static const double counts_us[] = {1e6, 1e3, 1, 1e-3};
    for (size_t i = 0; i < GB_COUNT(counts_us); i++)
        if (number * counts_us[i] >= 5e14 && number * counts_us[i] < 4.2e15)
            return counts_us[i];
    return 0;
}

static double elapsed_count_us(const gb_file_layout *layout, size_t column) {
    static const struct {
        const char *units, *names;
        double count_us;
    } counts[] = {{"ms", "milliseconds", 1e3},
                  {"s|sec|secs|seconds", "second|seconds|sec|secs", 1e6},
                  {"min|minutes", "minute|minutes", 6e7},
                  {"h|hr|hours", "hour|hours|hour ending", 3.6e9}};
    const bool is_time = mentions(layout, column, "time|elapsed|zeit|t");
    for (size_t i = 0; i < GB_COUNT(counts); i++)
        if (is_named(layout, column, counts[i].names) ||
            (is_time && mentions(layout, column, counts[i].units)))
            return counts[i].count_us;
    return 0;
}

/* A column named just "time" may as well hold seconds, unless its step is one that is usual for days. */
static bool holds_excel_days(const gb_file_layout *layout, size_t column, const column_look *look) {
    const double step_min = 1440 * fabs(look->last - look->first) / ((double)look->changes - 1);
    const bool spaced_as_days =
        step_min < 11 || fabs(step_min - 15) < 0.2 || fabs(step_min - 30) < 0.2 || fabs(step_min - 60) < 1;
    return gb_is_excel_day(look->first) && (mentions(layout, column, "date|datum|dato") ||
                                            (spaced_as_days && is_named(layout, column, elapsed_names)));
}

static void count_excel_days(int day_shift, gb_file_clock *clock) {
    clock->count_us = (double)GB_DAY_US;
    clock->origin_us = (day_shift - GB_EXCEL_DAY_OF_1970) * GB_DAY_US;
    clock->rounding_us = GB_SECOND_US; /* a third of a day has no exact decimals */
    clock->dated = true;
}

/* Whether a column of plain numbers counts time, by `time_format` or by its name and values. */
static bool find_count(const gb_source *source, const gb_file_layout *layout, size_t column,
                       const column_look *look, bool chosen, gb_file_clock *clock) {
    static const double elapsed_us[] = {1e6, 6e7, 3.6e9};
    const gb_span format = format_of(source);
    const int elapsed = gb_span_index(format, "seconds|minutes|hours");
    const bool may_be_time =
        chosen || !*layout->columns[column].label || mentions(layout, column, time_words);

    gb_file_clock found = {
        .kind = GB_CLOCK_COUNTED, .columns = {column}, .column_count = 1, .rounding_us = 1};
    if (isnan(look->first))
        return false;
    gb_time_axis axis;
    if (!format.length && (gb_time_axis_parse(layout->columns[column].unit, "", &axis) ||
                           gb_time_axis_parse(layout->columns[column].name, "", &axis))) {
        found.count_us = 1e6 * axis.count_s;
        found.origin_us = llround(1e6 * axis.origin_s);
        found.rounding_us = 1000;
        found.dated = found.names_origin = true;
        found.zoned = axis.has_zone;
    } else if (may_be_time && elapsed >= 0) {
        found.count_us = elapsed_us[elapsed];
    } else if (may_be_time && (gb_span_in(format, "excel") || holds_excel_days(layout, column, look))) {
        count_excel_days(layout->day_shift, &found);
    } else if (may_be_time && (epoch_count_us(look->first) > 0 || gb_span_in(format, "epoch|%s"))) {
        found.count_us = epoch_count_us(look->first) > 0 ? epoch_count_us(look->first) : 1e6;
        found.dated = found.zoned = true;
    } else {
        found.count_us = elapsed_count_us(layout, column);
    }
    if (found.count_us > 0)
        *clock = found;
    return found.count_us > 0;
}

static void add_part(gb_file_clock *clock, size_t column) {
    clock->kind = GB_CLOCK_STAMPS;
    if (clock->column_count < GB_MAX_STAMP_PARTS)
        clock->columns[clock->column_count++] = column;
}

/* Adds the columns named like the parts from `part` on, as far as they go. */
static void add_named_parts(const gb_file_layout *layout, size_t part, gb_file_clock *clock) {
    for (bool found = true; found && part < GB_MAX_STAMP_PARTS; part++) {
        found = false;
        for (size_t i = 0; i < layout->width && !found; i++) {
            found = layout->columns[i].kind == GB_CELL_NUMBER && is_named(layout, i, part_names[part]);
            for (size_t j = 0; j < clock->column_count; j++)
                found &= clock->columns[j] != i;
            if (found)
                add_part(clock, i);
        }
    }
}

/* Of the columns with dates, or else with clocks alone: one that changes as often as any (so not the time at
 * which a forecast was made), then one in UTC, then one that does not mark the end, then one that is named
 * as the time that the values are valid for. */
static size_t best_stamps(const gb_file_layout *layout, const column_look *looks, bool dated, bool events) {
    size_t most_changes = 0;
    for (size_t i = 0; i < layout->width; i++)
        if ((dated ? looks[i].dates : looks[i].clocks && !looks[i].dates) &&
            looks[i].changes > most_changes && gb_column_is_event(&layout->columns[i]) == events)
            most_changes = looks[i].changes;
    size_t best = GB_NO_COLUMN;
    int best_rank = -1;
    for (size_t i = 0; i < layout->width; i++) {
        /* Plain dates that change with every row lack no clock. */
        const bool daily =
            looks[i].changes == looks[i].cells && is_named(layout, i, "time|timestamp|datetime");
        const int rank = 16 * (4 * looks[i].changes >= 3 * most_changes) + 8 * (looks[i].clocks || daily) +
                         4 * (looks[i].offsets || mentions(layout, i, GB_UTC_WORDS)) +
                         2 * !mentions(layout, i, GB_END_WORDS) + mentions(layout, i, GB_VALID_WORDS);
        if ((dated ? looks[i].dates : looks[i].clocks && !looks[i].dates) && rank > best_rank &&
            gb_column_is_event(&layout->columns[i]) == events) {
            best = i;
            best_rank = rank;
        }
    }
    return best;
}

static bool is_packed_clock(const gb_file_layout *layout, const column_look *looks, size_t column) {
    return layout->columns[column].kind == GB_CELL_NUMBER && !looks[column].unpacked &&
           (looks[column].highest >= 100 || is_named(layout, column, packed_clock_names) ||
            mentions(layout, column, "hhmm"));
}

static bool add_packed_clock(const gb_file_layout *layout, const column_look *looks, gb_file_clock *clock) {
    for (size_t i = 0; i < layout->width; i++)
        if (is_packed_clock(layout, looks, i) &&
            (is_named(layout, i, packed_clock_names) || mentions(layout, i, "hhmm") ||
             is_named(layout, i, "time|hour|hr|zeit|uhrzeit|tid|utc|gmt|lst|est|cst|mst|pst|hst|cet"))) {
            add_part(clock, i);
            return true;
        }
    return false;
}

/* A year, and then a month and a day, or a day of the year. Returns whether it found a date. */
static bool add_date_parts(const gb_file_layout *layout, gb_file_clock *clock) {
    add_named_parts(layout, 0, clock);
    for (size_t i = 0; i < layout->width && clock->column_count == 1; i++)
        if (layout->columns[i].kind == GB_CELL_NUMBER &&
            (is_named(layout, i, day_of_year_names) || is_named(layout, i, "day"))) {
            add_part(clock, i);
            clock->day_of_year = true;
        }
    if (clock->column_count < 3 && !clock->day_of_year)
        *clock = (gb_file_clock){0};
    return clock->column_count > 0;
}

static void find_stamps(const gb_file_layout *layout, const column_look *looks, gb_file_clock *clock) {
    size_t date = best_stamps(layout, looks, true, false);
    for (size_t i = 0; i < layout->width && date == GB_NO_COLUMN; i++)
        if (!looks[i].fractions && holds_excel_days(layout, i, &looks[i]))
            date = i;
    if (date == GB_NO_COLUMN && !add_date_parts(layout, clock))
        date = best_stamps(layout, looks, true, true);
    if (date != GB_NO_COLUMN)
        add_part(clock, date);
    if (clock->column_count > 3 || (date != GB_NO_COLUMN && looks[date].clocks))
        return;
    const size_t time_of_day = best_stamps(layout, looks, false, false);
    if (time_of_day != GB_NO_COLUMN)
        add_part(clock, time_of_day);
    else if (clock->column_count && !add_packed_clock(layout, looks, clock))
        add_named_parts(layout, 3, clock);
}

/* Whether several columns of numbers hold a day of the year or HHMM, whoever chose them. */
static void note_parts(const gb_source *source, const gb_file_layout *layout, const column_look *looks,
                       gb_file_clock *clock) {
    if (clock->kind != GB_CLOCK_STAMPS || clock->column_count < 2)
        return;
    const char *pattern = gb_source_pattern(source) ? source->time_format : "";
    const size_t last = clock->columns[clock->column_count - 1];
    const bool has_date = looks[clock->columns[0]].dates || looks[clock->columns[0]].highest > 9999;
    clock->day_of_year |= !has_date && (is_named(layout, clock->columns[1], day_of_year_names) ||
                                        gb_span_starts(gb_span_of(pattern), "%Y %j"));
    const size_t date_parts = has_date ? 1 : clock->day_of_year ? 2 : 3;
    clock->packed_clock = clock->column_count == date_parts + 1 &&
                          (is_packed_clock(layout, looks, last) ||
                           (strstr(pattern, "%H%M") && looks[last].cells &&
                            layout->columns[last].kind == GB_CELL_NUMBER && !looks[last].unpacked));
}

/* As "Report for the period ending 31 March 2024" does. */
static bool names_a_date(gb_span line) {
    size_t digits = 0;
    for (size_t i = 0; i < line.length; i++)
        digits += gb_is_digit(line.bytes[i]);
    return digits >= 4;
}

/* "Time stamps mark the end of the interval", or "hour ending". */
static bool title_says_ending(const gb_file_layout *layout) {
    for (size_t i = 0; i < layout->title_lines; i++) {
        const gb_span line = layout->preamble[i];
        const bool of_stamps =
            gb_span_mentions(line, "stamp|stempel|times") && gb_span_mentions(line, "end of|ende des");
        if ((of_stamps || gb_span_mentions(line, "hour ending|period ending|interval ending")) &&
            !gb_span_mentions(line, "begin|start|anfang") && !names_a_date(line))
            return true;
    }
    return false;
}

/* PM or a zone's letters may stand in a column of their own. */
static void add_suffix(const gb_head *head, const gb_file_layout *layout, const column_look *looks,
                       gb_file_clock *clock) {
    const size_t next = clock->columns[clock->column_count - 1] + 1;
    if (next < layout->width && looks[next - 1].clocks && !looks[next - 1].offsets &&
        gb_span_in(gb_head_cell(&head->lines[layout->first_row], next),
                   "am|pm|utc|gmt|cet|cest|mez|mesz|est|edt|cst|cdt|mst|mdt|pst|pdt"))
        add_part(clock, next);
}

static void find_clock(const gb_reading *reading, const gb_head *head, const column_look *looks,
                       gb_file *file) {
    const gb_source *source = reading->source;
    const gb_file_layout *layout = &file->layout;
    if (!gb_span_in(format_of(source), counting_formats))
        find_stamps(layout, looks, &file->clock);
    if (file->clock.column_count)
        add_suffix(head, layout, looks, &file->clock);
    /* The time of an event, such as a forecast's issue, comes last. */
    for (size_t turn = 0; turn < 2 * layout->width && !file->clock.dated; turn++) {
        const size_t i = turn % layout->width;
        if (gb_column_is_event(&layout->columns[i]) != (turn >= layout->width))
            continue;
        gb_file_clock counted;
        /* Epoch seconds say more than a clock without a date. */
        const bool yields = file->clock.column_count && turn < layout->width &&
                            gb_column_is_event(&layout->columns[file->clock.columns[0]]);
        const bool undated = !file->clock.column_count || yields ||
                             (file->clock.column_count == 1 && !looks[file->clock.columns[0]].dates);
        if (undated && layout->width > 1 && find_count(source, layout, i, &looks[i], false, &counted) &&
            (counted.dated || !file->clock.column_count))
            file->clock = counted;
    }
}

static gb_status refuse_no_clock(const gb_source *source, const gb_head *head, const gb_file_layout *layout,
                                 gb_error *error) {
    if (source->time_columns.count)
        return GB_REFUSE(error, "%s.time_column: none needs %s.step_s", source->key, source->key);
    size_t numbered = 0;
    for (size_t i = 0; i < layout->width; i++)
        numbered +=
            layout->columns[i].kind == GB_CELL_NUMBER && strpbrk(layout->columns[i].name, "0123456789");
    if (numbered >= 23 && layout->columns[0].kind == GB_CELL_TEXT &&
        !gb_is_like_stamp(gb_head_cell(&head->lines[layout->first_row], 0)))
        return GB_REFUSE(
            error,
            "%s: has no time stamps, and the hours seem to run along a row: number the day's periods "
            "from 1 in the header, and put the date in a first column",
            layout->path);
    for (size_t i = 0; i < layout->width; i++) {
        const gb_head_line *row = &head->lines[layout->first_row];
        if (layout->columns[i].kind == GB_CELL_NUMBER && mentions(layout, i, time_words))
            return refuse_count(source, layout, i, error);
        if ((layout->columns[i].kind != GB_CELL_MISSING && mentions(layout, i, time_words)) ||
            (layout->columns[i].kind == GB_CELL_TEXT && gb_is_like_stamp(gb_head_cell(row, i))))
            return GB_REFUSE(error,
                             "%s:%zu: '%.*s' is not a known kind of time stamp: set %s.time_format to a "
                             "pattern such as \"%%d/%%m/%%Y %%H:%%M\"",
                             layout->path, row->number, GB_SHOW(gb_head_cell(row, i)), source->key);
    }
    return GB_REFUSE(
        error,
        "%s: has no time stamps that are recognised: set %s.time_column and %s.time_format; or, "
        "if the rows follow each other evenly from the oldest on, set %s.step_s to the seconds between them",
        layout->path, source->key, source->key, source->key);
}

static gb_status take_named_clock(const gb_reading *reading, const column_look *looks, gb_file *file,
                                  gb_error *error) {
    const gb_source *source = reading->source;
    const gb_file_layout *layout = &file->layout;
    gb_file_clock *clock = &file->clock;
    if (gb_span_in(gb_span_of(source->time_columns.items[0]), "none"))
        return GB_OK;
    if (source->time_columns.count > GB_MAX_STAMP_PARTS)
        return GB_REFUSE(error, "%s.time_column: names more than year, month, day, hour, minute and second",
                         source->key);
    size_t column = 0;
    for (size_t i = 0; i < source->time_columns.count; i++) {
        GB_TRY(gb_file_layout_lookup(layout, source->time_columns.items[i], source->key, ".time_column",
                                     &column, error));
        add_part(clock, column);
    }
    const bool counts = clock->column_count == 1 && layout->columns[column].kind == GB_CELL_NUMBER &&
                        (!looks[column].dates || gb_span_in(format_of(source), counting_formats));
    if (counts && !find_count(source, layout, column, &looks[column], true, clock))
        return refuse_count(source, layout, column, error);
    return GB_OK;
}

static gb_status read_orders(const gb_source *source, gb_file_clock *clock, gb_error *error) {
    static const unsigned orders[] = {GB_YEAR_FIRST, GB_DAY_FIRST, GB_MONTH_FIRST};
    const gb_span format = format_of(source);
    clock->orders = GB_ANY_ORDER;
    if (!format.length || gb_span_in(format, counting_formats) || gb_span_alike_in(format, "iso|iso8601"))
        return GB_OK;
    /* Any other format counts by the part that it names first: day_first, dd/mm/yyyy, %d/%m/%Y. */
    const char *first = strpbrk(format.bytes, gb_source_pattern(source) ? "yYdm" : "yYdDmM");
    const bool known =
        gb_span_alike_in(format, "year first|day first|month first") || gb_span_mentions(format, "yy|yyyy");
    if (!known && !gb_source_pattern(source))
        return GB_REFUSE(error,
                         "%s.time_format: '%s' is unknown: use day_first, month_first, year_first, epoch, "
                         "excel, seconds, minutes, hours, or a pattern such as \"%%d/%%m/%%Y %%H:%%M\"",
                         source->key, format.bytes);
    if (first)
        clock->orders = orders[gb_span_index((gb_span){first, 1}, "y|d|m")];
    return GB_OK;
}

/* Whole days that a spreadsheet counts are dates, if periods stand beside them. */
static gb_status find_periods(gb_reading *reading, const gb_head *head, const column_look *looks,
                              gb_file *file, gb_error *error) {
    gb_file_clock before = file->clock;
    const column_look *look = &looks[before.columns[0]];
    const bool counts_days = before.column_count && !look->fractions && gb_is_excel_day(look->first) &&
                             (before.kind == GB_CLOCK_STAMPS || (before.origin_us && !before.names_origin));
    if (counts_days) {
        file->clock.kind = GB_CLOCK_STAMPS;
        file->clock.date_is_count = true;
    }
    GB_TRY(gb_periods_find(reading, head, file, error));
    before.block_hours = file->clock.block_hours;
    if (!file->clock.periods.kind)
        file->clock = before;
    return GB_OK;
}

gb_status gb_clock_choose(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    const gb_source *source = reading->source;
    gb_file_layout *layout = &file->layout;
    gb_file_clock *clock = &file->clock;
    column_look *looks = NULL;
    GB_NEW(&reading->arena, looks, layout->width, error);
    for (size_t i = 0; i < layout->width; i++) {
        looks[i] = look_at(reading, head, layout, i);
        layout->columns[i].is_time = looks[i].dates || looks[i].clocks || is_named(layout, i, "time|elapsed");
    }
    if (source->time_columns.count)
        GB_TRY(take_named_clock(reading, looks, file, error));
    else
        find_clock(reading, head, looks, file);
    if (!clock->column_count && reading->timed && !(source->step_s > 0))
        return refuse_no_clock(source, head, layout, error);
    note_parts(source, layout, looks, clock);
    GB_TRY(find_periods(reading, head, looks, file, error));
    bool has_offsets = false;
    clock->ending = clock->kind == GB_CLOCK_STAMPS && title_says_ending(layout) &&
                    !mentions(layout, clock->columns[clock->column_count - 1], GB_START_WORDS);
    for (size_t i = 0; i < clock->column_count; i++) {
        layout->columns[clock->columns[i]].is_time = true;
        clock->ending |= clock->kind == GB_CLOCK_STAMPS && mentions(layout, clock->columns[i], GB_END_WORDS);
        has_offsets |= looks[clock->columns[i]].offsets > 0;
    }
    if (source->stamps != GB_STAMPS_FROM_HEADER)
        clock->ending = source->stamps == GB_STAMPS_END && clock->column_count;
    if (reading->timed) {
        GB_TRY(gb_clock_choose_zone(reading, head, file, has_offsets, error));
        GB_TRY(gb_other_times_weigh(reading, head, file, error));
    }
    return read_orders(source, clock, error);
}

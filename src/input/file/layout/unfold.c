#include "input/file/layout/unfold.h"

#include "input/file/limits.h"
#include "input/file/text/lines.h"
#include "input/file/text/number.h"
#include "input/file/time/period_label.h"
#include "input/file/time/stamp.h"
#include "input/file/time/stamp_date.h"
#include "input/file/values/units.h"

enum { LEAST_SPEEDS = 8, LEAST_PERIODS = 23, MOST_TRANSPOSED_ROWS = 64 };

typedef struct {
    const gb_source *source;
    const gb_head *head;
    const gb_head_line *header, *row; /* `row` is the first below it */
    size_t first, count;              /* the cells of the header that are hours or speeds */
    bool is_curve, newest_first;
    bool lacks_days; /* the rows name none, so `day` must */
    gb_span day;     /* in a title */
    bool has_units;  /* in brackets after the rows' names */
    const gb_location *location;
    gb_scratch_file *scratch;
    gb_text text;
    size_t lines_written;
} unfolding;

static const gb_head_line *next_row(const gb_head *head, const gb_head_line *line) {
    for (line++; line < head->lines + head->count; line++)
        if (!line->filler)
            return line;
    return NULL;
}

static bool read_speed(gb_span cell, double *speed) {
    (void)gb_unit_take(&cell);
    return gb_number_guess(cell, speed);
}

/* From calm to storm in small steps, unlike the air densities that may head an ordinary curve's columns. */
static size_t count_speeds(const gb_head_line *line, size_t first) {
    double last = 0;
    double speed = 0;
    size_t count = 0;
    for (; read_speed(gb_head_cell(line, first + count), &speed); count++) {
        if (count ? speed <= last || speed > last + 5 : speed < 0 || speed > 6)
            return 0;
        last = speed;
    }
    return count >= LEAST_SPEEDS && last >= 10 && last <= 100 ? count : 0;
}

static size_t count_periods(const gb_head_line *line, size_t first) {
    gb_stamp stamp;
    size_t count = 0;
    while (gb_stamp_parse(gb_head_cell(line, first + count), NULL, &stamp) && !stamp.has_date)
        count++;
    if (count)
        return count >= LEAST_PERIODS ? count : 0;
    int last = 0;
    for (gb_period_label label; gb_period_label_parse(gb_head_cell(line, first + count), &label); count++) {
        const bool is_hour =
            !label.prefix.length ||
            gb_span_alike_in(
                label.prefix,
                "h|he|hr|hour|hour ending|stunde|ora|hora|heure|uur|period|sp|isp|ptu|qh|interval");
        if (!is_hour || label.number < last || label.number > last + 1)
            break;
        last = label.number;
    }
    return count >= LEAST_PERIODS && gb_period_length_us(last) ? count : 0;
}

/* The first of the cells before `end` that is a date without a time of day. */
static bool find_day(const unfolding *job, const gb_head_line *line, size_t end, gb_stamp *stamp) {
    for (size_t i = 0; line && i < end; i++)
        if (gb_stamp_parse(gb_head_cell(line, i), gb_source_pattern(job->source), stamp) && stamp->has_date &&
            gb_stamp_orders(stamp))
            return !stamp->clock_us;
    return false;
}

/* By the first two dates that differ, in any order of day and month that makes them neighbours. */
static bool is_newest_first(const unfolding *job, const gb_stamp *first) {
    gb_stamp next;
    for (const gb_head_line *line = job->row; find_day(job, line, job->first, &next);
         line = next_row(job->head, line))
        for (unsigned order = 1; order < GB_ANY_ORDER; order *= 2) {
            int64_t days[2];
            if (gb_stamp_day(first, order, &days[0]) && gb_stamp_day(&next, order, &days[1]) &&
                (days[1] == days[0] - 1 || days[1] == days[0] + 1))
                return days[1] < days[0];
        }
    return false;
}

/* The user who names one of those columns wants the table as it is. */
static bool names_a_column(const unfolding *job) {
    for (size_t i = 0; i < job->source->columns.count; i++)
        for (size_t j = 0; j < job->count; j++)
            if (gb_span_alike(gb_span_of(job->source->columns.items[i]), job->header->cells[job->first + j]))
                return true;
    return false;
}

static bool is_folded_header(unfolding *job) {
    const gb_head_line *line = job->header;
    gb_stamp day;
    for (job->first = 0; job->first + LEAST_SPEEDS <= line->count; job->first++) {
        job->count = job->is_curve ? count_speeds(line, job->first) : count_periods(line, job->first);
        if (job->count || line->kinds[job->first] == GB_CELL_NUMBER ||
            line->kinds[job->first] == GB_CELL_STAMP)
            break;
    }
    if (!job->count || names_a_column(job))
        return false;
    if (job->is_curve)
        return !job->first || job->row->kinds[0] == GB_CELL_TEXT;
    if (find_day(job, job->row, job->first, &day)) {
        job->newest_first = is_newest_first(job, &day);
        return true;
    }
    /* Or the date is in columns of its own. */
    bool has_day = false;
    for (size_t i = 0; i < job->first; i++) {
        if (gb_span_in(line->cells[i], "hour|hr|hh|time"))
            return false;
        has_day |= i && gb_span_in(line->cells[i], "day|dd|dy|tag|doy");
    }
    for (size_t i = 0; i < job->first && !has_day; i++)
        if (gb_head_kind(job->row, i) == GB_CELL_STAMP || (!i && gb_head_kind(job->row, i) == GB_CELL_NUMBER))
            return false;
    job->lacks_days = !has_day && (job->first || line->kinds[0] != GB_CELL_NUMBER);
    return has_day || job->lacks_days;
}

/* A title's cell that is a date and nothing more, if there is just one such date. */
static gb_span find_day_in_titles(const unfolding *job) {
    gb_span day = gb_span_of("");
    gb_stamp stamp;
    for (const gb_head_line *line = job->head->lines; line <= job->header; line++)
        for (size_t i = 0; i < (line == job->header ? job->first : line->count); i++) {
            if (!gb_stamp_parse(line->cells[i], NULL, &stamp) || stamp.has_clock ||
                !gb_stamp_orders(&stamp) ||
                (i && gb_span_mentions(line->cells[i - 1],
                                       "export|creat|generated|updated|publish|issue|print|download")))
                continue;
            if (day.length && !gb_span_same(day, line->cells[i]))
                return gb_span_of("");
            day = line->cells[i];
        }
    return day;
}

/* The bracket that ends a row's name, as in "Price north (EUR/MWh)"; empty if none does. */
static gb_span unit_of_row(const gb_span *cells, size_t count) {
    for (const gb_span *cell = cells; cell < cells + count; cell++)
        for (size_t i = cell->length; i-- > 0 && gb_is_one_of(cell->bytes[cell->length - 1], ")]");)
            if (gb_is_one_of(cell->bytes[i], "(["))
                return (gb_span){cell->bytes + i + 1, cell->length - i - 2};
    return gb_span_of("");
}

/* Only the first wide line can be such a header; for hours, a few may be titles. */
static bool find_header(unfolding *job) {
    const gb_head *head = job->head;
    size_t tries = job->is_curve ? 1 : 8;
    for (job->header = head->lines; job->header < head->lines + head->count && tries; job->header++) {
        size_t filled = 0;
        for (size_t i = 0; i < job->header->count; i++)
            filled += job->header->kinds[i] != GB_CELL_MISSING;
        if (filled < LEAST_SPEEDS)
            continue;
        job->row = next_row(head, job->header);
        job->count = 0;
        if (job->row && is_folded_header(job))
            return true;
        tries--;
    }
    return false;
}

static void add_cell(unfolding *job, gb_span cell, const char *after) {
    gb_row_add_text(&job->text, cell.bytes, cell.length);
    gb_text_append(&job->text, after, 1);
    job->lines_written += *after == '\n';
}

static void pad_to_line(unfolding *job, size_t number) {
    while (job->lines_written + 1 < number)
        add_cell(job, gb_span_of(""), "\n");
}

static void add_titles(unfolding *job) {
    for (const gb_head_line *line = job->head->lines; line < job->header; line++) {
        pad_to_line(job, line->number);
        gb_text_add(&job->text, "%s", line->text.length ? "# " : "");
        add_cell(job, line->text, "\n");
    }
    pad_to_line(job, job->header->number);
}

static bool label_mentions(const unfolding *job, const gb_head_line *line, gb_quantity quantity) {
    return job->first && gb_span_mentions(gb_head_cell(line, 0), gb_quantities[quantity].words);
}

static size_t count_rows(const unfolding *job) {
    size_t rows = 0;
    for (const gb_head_line *line = job->row; line; line = next_row(job->head, line))
        rows += gb_head_kind(line, job->first + job->count / 2) == GB_CELL_NUMBER;
    return rows;
}

/* Each row is a quantity, named with its unit in the cells before the numbers. */
static gb_status transpose(unfolding *job, gb_error *error) {
    for (const gb_head_line *line = job->header; line; line = next_row(job->head, line)) {
        const bool is_header = line == job->header;
        if (is_header ? !label_mentions(job, line, GB_QUANTITY_SPEED) : !job->first)
            gb_text_add(&job->text, is_header ? "speed " : "power ");
        for (size_t i = 0; i < job->first; i++)
            add_cell(job, gb_head_cell(line, i), " ");
        add_cell(job, gb_span_of(""), next_row(job->head, line) ? "\t" : "\n");
    }
    for (size_t i = job->first; i < job->first + job->count; i++)
        for (const gb_head_line *line = job->header; line; line = next_row(job->head, line))
            add_cell(job, gb_head_cell(line, i), next_row(job->head, line) ? "\t" : "\n");
    return gb_scratch_write_text(job->scratch, job->location->path, &job->text, error);
}

static gb_status unfold_line(unfolding *job, const gb_line *line, gb_span *cells, gb_error *error) {
    const size_t width = job->header->count;
    const size_t count = gb_cells_split(line->text, job->head->separator, cells, width + 1);
    if (count > width && cells[width].length && gb_is_digit(*cells[width].bytes))
        return GB_REFUSE(error,
                         "%s:%zu: has %zu cells, but the table has %zu columns: put numbers with commas in "
                         "quotes, or mend the line",
                         job->location->path, line->number, count, width);
    if (job->head->separator == ' ' && count != width && count > job->first + 1)
        return GB_REFUSE(
            error, "%s:%zu: has %zu cells, but the table has %zu columns: part the cells by commas or tabs",
            job->location->path, line->number, count, width);
    pad_to_line(job, job->header->number + 1 + (line->number - job->header->number - 1) * job->count);
    for (size_t i = 0; i < job->count; i++) {
        const size_t column = job->first + (job->newest_first ? job->count - 1 - i : i);
        if (column >= count || gb_number_is_missing(cells[column]))
            continue;
        for (size_t j = 0; j < job->first; j++)
            add_cell(job, cells[j], "\t");
        add_cell(job, job->header->cells[column], "\t");
        add_cell(job, cells[column], job->lacks_days || job->has_units ? "\t" : "\n");
        if (job->lacks_days)
            add_cell(job, job->day, job->has_units ? "\t" : "\n");
        if (job->has_units)
            add_cell(job, unit_of_row(cells, job->first), "\n");
    }
    return gb_scratch_write_text(job->scratch, job->location->path, &job->text, error);
}

/* Each row is a day or a turbine. Cells after the hours, such as a daily mean, are dropped. */
static gb_status unfold_rows(unfolding *job, gb_lines *lines, gb_error *error) {
    gb_span *cells = NULL;
    GB_NEW(job->text.arena, cells, job->header->count + 1, error);
    for (size_t i = 0; i < job->first; i++)
        add_cell(job,
                 job->lacks_days && gb_head_kind(job->header, i) != GB_CELL_TEXT ? gb_span_of(i ? "" : "name")
                                                                                 : job->header->cells[i],
                 "\t");
    add_cell(job, gb_span_of(job->is_curve ? "speed" : "period"), "\t");
    for (const gb_head_line *line = job->row; line && !job->is_curve; line = next_row(job->head, line))
        job->has_units |= line->count > job->first && unit_of_row(line->cells, job->first).length;
    gb_text_add(&job->text, "%s%s%s", job->is_curve ? "power" : "value", job->lacks_days ? "\tdate" : "",
                job->has_units ? "\tunit" : "");
    add_cell(job, gb_span_of(""), "\n");
    for (;;) {
        gb_line line;
        GB_TRY(gb_lines_next(lines, &line, error));
        if (!line.text.bytes)
            return gb_scratch_write_text(job->scratch, job->location->path, &job->text, error);
        if (line.number > job->header->number && !gb_cells_are_filler(line.text) &&
            !gb_span_same(line.text, job->header->text))
            GB_TRY(unfold_line(job, &line, cells, error));
    }
}

static gb_status write_table(unfolding *job, bool transposed, gb_error *error) {
    add_titles(job);
    if (transposed)
        return transpose(job, error);
    if (job->is_curve && !job->source->filter_count && count_rows(job) > 1) {
        const gb_span name = job->header->cells[0].length ? job->header->cells[0] : gb_span_of("1");
        return GB_REFUSE(
            error, "%s:%zu: has a curve in each row: choose one with %s.where, such as {%.*s: \"%.*s\"}",
            job->location->path, job->row->number, job->source->key, GB_SHOW(name),
            GB_SHOW(job->row->cells[0]));
    }
    gb_lines lines;
    gb_status status = gb_lines_open(job->source, job->location, job->head->quoted_rows, &lines, error);
    if (status == GB_OK)
        status = unfold_rows(job, &lines, error);
    gb_lines_close(&lines);
    return status;
}

gb_status gb_table_unfold(const gb_source *source, const gb_head *head, bool is_curve, bool timed,
                          gb_scratch_file *scratch, gb_location *location, gb_error *error) {
    GB_SCRATCH(arena);
    unfolding job = {.source = source,
                     .head = head,
                     .is_curve = is_curve,
                     .location = location,
                     .scratch = scratch,
                     .text = {.arena = &arena}};
    if (!find_header(&job))
        return GB_OK;
    job.day = job.lacks_days ? find_day_in_titles(&job) : job.day;
    if (job.lacks_days && !job.day.length && !timed)
        return GB_OK;
    if (job.lacks_days && !job.day.length)
        return GB_REFUSE(
            error,
            "%s:%zu: the hours run along a row, and neither the rows nor the titles name one day: put "
            "the date in a first column, or alone on a line above the header",
            location->path, job.header->number);
    const bool transposed =
        is_curve &&
        (!job.first || (!source->filter_count && (label_mentions(&job, job.header, GB_QUANTITY_SPEED) ||
                                                  label_mentions(&job, job.row, GB_QUANTITY_POWER))));
    if (transposed && head->lines + head->count > job.header + MOST_TRANSPOSED_ROWS)
        return GB_OK;
    const uint64_t start = scratch->size;
    GB_TRY(write_table(&job, transposed, error));
    location->made_from = is_curve ? "speeds along a row" : "times along a row";
    location->unfolded_after = job.header->number;
    location->lines_per_line = transposed ? GB_MAX_COLUMNS : job.count;
    return gb_scratch_locate(scratch, start, location, error);
}

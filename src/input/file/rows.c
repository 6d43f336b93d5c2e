#include "input/file/rows.h"

#include "base/numbers.h"
#include "input/file/limits.h"
#include "input/file/text/lines.h"
#include "input/file/text/number.h"
#include "input/file/values/values.h"

enum { MOST_FOOTER_LINES = 200, MOST_TYPED_ROWS = 100 };

typedef struct {
    gb_reading *reading;
    gb_file *file;
    gb_lines lines;
    gb_line line;
    gb_span *cells; /* [width + 1]: the one past the header shows a row that is too long */
    size_t count, usual_count;
    bool stamped;
    const char *pattern;
    gb_row row;
    gb_error trouble; /* with the first of the lines in `file->footer`, should they prove to be none */
    gb_error first_damage;
} row_reader;

static bool passes_filters(row_reader *reader) {
    const gb_source *source = reader->reading->source;
    const size_t *columns = reader->file->filter_columns;
    for (size_t i = 0; i < source->filter_count; i++) {
        const gb_span cell = reader->cells[columns[i]];
        bool passes = false;
        for (size_t j = 0; j < source->filter_count && !passes; j++) {
            const gb_span wanted = gb_span_of(source->filters[j].value);
            double numbers[2];
            const size_t stem =
                wanted.length && wanted.bytes[wanted.length - 1] == '*' ? wanted.length - 1 : 0;
            passes =
                columns[j] == columns[i] &&
                (gb_span_same(cell, wanted) ||
                 (gb_span_in(wanted, "0|1") && gb_span_index(cell, "false|true") == *wanted.bytes - '0') ||
                 (stem && stem <= cell.length &&
                  gb_span_same((gb_span){cell.bytes, stem}, (gb_span){wanted.bytes, stem})) ||
                 (gb_number_parse(wanted, '.', &numbers[0]) && gb_number_parse(cell, '.', &numbers[1]) &&
                  numbers[0] == numbers[1]));
        }
        if (!passes) {
            gb_incidents_add(&reader->file->filtered, reader->line.number, cell);
            return false;
        }
    }
    return true;
}

static bool repeats_preamble(const row_reader *reader) {
    const gb_file_layout *layout = &reader->file->layout;
    for (size_t i = 0; i < layout->preamble_lines; i++)
        if (gb_span_same(layout->preamble[i], reader->line.text))
            return true;
    return false;
}

static void note_statement(const row_reader *reader) {
    if (!repeats_preamble(reader))
        gb_statements_note_line(reader->reading, reader->file, reader->line.text, reader->line.number);
}

/* A line that is no row is a footer if no row follows it, and damage otherwise. `why` blames its cell. */
static gb_status set_aside(row_reader *reader, const gb_error *why, gb_error *error) {
    gb_file *file = reader->file;
    if (repeats_preamble(reader))
        return GB_OK;
    note_statement(reader);
    if (!file->footer.count)
        reader->trouble = *why;
    gb_incidents_add(&file->footer, reader->line.number, reader->line.text);
    if (file->footer.count <= MOST_FOOTER_LINES)
        return GB_OK;
    *error = reader->trouble;
    return GB_BAD_INPUT;
}

static void count_as_damage(row_reader *reader) {
    gb_file *file = reader->file;
    if (!file->damaged.count) {
        reader->first_damage = reader->trouble;
        file->damaged = file->footer;
    } else {
        file->damaged.count += file->footer.count;
    }
    file->footer = (gb_incidents){0};
}

/* A mistyped row, as opposed to words. */
static bool is_like_row(gb_span text) {
    return gb_span_is_mostly_digits(text) && !gb_is_letter(*text.bytes);
}

static gb_status set_aside_row(row_reader *reader, const gb_error *why, gb_span blamed, gb_error *error) {
    GB_TRY(set_aside(reader, why, error));
    if (reader->file->footer.count && is_like_row(blamed))
        count_as_damage(reader);
    return GB_OK;
}

static bool has_wrong_width(const row_reader *reader, gb_error *why) {
    const gb_file_layout *layout = &reader->file->layout;
    const gb_span extra = reader->cells[layout->width];
    if (layout->separator == ' ' ? reader->count == layout->width
                                 : !extra.length || !gb_is_digit(*extra.bytes))
        return false;
    gb_error_set(why, "%s:%zu: has %zu cells, but the table has %zu columns: %s", layout->path,
                 reader->line.number, reader->count, layout->width,
                 layout->separator == ','
                     ? "put numbers with commas in quotes, or part the cells by semicolons"
                     : "mend the line or delete it");
    return true;
}

static bool is_total(const row_reader *reader) {
    const gb_span first = reader->cells[0];
    if (!first.length || !gb_is_letter(*first.bytes))
        return false;
    /* Where all rows have names, "max" may well be a scenario. */
    return gb_span_alike_in(first, "total|totals|grand total|sum|summe") ||
           (reader->file->layout.columns[0].kind != GB_CELL_TEXT &&
            gb_span_alike_in(first, "mean|average|min|max"));
}

static gb_status read_values(row_reader *reader, bool *is_row, gb_error *error) {
    gb_span blamed = {0};
    const gb_status status = gb_values_read(reader->reading, reader->file, reader->cells, reader->line.number,
                                            reader->row.values, &blamed, error);
    *is_row = status == GB_OK;
    const gb_cell_kind first = *is_row ? GB_CELL_NUMBER : gb_cell_kind_of(reader->cells[0], NULL);
    /* Without a stamp, only its numbers tell a row from a footer. */
    if (status == GB_BAD_INPUT && blamed.bytes && !reader->stamped && !is_like_row(blamed) &&
        first != GB_CELL_NUMBER && first != GB_CELL_STAMP)
        return set_aside(reader, error, error);
    return status;
}

static gb_status read_row(row_reader *reader, bool *is_row, gb_error *error) {
    gb_file *file = reader->file;
    const gb_file_layout *layout = &file->layout;
    const gb_line *line = &reader->line;
    reader->count = gb_cells_split(line->text, layout->separator, reader->cells, layout->width + 1);
    for (size_t i = reader->count; i <= layout->width; i++)
        reader->cells[i] = gb_span_of("");
    const gb_span last = reader->cells[gb_size_min(reader->count - 1, layout->width)];
    /* A small table may have been typed, with its last row simply shorter. */
    if (line->unfinished && (reader->stamped || file->rows > MOST_TYPED_ROWS) && is_like_row(line->text) &&
        (reader->count < reader->usual_count || (last.length && *last.bytes == '"'))) {
        gb_incidents_add(&file->cut_short, line->number, line->text);
        return GB_OK;
    }
    if (!passes_filters(reader)) {
        if (reader->count == 1)
            note_statement(reader);
        return GB_OK;
    }
    if (has_wrong_width(reader, error))
        return set_aside_row(reader, error, line->text, error);
    if (reader->stamped && !gb_row_stamp_read(file, reader->cells, reader->pattern, &reader->row.time)) {
        const gb_span text = reader->row.time.text.length ? reader->row.time.text : line->text;
        gb_error_set(
            error,
            "%s:%zu: '%.*s' is not a time stamp: mend the line, or set %s.time_column or %s.time_format",
            layout->path, line->number, GB_SHOW(text), reader->reading->source->key,
            reader->reading->source->key);
        return set_aside_row(reader, error, reader->row.time.text, error);
    }
    if (!reader->stamped && is_total(reader)) {
        gb_error_set(error, "%s:%zu: '%.*s' stands between the rows: delete the line", layout->path,
                     line->number, GB_SHOW(line->text));
        return set_aside(reader, error, error);
    }
    return read_values(reader, is_row, error);
}

static gb_status finish(row_reader *reader, gb_error *error) {
    gb_file *file = reader->file;
    /* Without stamps, leaving a row out would shift or lose data unseen. */
    const size_t tolerated = reader->stamped ? file->rows / GB_ROWS_PER_DAMAGED_ROW : 0;
    if (file->damaged.count > tolerated || (!file->rows && !file->filtered.count && file->footer.count)) {
        *error = file->damaged.count ? reader->first_damage : reader->trouble;
        return GB_BAD_INPUT;
    }
    gb_input_file unpacked;
    file->encoding =
        gb_decoder_finish(reader->lines.decoder, file->location.scratch ? &unpacked : &file->logged);
    return GB_OK;
}

static gb_status read_lines(row_reader *reader, gb_row_visit *visit, void *context, gb_error *error) {
    gb_file *file = reader->file;
    GB_NEW(&reader->lines.arena, reader->cells, file->layout.width + 1, error);
    GB_NEW(&reader->lines.arena, reader->row.values, reader->reading->request_count, error);
    for (bool enough = false; !enough;) {
        GB_TRY(gb_lines_next(&reader->lines, &reader->line, error));
        if (!reader->line.text.bytes)
            return finish(reader, error);
        const bool is_filler = gb_cells_are_filler(reader->line.text);
        if (is_filler && reader->line.number > file->layout.first_line_number)
            note_statement(reader);
        if (is_filler || reader->line.number < file->layout.first_line_number)
            continue;
        bool is_row = false;
        GB_TRY(read_row(reader, &is_row, error));
        if (!is_row)
            continue;
        if (file->footer.count)
            count_as_damage(reader);
        file->rows++;
        if (file->side_count && gb_reading_has_value(reader->reading, reader->row.values))
            gb_statements_note_row(file, reader->cells, &reader->row.time.stamp, reader->line.number);
        reader->usual_count = reader->count;
        reader->row.line = reader->line.number;
        GB_TRY(visit(context, &reader->row, &enough, error));
    }
    return GB_OK;
}

gb_status gb_rows_visit(gb_reading *reading, gb_file *file, gb_row_visit *visit, void *context,
                        gb_error *error) {
    row_reader reader = {.reading = reading,
                         .file = file,
                         .stamped = reading->timed && file->clock.column_count,
                         .pattern = gb_source_pattern(reading->source)};
    file->rows = 0;
    file->filtered = file->damaged = file->footer = file->cut_short = file->doubtful_fills =
        (gb_incidents){0};
    memset(file->statements, 0, sizeof file->statements);
    for (gb_side_column *side = file->sides; side < file->sides + file->side_count; side++)
        *side = (gb_side_column){.column = side->column, .topic = side->topic};
    memset(file->missing, 0, reading->request_count * sizeof *file->missing);
    gb_status status =
        gb_lines_open(reading->source, &file->location, file->layout.quoted_rows, &reader.lines, error);
    if (status == GB_OK)
        status = read_lines(&reader, visit, context, error);
    gb_lines_close(&reader.lines);
    return status;
}

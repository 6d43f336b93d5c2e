#include "input/file/container/sheet.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "input/calendar.h"
#include "input/file/container/xml.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"
#include "input/file/time/stamp.h"

enum { MOST_ROWS = 1 << 20, DAYS_FROM_1900_TO_1904 = 1462, LONGEST_CELL = 1000 };

typedef enum { NUMBER, SHARED_TEXT, OTHER } cell_type;

typedef struct {
    const gb_workbook *book;
    gb_worksheet *sheet;
    const char *path;
    gb_scratch_file *scratch;
    gb_text line, cell;
    size_t row, column; /* from 1 */
    size_t tabs;        /* in the line so far */
    cell_type type;
    unsigned style;
    bool in_phonetics, has_formula, has_value, has_digits;
} sheet_reader;

static gb_status refuse_damaged(const sheet_reader *reader, gb_error *error) {
    return GB_REFUSE(error, "%s:%zu: the sheet is damaged: download the workbook again, or save it anew",
                     reader->path, reader->row);
}

static void reach_column(sheet_reader *reader, size_t column) {
    for (; reader->tabs + 1 < column; reader->tabs++)
        gb_text_append(&reader->line, "\t", 1);
}

static gb_status open_row(sheet_reader *reader, const char *number, gb_error *error) {
    const size_t row = *number ? strtoul(number, NULL, 10) : reader->row + 1;
    if (row <= reader->row || row > MOST_ROWS)
        return refuse_damaged(reader, error);
    while (++reader->row < row)
        gb_text_append(&reader->line, "\n", 1);
    reader->column = reader->tabs = 0;
    reader->has_digits = false;
    return GB_OK;
}

static gb_status open_cell(sheet_reader *reader, const char **attributes, gb_error *error) {
    size_t column = 0;
    const char *place = gb_xml_attribute(attributes, "r");
    for (size_t i = 0; i < 3 && gb_is_letter(place[i]); i++)
        column = 26 * column + (size_t)((place[i] | 0x20) - 'a' + 1);
    if (column && column <= reader->column)
        return refuse_damaged(reader, error);
    reader->column = column ? column : reader->column + 1;
    const char *type = gb_xml_attribute(attributes, "t");
    const size_t style = strtoul(gb_xml_attribute(attributes, "s"), NULL, 10);
    reader->type = !*type || !strcmp(type, "n") ? NUMBER : !strcmp(type, "s") ? SHARED_TEXT : OTHER;
    reader->style = style < reader->book->style_count ? reader->book->styles[style] : 0;
    reader->cell.length = 0;
    reader->has_formula = reader->has_value = false;
    return GB_OK;
}

static gb_status open_element(void *context, const char *name, const char **attributes, gb_error *error) {
    sheet_reader *reader = context;
    if (!strcmp(name, "c"))
        return open_cell(reader, attributes, error);
    if (!strcmp(name, "row"))
        return open_row(reader, gb_xml_attribute(attributes, "r"), error);
    reader->in_phonetics |= !strcmp(name, "rPh");
    reader->has_formula |= !strcmp(name, "f");
    return GB_OK;
}

/* A column that was filled by adding 1/24 drifts, so time is rounded to what its style shows. */
static void add_time(sheet_reader *reader, double days) {
    const double tick_ms = reader->style & GB_SHOWS_SUBSECONDS ? 1 : 1000;
    const int64_t day_ms = GB_DAY_US / 1000;
    const int64_t time_ms = llround(days * (double)day_ms / tick_ms) * (int64_t)tick_ms;
    const bool dated = reader->style & GB_SHOWS_DATE || time_ms > day_ms;
    const int64_t clock_ms = dated ? time_ms % day_ms : time_ms;
    const int64_t day = time_ms / day_ms - GB_EXCEL_DAY_OF_1970 +
                        (reader->book->counts_from_1904 ? DAYS_FROM_1900_TO_1904 : 0);
    if (dated)
        gb_text_add(&reader->cell, "%s", gb_day_format(day).text);
    if (clock_ms || reader->style & GB_SHOWS_CLOCK)
        gb_text_add(&reader->cell, "%s%02d:%02d:%02d", dated ? " " : "", (int)(clock_ms / 3600000),
                    (int)(clock_ms / 60000 % 60), (int)(clock_ms / 1000 % 60));
    if (clock_ms % 1000)
        gb_text_add(&reader->cell, ".%03d", (int)(clock_ms % 1000));
}

static gb_status take_value(sheet_reader *reader, gb_span text, gb_error *error) {
    const gb_workbook *book = reader->book;
    double number = 0;
    if (reader->type == OTHER || !gb_number_parse(gb_span_trim(text), '.', &number)) {
        if (reader->cell.length < LONGEST_CELL)
            gb_row_add_text(&reader->cell, text.bytes, text.length);
    } else if (reader->type == SHARED_TEXT) {
        if (!(number >= 0 && number < (double)book->text_count))
            return refuse_damaged(reader, error);
        const size_t index = (size_t)number;
        const size_t start = index ? book->text_ends[index - 1] : 0;
        reader->cell.length = 0;
        gb_row_add_text(&reader->cell, gb_text_string(&book->texts) + start,
                        gb_size_min(book->text_ends[index] - start, LONGEST_CELL));
    } else if (reader->style & (GB_SHOWS_DATE | GB_SHOWS_CLOCK) && number >= 0 &&
               number < 2 * GB_EXCEL_DAY_OF_2100) {
        add_time(reader, number);
    } else if (reader->style & GB_SHOWS_PERCENT) {
        gb_text_add(&reader->cell, "%.14e%%", 100 * number);
    } else {
        gb_row_add_number(&reader->cell, number);
    }
    reader->has_value |= text.length || reader->type == OTHER;
    return GB_OK;
}

static gb_status close_cell(sheet_reader *reader, gb_error *error) {
    /* As text it is refused where a value is wanted; an empty cell would pass for a missing one. */
    if (reader->has_formula && !reader->has_value)
        gb_text_add(&reader->cell, "a formula that was saved without its value");
    GB_TRY(gb_text_status(&reader->cell, error));
    if (!reader->cell.length)
        return GB_OK;
    if (reader->column > GB_MAX_COLUMNS)
        return GB_REFUSE(error, "%s:%zu: has more than the limit of %d columns: keep only those needed",
                         reader->path, reader->row, GB_MAX_COLUMNS);
    reader->sheet->width = gb_size_max(reader->sheet->width, reader->column);
    reader->has_digits |= gb_span_is_mostly_digits((gb_span){reader->cell.bytes, reader->cell.length});
    reach_column(reader, reader->column);
    gb_text_append(&reader->line, reader->cell.bytes, reader->cell.length);
    reader->cell.length = 0;
    return GB_OK;
}

static gb_status close_row(sheet_reader *reader, gb_error *error) {
    reader->sheet->rows_with_digits += reader->has_digits;
    if (!reader->scratch) {
        reader->line.length = 0;
        return GB_OK;
    }
    if (reader->line.length)
        reach_column(reader, reader->sheet->width);
    gb_text_append(&reader->line, "\n", 1);
    return gb_scratch_write_text(reader->scratch, reader->path, &reader->line, error);
}

static gb_status close_element(void *context, const char *name, gb_span text, gb_error *error) {
    sheet_reader *reader = context;
    if (!strcmp(name, "v") || (!strcmp(name, "t") && !reader->in_phonetics))
        return take_value(reader, text, error);
    if (!strcmp(name, "c"))
        return close_cell(reader, error);
    if (!strcmp(name, "row"))
        return close_row(reader, error);
    reader->in_phonetics &= strcmp(name, "rPh") != 0;
    return GB_OK;
}

gb_status gb_worksheet_read(const gb_workbook *book, gb_worksheet *sheet, const char *path,
                            gb_scratch_file *scratch, gb_error *error) {
    gb_arena arena = {0};
    sheet_reader reader = {.book = book,
                           .sheet = sheet,
                           .path = path,
                           .scratch = scratch,
                           .line = {.arena = &arena},
                           .cell = {.arena = &arena}};
    sheet->rows_with_digits = 0;
    const gb_status status =
        gb_xml_visit(sheet->part, &(gb_xml_visitor){&reader, open_element, close_element}, error);
    gb_arena_free(&arena);
    return status;
}

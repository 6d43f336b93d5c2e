#include "input/file/container/sheet.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "input/calendar.h"
#include "input/file/container/xml.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"
#include "input/file/time/stamp.h"
#include "input/file/time/stated_zone.h"
#include "input/file/values/units.h"

enum { MOST_ROWS = 1 << 20, LONGEST_CELL = 1000 };

typedef enum { NUMBER, SHARED_TEXT, TRUTH, OTHER } cell_type;

typedef struct {
    gb_text merged;             /* the cell that stands for those below it ... */
    size_t first_row, last_row; /* ... in these rows */
    bool remarked_merge, remarked_words;
} column_state;

typedef struct {
    const gb_workbook *book;
    gb_worksheet *sheet;
    const char *path;
    gb_arena *arena;
    gb_unpacking *job; /* NULL while the sheet is only measured */
    gb_location *table;
    column_state *columns; /* [column], while it is written */
    gb_text line, cell;
    size_t row, column; /* from 1 */
    size_t written;     /* columns of the line so far */
    cell_type type;
    gb_cell_style style;
    bool in_phonetics, has_formula, has_value, has_digits, has_number, is_hidden, remarked_hidden;
} sheet_reader;

static gb_status refuse_damaged(const sheet_reader *reader, gb_error *error) {
    return GB_REFUSE(error, "%s:%zu: the sheet is damaged: download the workbook again, or save it anew",
                     reader->path, reader->row);
}

void gb_workbook_add_text(gb_text *row, gb_span text) {
    enum { ESCAPE_BYTES = sizeof "_x000D_" - 1 };
    size_t done = 0;
    for (size_t i = 0; i + ESCAPE_BYTES <= text.length; i++) {
        const char *at = text.bytes + i;
        char *end = NULL;
        if (memcmp(at, "_x00", 4) != 0 || at[ESCAPE_BYTES - 1] != '_')
            continue;
        const long code = strtol(at + 2, &end, 16);
        if (end != at + ESCAPE_BYTES - 1 || code > '~')
            continue;
        gb_row_add_text(row, text.bytes + done, i - done);
        gb_row_add_text(row, &(char){(char)(code < ' ' ? ' ' : code)}, 1);
        done = i + ESCAPE_BYTES;
        i = done - 1;
    }
    gb_row_add_text(row, text.bytes + done, text.length - done);
}

/* Writes the line up to `last`, whose cell is `own` unless that is NULL. Those on the way are empty or
 * merged. */
static void write_cells(sheet_reader *reader, size_t last, const gb_text *own) {
    while (reader->written < last) {
        const column_state *column = &reader->columns[++reader->written];
        const gb_text *cell = own && reader->written == last    ? own
                              : reader->row <= column->last_row ? &column->merged
                                                                : NULL;
        gb_text_append(&reader->line, "\t", reader->written > 1);
        if (cell)
            gb_text_append(&reader->line, cell->bytes, cell->length);
    }
}

/* Takes the letters of a place such as AB12. */
static size_t take_column(const char **place) {
    size_t column = 0;
    for (size_t i = 0; i < 3 && gb_is_letter(**place); i++)
        column = 26 * column + (size_t)((*(*place)++ | 0x20) - 'a' + 1);
    return column;
}

static int compare_merged(const void *first, const void *second) {
    const gb_merged_cells *a = first;
    const gb_merged_cells *b = second;
    if (a->row != b->row)
        return a->row < b->row ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

static gb_status list_merged(const sheet_reader *reader, const char *range, gb_error *error) {
    gb_worksheet *sheet = reader->sheet;
    const char *last = strchr(range, ':');
    if (!last)
        return GB_OK;
    last++;
    (void)take_column(&last);
    const size_t column = take_column(&range);
    const gb_merged_cells merged = {strtoul(range, NULL, 10), column, strtoul(last, NULL, 10)};
    if (merged.last_row <= merged.row || sheet->merged_count == MOST_ROWS)
        return GB_OK;
    GB_RESERVE(reader->arena, sheet->merged, sheet->merged_capacity, sheet->merged_count + 1, error);
    sheet->merged[sheet->merged_count++] = merged;
    return GB_OK;
}

/* Once for each column or sheet, which `done` remembers. */
static gb_status remark(sheet_reader *reader, bool *done, size_t column, const char *what, const char *words,
                        gb_error *error) {
    if (*done)
        return GB_OK;
    *done = true;
    return gb_location_remark(reader->job->arena, reader->table, column, error, "%s%s (first in row %zu)",
                              what, words, reader->row);
}

static gb_status open_row(sheet_reader *reader, const char **attributes, gb_error *error) {
    const char *number = gb_xml_attribute(attributes, "r");
    const size_t row = *number ? strtoul(number, NULL, 10) : reader->row + 1;
    if (row <= reader->row || row > MOST_ROWS)
        return refuse_damaged(reader, error);
    while (++reader->row < row)
        gb_text_append(&reader->line, "\n", 1);
    reader->column = reader->written = 0;
    reader->has_digits = reader->has_number = false;
    reader->is_hidden = gb_span_in(gb_span_of(gb_xml_attribute(attributes, "hidden")), "1|true");
    return GB_OK;
}

static gb_status open_cell(sheet_reader *reader, const char **attributes, gb_error *error) {
    const char *place = gb_xml_attribute(attributes, "r");
    const size_t column = take_column(&place);
    if (column && column <= reader->column)
        return refuse_damaged(reader, error);
    reader->column = column ? column : reader->column + 1;
    const char *type = gb_xml_attribute(attributes, "t");
    const size_t style = strtoul(gb_xml_attribute(attributes, "s"), NULL, 10);
    reader->type = !*type || !strcmp(type, "n") ? NUMBER
                   : !strcmp(type, "s")         ? SHARED_TEXT
                   : !strcmp(type, "b")         ? TRUTH
                                                : OTHER;
    reader->style = style < reader->book->style_count ? reader->book->styles[style] : (gb_cell_style){0};
    reader->cell.length = 0;
    reader->has_formula = reader->has_value = false;
    return GB_OK;
}

static gb_status open_element(void *context, const char *name, const char **attributes, gb_error *error) {
    sheet_reader *reader = context;
    if (!strcmp(name, "c"))
        return open_cell(reader, attributes, error);
    if (!strcmp(name, "row"))
        return open_row(reader, attributes, error);
    if (!reader->job && !strcmp(name, "mergeCell"))
        return list_merged(reader, gb_xml_attribute(attributes, "ref"), error);
    reader->in_phonetics |= !strcmp(name, "rPh");
    reader->has_formula |= !strcmp(name, "f");
    return GB_OK;
}

/* A column that was filled by adding 1/24 drifts, so time is rounded to what its style shows. */
static void add_time(sheet_reader *reader, double days) {
    const double tick_ms = reader->style.shows & GB_SHOWS_SUBSECONDS ? 1 : 1000;
    const int64_t day_ms = GB_DAY_US / 1000;
    const int64_t time_ms = llround(days * (double)day_ms / tick_ms) * (int64_t)tick_ms;
    const bool dated = reader->style.shows & GB_SHOWS_DATE || time_ms > day_ms;
    const int64_t clock_ms = dated ? time_ms % day_ms : time_ms;
    const int64_t day = time_ms / day_ms - GB_EXCEL_DAY_OF_1970 +
                        (reader->book->counts_from_1904 ? GB_DAYS_FROM_1900_TO_1904 : 0);
    if (dated)
        gb_text_add(&reader->cell, "%s", gb_day_format(day).text);
    if (clock_ms || reader->style.shows & GB_SHOWS_CLOCK)
        gb_text_add(&reader->cell, "%s%02d:%02d:%02d", dated ? " " : "", (int)(clock_ms / 3600000),
                    (int)(clock_ms / 60000 % 60), (int)(clock_ms / 1000 % 60));
    if (clock_ms % 1000)
        gb_text_add(&reader->cell, ".%03d", (int)(clock_ms % 1000));
    const gb_span zone = gb_zone_in_text(gb_span_of(reader->style.words)).words;
    if (zone.length && reader->style.shows & GB_SHOWS_CLOCK)
        gb_text_add(&reader->cell, " %.*s", GB_SHOW(zone));
}

/* A unit in the format is written after the number, where the reader of tables finds it. */
static gb_status add_number(sheet_reader *reader, double number, gb_error *error) {
    const gb_span words = gb_span_trim(gb_span_of(reader->style.words));
    gb_row_add_number(&reader->cell, number);
    if (!words.length || !reader->job || reader->column > reader->sheet->width || gb_is_currency(words))
        return GB_OK;
    if (gb_unit_is_known(words) && !reader->style.in_thousands) {
        gb_text_add(&reader->cell, " %.*s", GB_SHOW(words));
        return GB_OK;
    }
    return remark(reader, &reader->columns[reader->column].remarked_words, reader->column - 1,
                  "is read as stored, though its format shows it with the words ", reader->style.words,
                  error);
}

static gb_status take_value(sheet_reader *reader, gb_span text, gb_error *error) {
    const gb_workbook *book = reader->book;
    double number = 0;
    if (reader->type == OTHER || !gb_number_parse(gb_span_trim(text), '.', &number)) {
        if (reader->cell.length < LONGEST_CELL)
            gb_workbook_add_text(&reader->cell, text);
    } else if (reader->has_formula && book->recalculates && number == 0) {
        return GB_OK; /* the placeholder of a writer that cannot compute */
    } else if (reader->type == TRUTH) {
        gb_text_add(&reader->cell, number != 0 ? "TRUE" : "FALSE");
    } else if (reader->type == SHARED_TEXT) {
        if (!(number >= 0 && number < (double)book->text_count))
            return refuse_damaged(reader, error);
        const size_t index = (size_t)number;
        const size_t start = index ? book->text_ends[index - 1] : 0;
        reader->cell.length = 0;
        gb_row_add_text(&reader->cell, gb_text_string(&book->texts) + start,
                        gb_size_min(book->text_ends[index] - start, LONGEST_CELL));
    } else if (reader->style.shows & (GB_SHOWS_DATE | GB_SHOWS_CLOCK) && number >= 0 &&
               number < 2 * GB_EXCEL_DAY_OF_2100) {
        add_time(reader, number);
    } else if (reader->style.shows & GB_SHOWS_PERCENT) {
        gb_text_add(&reader->cell, "%.14e%%", 100 * number);
    } else {
        GB_TRY(add_number(reader, number, error));
    }
    reader->has_number |= reader->type == NUMBER;
    reader->has_value |= text.length || reader->type == OTHER;
    return GB_OK;
}

static void write_own_cell(sheet_reader *reader) {
    const gb_worksheet *sheet = reader->sheet;
    const gb_merged_cells place = {reader->row, reader->column, 0};
    const gb_merged_cells *merged = sheet->merged_count ? bsearch(&place, sheet->merged, sheet->merged_count,
                                                                  sizeof place, compare_merged)
                                                        : NULL;
    write_cells(reader, reader->column, &reader->cell);
    if (!merged)
        return;
    column_state *column = &reader->columns[reader->column];
    column->first_row = merged->row;
    column->last_row = merged->last_row;
    column->merged.arena = reader->arena;
    column->merged.length = 0;
    gb_text_append(&column->merged, reader->cell.bytes, reader->cell.length);
}

static gb_status close_cell(sheet_reader *reader, gb_error *error) {
    if (reader->has_formula && !reader->has_value)
        gb_text_add(&reader->cell, GB_UNCOMPUTED_FORMULA);
    GB_TRY(gb_text_status(&reader->cell, error));
    if (!reader->cell.length)
        return GB_OK;
    if (reader->column > GB_MAX_COLUMNS)
        return GB_REFUSE(error, "%s:%zu: has more than the limit of %d columns: keep only those needed",
                         reader->path, reader->row, GB_MAX_COLUMNS);
    reader->sheet->width = gb_size_max(reader->sheet->width, reader->column);
    reader->has_digits |= gb_span_is_mostly_digits((gb_span){reader->cell.bytes, reader->cell.length});
    if (reader->job)
        write_own_cell(reader);
    reader->cell.length = 0;
    return GB_OK;
}

/* A name that is merged over the rows of a header is not repeated. */
static gb_status settle_merged(sheet_reader *reader, gb_error *error) {
    for (size_t i = 1; i <= reader->sheet->width; i++) {
        column_state *column = &reader->columns[i];
        if (column->first_row == reader->row && !(reader->has_number && reader->has_digits))
            column->last_row = 0;
        else if (column->first_row == reader->row)
            GB_TRY(remark(reader, &column->remarked_merge, i - 1,
                          "has cells that are merged downward, whose value is taken for each of their rows",
                          "", error));
    }
    return GB_OK;
}

static gb_status close_row(sheet_reader *reader, gb_error *error) {
    if (!reader->job) {
        reader->sheet->rows_with_digits += reader->has_digits;
        reader->line.length = 0;
        return GB_OK;
    }
    if (reader->is_hidden && reader->has_number)
        GB_TRY(remark(reader, &reader->remarked_hidden, GB_EVERY_COLUMN,
                      "has hidden rows, which are read like the others", "", error));
    if (reader->written) {
        write_cells(reader, reader->sheet->width, NULL);
        GB_TRY(settle_merged(reader, error));
    }
    gb_text_append(&reader->line, "\n", 1);
    GB_TRY(gb_unpacking_check_room(reader->job, reader->path, (double)reader->line.length, error));
    return gb_scratch_write_text(reader->job->scratch, reader->path, &reader->line, error);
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

static gb_status read_sheet(sheet_reader *reader, gb_error *error) {
    reader->line.arena = reader->cell.arena = reader->arena;
    if (reader->job)
        GB_NEW(reader->arena, reader->columns, GB_MAX_COLUMNS + 1, error);
    return gb_xml_visit(reader->sheet->part, &(gb_xml_visitor){reader, open_element, close_element}, error);
}

gb_status gb_worksheet_measure(gb_arena *arena, const gb_workbook *book, gb_worksheet *sheet,
                               const char *path, gb_error *error) {
    GB_TRY(read_sheet(&(sheet_reader){.book = book, .sheet = sheet, .path = path, .arena = arena}, error));
    if (sheet->merged_count)
        qsort(sheet->merged, sheet->merged_count, sizeof *sheet->merged, compare_merged);
    return GB_OK;
}

gb_status gb_worksheet_write(gb_unpacking *job, const gb_workbook *book, gb_worksheet *sheet,
                             gb_location *table, gb_error *error) {
    GB_SCRATCH(arena);
    sheet_reader reader = {
        .book = book, .sheet = sheet, .path = table->path, .arena = &arena, .job = job, .table = table};
    return read_sheet(&reader, error);
}

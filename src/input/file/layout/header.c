/* The names and units of columns, from none, one or several header rows. */
#include "input/file/layout/layout.h"

#include "base/numbers.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"
#include "input/file/values/units.h"

enum { MOST_ROWS = 4 };

typedef struct {
    size_t line, count;
    gb_span *cells; /* with room for GB_MAX_COLUMNS + 1; those past `count` are empty */
} header_row;

static void join_with_next(header_row *row, size_t i) {
    row->cells[i] = gb_span_between(row->cells[i].bytes, row->cells[i + 1].bytes + row->cells[i + 1].length);
    row->count--;
    memmove(&row->cells[i + 1], &row->cells[i + 2], (row->count - i - 1) * sizeof *row->cells);
}

static void insert_unnamed(header_row *row, size_t i) {
    memmove(&row->cells[i + 1], &row->cells[i], (row->count++ - i) * sizeof *row->cells);
    row->cells[i] = gb_span_of("");
}

/* Between spaces a name may be several words, and a stamp two cells. Returns whether the row then fits. */
static bool align_spaced(const gb_file_layout *layout, header_row *row) {
    const size_t width = layout->width;
    for (size_t i = row->count - 1; i > 0; i--)
        if (row->count > width && row->cells[i].length && gb_is_one_of(*row->cells[i].bytes, "[("))
            join_with_next(row, i - 1);
    if (row->count > width)
        for (size_t i = row->count - 1; i > 0; i--)
            if (row->cells[i - 1].bytes + row->cells[i - 1].length + 1 == row->cells[i].bytes &&
                row->cells[i].bytes[-1] == ' ')
                join_with_next(row, i - 1);
    for (size_t i = 1; row->count < width && i <= row->count; i++)
        if (layout->columns[i - 1].kind == GB_CELL_STAMP && layout->columns[i].kind != GB_CELL_NUMBER)
            insert_unnamed(row, i);
    if (row->count + 1 == width && row->count > 1) /* R leaves its row names unnamed */
        insert_unnamed(row, 0);
    return row->count == width;
}

/* False for a title. */
static bool split_row(const gb_file_layout *layout, gb_span text, header_row *row) {
    while (text.length && gb_is_one_of(*text.bytes, "#% "))
        text = (gb_span){text.bytes + 1, text.length - 1};
    row->count = gb_cells_split(text, layout->separator, row->cells, GB_MAX_COLUMNS);
    if (row->count > GB_MAX_COLUMNS)
        return false;
    if (layout->width == 1 && row->count > 1 && row->cells[1].length) {
        row->cells[0] = gb_span_trim(text);
        row->count = 1;
    }
    if (layout->separator == ' ' && !align_spaced(layout, row))
        return false;
    size_t named = 0;
    size_t filled = 0;
    for (size_t i = 0; i < row->count; i++)
        named += row->cells[i].length > 0;
    for (size_t i = row->count; i <= GB_MAX_COLUMNS; i++)
        row->cells[i] = gb_span_of("");
    for (size_t i = 0; i < layout->width; i++)
        filled += layout->columns[i].kind != GB_CELL_MISSING;
    return named >= gb_size_min(2, filled) || (named && !row->cells[0].length);
}

/* Below names of several rows, pandas gives the index's name a line of its own. */
static bool names_only_index(const gb_head *head, const gb_file_layout *layout, size_t at) {
    const gb_head_line *line = &head->lines[at];
    bool only = at > 0 && line->count == layout->width && line[-1].count == layout->width &&
                line->cells[0].length && !line[-1].cells[0].length;
    for (size_t i = 1; i < line->count; i++)
        only = only && !line->cells[i].length;
    return only;
}

/* Names of metadata over their values: more cells than the header below, or several numbers among words. */
static bool is_metadata(const gb_file_layout *layout, const header_row *row, const header_row *lowest) {
    size_t numbers = 0;
    size_t words = 0;
    bool heads_numbers = false;
    for (size_t i = 0; i < row->count; i++) {
        const gb_cell_kind kind = gb_cell_kind_of(row->cells[i], NULL);
        const bool has_data = i < layout->width && layout->columns[i].kind != GB_CELL_MISSING;
        if (kind != GB_CELL_MISSING && !has_data && !lowest->cells[i].length && i >= lowest->count)
            return true;
        numbers += kind == GB_CELL_NUMBER && !gb_span_in(row->cells[i], "1");
        words += kind == GB_CELL_TEXT && i;
        heads_numbers |= gb_cell_kind_of(lowest->cells[i], NULL) == GB_CELL_NUMBER;
    }
    return numbers && words && !heads_numbers;
}

/* The rows that could be a header, from the data upward. */
static gb_status collect_rows(gb_arena *arena, const gb_head *head, const gb_file_layout *layout,
                              header_row *rows, size_t *count, gb_error *error) {
    gb_span index_name = gb_span_of("");
    for (size_t i = layout->first_row; i-- > 0 && *count < MOST_ROWS;) {
        const gb_head_line *line = &head->lines[i];
        const gb_span text = gb_span_trim(line->text);
        const bool comment = line->filler && text.length && gb_is_one_of(*text.bytes, "#%");
        if (line->filler && !comment)
            continue;
        if (!*count && names_only_index(head, layout, i)) {
            index_name = line->cells[0];
            continue;
        }
        header_row *row = &rows[*count];
        if (!row->cells)
            GB_NEW(arena, row->cells, GB_MAX_COLUMNS + 2, error);
        row->line = i;
        const bool fits = split_row(layout, line->text, row) && !(*count && is_metadata(layout, row, rows));
        bool header_above = false;
        for (size_t j = 0; comment && j < i; j++)
            header_above |= head->lines[j].count == layout->width && layout->width > 1;
        if (fits && (!comment || (row->count == layout->width && !header_above)))
            ++*count;
        else if (!comment || *count)
            break;
    }
    if (*count && index_name.length)
        rows[*count - 1].cells[0] = index_name;
    return GB_OK;
}

static bool holds_known_unit(const gb_file_layout *layout, const header_row *row) {
    for (size_t i = 0; i < layout->width; i++) {
        const gb_span cell = row->cells[i];
        const bool bracketed = cell.length > 2 && gb_is_one_of(*cell.bytes, "[(") &&
                               gb_is_one_of(cell.bytes[cell.length - 1], "])");
        if (bracketed || (gb_unit_is_known(cell) && !gb_span_in(cell, "w|v|k|c|m")))
            return true;
    }
    return false;
}

static bool holds_only_numbers(const header_row *row) {
    for (size_t i = 0; i < row->count; i++)
        if (row->cells[i].length && gb_cell_kind_of(row->cells[i], NULL) != GB_CELL_NUMBER &&
            (i || !gb_span_mentions(row->cells[i], "height|höhe")))
            return false;
    return true;
}

static bool names_quantity(const header_row *row, gb_quantity quantity) {
    for (size_t i = 0; i < row->count; i++)
        if (gb_span_mentions(row->cells[i], gb_quantities[quantity].words))
            return true;
    return false;
}

/* Metadata may name a unit too, but it starts with a word, and the row below it names the quantities. */
static bool stands_above_names(const header_row *row, const header_row *below) {
    bool names = false;
    for (gb_quantity quantity = GB_QUANTITY_FREQUENCY; quantity <= GB_QUANTITY_PRICE; quantity++)
        names |= names_quantity(below, quantity);
    const gb_span first = row->cells[0];
    return names && below->cells[0].length && first.length && gb_is_letter(*first.bytes) &&
           !gb_unit_is_known(first) && !gb_span_mentions(first, "unit|einheit");
}

/* The row that holds a known unit, or else leaves a column blank that a complete row above names.
 * `count` if there is none. */
static size_t find_unit_row(const gb_file_layout *layout, const header_row *rows, size_t count) {
    for (size_t row = 0; row < 2 && row + 1 < count; row++)
        if (holds_known_unit(layout, &rows[row]) && !(row && stands_above_names(&rows[1], &rows[0])) &&
            !holds_only_numbers(&rows[row]))
            return row;
    bool has_blank = false;
    bool above_complete = count > 1;
    for (size_t i = 0; i < layout->width && above_complete; i++)
        if (layout->columns[i].kind != GB_CELL_MISSING) {
            has_blank |= gb_number_is_missing(rows[0].cells[i]);
            above_complete = gb_cell_kind_of(rows[1].cells[i], NULL) == GB_CELL_TEXT &&
                             gb_cell_kind_of(rows[0].cells[i], NULL) != GB_CELL_NUMBER;
        }
    for (size_t i = 1; i < layout->width && above_complete; i++) /* else it tells equal names apart */
        above_complete = !rows[1].cells[i].length || !gb_span_same(rows[1].cells[i - 1], rows[1].cells[i]) ||
                         gb_span_same(rows[0].cells[i - 1], rows[0].cells[i]);
    return has_blank && above_complete ? 0 : count;
}

/* A name that spans several columns, as merged cells do, stands in the first of them. */
static void spread_names(const gb_file_layout *layout, header_row *row, const header_row *below) {
    for (size_t i = 1; i < layout->width; i++)
        if (!row->cells[i].length && below->cells[i].length)
            row->cells[i] = row->cells[i - 1];
}

static bool names_repeat(const gb_file_layout *layout) {
    const gb_column *columns = layout->columns;
    for (size_t i = 0; i < layout->width; i++)
        for (size_t j = 0; j < i && columns[i].kind == GB_CELL_NUMBER && *columns[i].label; j++)
            if (strcmp(columns[i].label, columns[j].label) == 0)
                return true;
    return false;
}

/* Whether the row gives what those below it left open: the first column's name, or a column's unit. */
static bool completes_names(const gb_file_layout *layout, const header_row *row) {
    if (row->count != layout->width || !row->cells[0].length)
        return false;
    bool completes = !*layout->columns[0].label;
    for (size_t i = 1; i < layout->width; i++) {
        gb_span unit = row->cells[i];
        const gb_cell_kind kind = gb_cell_kind_of(unit, NULL);
        if (kind == GB_CELL_NUMBER || kind == GB_CELL_STAMP)
            return false;
        if (unit.length && gb_is_one_of(unit.bytes[unit.length - 1], "])"))
            unit.length--;
        size_t start = unit.length;
        while (start && !gb_is_one_of(unit.bytes[start - 1], "[(_"))
            start--;
        completes |= start && !*layout->columns[i].unit &&
                     gb_unit_is_known((gb_span){unit.bytes + start, unit.length - start});
    }
    return completes;
}

static gb_status put_above(gb_arena *arena, gb_span upper, const char **text, gb_error *error) {
    return gb_string_format(arena, text, error, "%.*s%s%s", (int)upper.length, upper.bytes,
                            upper.length && **text ? " " : "", *text);
}

/* Takes the last bracket out of a cell. */
static gb_status name_column(gb_arena *arena, gb_span cell, gb_column *column, gb_error *error) {
    GB_TRY(put_above(arena, cell, &column->label, error));
    size_t opening = cell.length;
    if (cell.length && gb_is_one_of(cell.bytes[cell.length - 1], "])"))
        for (size_t i = 0; i < cell.length; i++)
            if (cell.bytes[i] == (cell.bytes[cell.length - 1] == ']' ? '[' : '('))
                opening = i;
    if (opening < cell.length && !*column->unit)
        GB_TRY(put_above(arena, (gb_span){cell.bytes + opening + 1, cell.length - opening - 2}, &column->unit,
                         error));
    GB_TRY(put_above(arena, gb_span_trim((gb_span){cell.bytes, opening}), &column->name, error));
    if (!*column->last_name)
        column->last_name = column->name;
    return GB_OK;
}

static gb_status give_unit(gb_arena *arena, gb_span cell, gb_column *column, gb_error *error) {
    if (cell.length >= 2 && gb_is_one_of(*cell.bytes, "[("))
        cell = (gb_span){cell.bytes + 1, cell.length - 2};
    if (!cell.length || gb_span_in(cell, "-"))
        return GB_OK;
    GB_TRY(put_above(arena, cell, &column->unit, error));
    return gb_string_format(arena, &column->label, error, "[%s]", column->unit);
}

/* Rows below the units only describe (a logger's "Avg"). Rows above the names count only while two columns
 * would have the same name, or they complete the names; otherwise they are titles. */
static gb_status name_columns(gb_arena *arena, header_row *rows, size_t count, gb_file_layout *layout,
                              gb_error *error) {
    const size_t units = find_unit_row(layout, rows, count);
    for (size_t i = 0; i < layout->width && units < count; i++)
        GB_TRY(give_unit(arena, rows[units].cells[i], &layout->columns[i], error));
    /* Heights belong to the names above them. */
    const bool heights = count > 1 && units != 0 && holds_only_numbers(&rows[0]);
    for (size_t i = 0; i < layout->width && heights && units < count; i++)
        GB_TRY(name_column(arena, rows[0].cells[i], &layout->columns[i], error));
    size_t row = units < count ? units + 1 : 0;
    for (const size_t names = row;
         row < count &&
         (row == names || (row == 1 && heights && names_quantity(&rows[1], GB_QUANTITY_SPEED)) ||
          names_repeat(layout) || completes_names(layout, &rows[row]));
         row++) {
        if (row > 0)
            spread_names(layout, &rows[row], &rows[row - 1]);
        for (size_t i = 0; i < layout->width; i++)
            GB_TRY(name_column(arena, rows[row].cells[i], &layout->columns[i], error));
    }
    layout->header_rows = row;
    layout->title_lines = row ? rows[row - 1].line : layout->first_row;
    return GB_OK;
}

static gb_status set_width(gb_arena *arena, const header_row *lowest, gb_file_layout *layout,
                           gb_error *error) {
    /* Between commas, cells past the header's may be the decimals of numbers: rows.c refuses those. */
    const size_t width = layout->separator == ',' ? lowest->count : gb_size_max(lowest->count, layout->width);
    gb_column *columns = gb_arena_resize(arena, layout->columns, width, sizeof *columns);
    if (!columns)
        return GB_OUT_OF_MEMORY(error);
    layout->columns = columns;
    layout->width = width;
    return GB_OK;
}

gb_status gb_file_layout_read_header(gb_arena *arena, const gb_head *head, gb_file_layout *layout,
                                     gb_error *error) {
    GB_SCRATCH(scratch);
    header_row rows[MOST_ROWS] = {{0}};
    size_t count = 0;
    GB_TRY(collect_rows(&scratch, head, layout, rows, &count, error));
    if (count)
        GB_TRY(set_width(arena, &rows[0], layout, error));
    for (gb_column *column = layout->columns; column < layout->columns + layout->width; column++)
        column->label = column->name = column->last_name = column->unit = "";
    return name_columns(arena, rows, count, layout, error);
}

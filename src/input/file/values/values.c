#include "input/file/values/values.h"

#include <math.h>
#include <stdio.h>

#include "input/file/text/number.h"

/* From here down a fill value is one even where it would be plausible. */
static const double HIGHEST_SURE_FILL = -999;

typedef struct {
    gb_reading *reading;
    gb_file *file;
    size_t request, line;
    gb_span text;
} cell_place;

/* Adopts the mark of the first number that has one. 1,234 and 1.234 need more to go by. */
static gb_status settle_decimal(const cell_place *cell, gb_selection *selection, gb_error *error) {
    const gb_decimal_mark mark = gb_number_mark(cell->text);
    if (mark == GB_DECIMAL_POINT || mark == GB_DECIMAL_COMMA)
        selection->decimal = mark == GB_DECIMAL_POINT ? '.' : ',';
    if (mark != GB_DECIMAL_DOUBTFUL)
        return GB_OK;
    const char written = memchr(cell->text.bytes, ',', cell->text.length) ? ',' : '.';
    const gb_quantity quantity = cell->reading->requests[cell->request].quantity;
    const bool semicolons = cell->file->layout.separator == ';';
    const bool never_thousands = quantity == GB_QUANTITY_FREQUENCY || quantity == GB_QUANTITY_SPEED;
    const bool customary = written == '.' ? !semicolons || !selection->has_whole_numbers
                                          : semicolons && !selection->has_whole_numbers;
    if (!never_thousands && !customary)
        return GB_REFUSE(error,
                         "%s:%zu: the mark in '%.*s' may set off decimals or thousands: set %s.decimal to "
                         "point or comma",
                         cell->file->layout.path, cell->line, GB_SHOW(cell->text),
                         cell->reading->source->key);
    if (!never_thousands && written == '.' && gb_file_may_group_by_points(cell->file))
        gb_incidents_add(&cell->file->doubtful_mark, cell->line, cell->text);
    selection->decimal = written;
    if (selection->seems_grouped)
        selection->decimal = ',';
    return GB_OK;
}

static gb_status refuse_text(const cell_place *cell, const gb_selection *selection, gb_error *error) {
    const char *path = cell->file->layout.path;
    const char *name = gb_selection_name(cell->reading, cell->file, cell->request, true);
    if (gb_span_in(cell->text, GB_UNCOMPUTED_FORMULA))
        return GB_REFUSE(
            error,
            "%s:%zu: %s holds " GB_UNCOMPUTED_FORMULA
            ": open the workbook in a spreadsheet and save it, or write values in place of formulas",
            path, cell->line, name);
    if (gb_number_mark(cell->text) != GB_DECIMAL_NO_NUMBER)
        return GB_REFUSE(error,
                         "%s:%zu: '%.*s' in %s is not a number with a decimal %s: use one mark throughout, "
                         "or set %s.decimal",
                         path, cell->line, GB_SHOW(cell->text), name,
                         selection->decimal == ',' ? "comma" : "point", cell->reading->source->key);
    return GB_REFUSE(
        error,
        "%s:%zu: '%.*s' in %s is not a number: mend it, or leave the cell empty if the value is missing",
        path, cell->line, GB_SHOW(cell->text), name);
}

static gb_status refuse_implausible(const cell_place *cell, const gb_selection *selection, gb_error *error) {
    const gb_quantity quantity = cell->reading->requests[cell->request].quantity;
    const char *key = cell->reading->source->key;
    if (*cell->text.bytes == '-' && selection->doubt && !strcmp(selection->doubt, GB_LIKE_COMPONENT))
        return GB_REFUSE(error,
                         "%s:%zu: %s is negative, and is named like one component of the wind: set %s.column "
                         "to the speed, or to a list of both components",
                         cell->file->layout.path, cell->line,
                         gb_selection_name(cell->reading, cell->file, cell->request, true), key);
    return GB_REFUSE(
        error,
        "%s:%zu: %.*s %s in %s is not a plausible %s (%.6g to %.6g %s): check %s.column and %s.unit%s, or "
        "list it in %s.missing if it marks a missing value",
        cell->file->layout.path, cell->line, GB_SHOW(cell->text), selection->scale.unit->name,
        gb_selection_name(cell->reading, cell->file, cell->request, true), gb_quantities[quantity].name,
        selection->scale.offset + selection->scale.lowest * selection->scale.over / selection->scale.times,
        selection->scale.offset + selection->scale.highest * selection->scale.over / selection->scale.times,
        selection->scale.unit->name, key, key,
        quantity == GB_QUANTITY_POWER ? " against the rated power" : "", key);
}

static bool is_fill(const cell_place *cell, const gb_selection *selection, double raw, bool usual) {
    const gb_source *source = cell->reading->source;
    for (size_t i = 0; i < source->fill_count; i++)
        if (raw == source->fills[i])
            return true;
    if (source->fills)
        return false;
    const bool sure =
        !usual || raw <= HIGHEST_SURE_FILL || raw >= 1e20 || (!selection->scale.unit && raw >= 999);
    const bool dropout = raw == 0 && selection->scale.offset > 0;
    const bool customary = sure && gb_number_is_fill(raw);
    const bool fill = dropout || customary || raw == cell->file->stated_fill;
    if (fill && (!customary || cell->reading->requests[cell->request].quantity == GB_QUANTITY_PRICE))
        gb_incidents_add(&cell->file->doubtful_fills, cell->line, cell->text);
    return fill;
}

/* The survey meets the first row's unit before the scale is settled; later rows must keep to it. */
static gb_status note_unit(const cell_place *cell, gb_selection *selection, gb_span written, bool in_cell,
                           gb_error *error) {
    if (!written.length || gb_span_same(written, gb_span_of(selection->row_unit_text)))
        return GB_OK;
    const char *currency = gb_currency_in(selection->row_unit_text);
    const bool is_first = !*selection->row_unit_text;
    (void)snprintf(selection->row_unit_text, sizeof selection->row_unit_text, "%.*s", GB_SHOW(written));
    const gb_quantity quantity = cell->reading->requests[cell->request].quantity;
    const gb_file_unit *unit = gb_unit_find(quantity, selection->row_unit_text);
    if (!selection->scale.unit && !selection->row_unit)
        selection->row_unit = unit;
    const bool agrees = is_first || (currency == gb_currency_in(selection->row_unit_text) &&
                                     !gb_unit_leftover(quantity, written).length);
    if (unit ? agrees && unit == (selection->row_unit ? selection->row_unit : selection->scale.unit)
             : !in_cell && !selection->row_unit)
        return GB_OK;
    if (!unit && !selection->row_unit)
        return GB_REFUSE(error, "%s:%zu: '%.*s' is no unit of %s: check %s.column and %s.unit",
                         cell->file->layout.path, cell->line, GB_SHOW(written), gb_quantities[quantity].name,
                         cell->reading->source->key, cell->reading->source->key);
    const char *remedy = NULL;
    GB_TRY(gb_series_remedy(cell->reading, cell->file, cell->file->layout.first_line_number, cell->line,
                            &remedy, error));
    gb_error_set(error, "%s:%zu: %s is in '%.*s' here, unlike the rows above", cell->file->layout.path,
                 cell->line, gb_selection_name(cell->reading, cell->file, cell->request, true),
                 GB_SHOW(written));
    if (remedy && strstr(remedy, "such as") && !cell->reading->source->filter_count)
        return GB_REFUSE(error, "%s: %s", error->message, remedy);
    return GB_REFUSE(error, "%s: choose the rows of one unit with %s.where, or mend the line", error->message,
                     cell->reading->source->key);
}

static inline gb_status parse_cell(const cell_place *cell, gb_selection *selection, double *raw,
                                   gb_error *error) {
    if (!selection->decimal)
        GB_TRY(settle_decimal(cell, selection, error));
    if (!gb_number_parse(cell->text, selection->decimal == ',' ? ',' : '.', raw))
        *raw = NAN;
    return GB_OK;
}

static inline gb_status read_cell(cell_place *cell, gb_selection *selection, double *value, gb_span *blamed,
                                  gb_error *error) {
    double raw = 0;
    GB_TRY(parse_cell(cell, selection, &raw, error));
    if (isnan(raw)) {
        *value = NAN;
        if (gb_number_is_missing(cell->text))
            return GB_OK;
        const cell_place whole = *cell;
        const gb_span unit = gb_unit_take(&cell->text);
        GB_TRY(parse_cell(cell, selection, &raw, error));
        if (isnan(raw)) {
            *blamed = whole.text;
            return refuse_text(&whole, selection, error);
        }
        GB_TRY(note_unit(cell, selection, unit, true, error));
    }
    const bool has_percent = cell->text.bytes[cell->text.length - 1] == '%' && selection->scale.unit;
    const bool percent = has_percent && *selection->scale.unit->name == '%';
    if (has_percent && selection->scale.unit->quantity != GB_QUANTITY_PLAIN &&
        selection->scale.unit->basis != GB_UNIT_OF_RATED)
        return GB_REFUSE(
            error, "%s:%zu: '%.*s' is a share, but its column is read as %s: check %s.column and %s.unit",
            cell->file->layout.path, cell->line, GB_SHOW(cell->text), selection->scale.unit->name,
            cell->reading->source->key, cell->reading->source->key);
    raw *= percent ? 100 : 1; /* the sign in the cell has divided it already */
    *value = selection->scale.unit ? (raw - selection->scale.offset) * selection->scale.times : raw;
    if (selection->scale.unit && selection->scale.over != 1) /* dividing is slow */
        *value /= selection->scale.over;
    const bool plausible =
        !selection->scale.unit || (*value >= selection->scale.lowest && *value <= selection->scale.highest);
    const bool usual = plausible && (!selection->scale.unit || *value <= selection->scale.rare);
    if (usual && fabs(raw) < -HIGHEST_SURE_FILL && !cell->reading->source->fill_count &&
        raw != cell->file->stated_fill)
        return GB_OK;
    if (is_fill(cell, selection, raw, usual))
        *value = NAN;
    else if (!plausible)
        return refuse_implausible(cell, selection, error);
    return GB_OK;
}

static gb_span unit_in_row(const gb_selection *selection, const gb_span *cells) {
    const gb_span last = cells[selection->last_unit_column];
    return gb_span_between(cells[selection->unit_column].bytes, last.bytes + last.length);
}

gb_status gb_values_read(gb_reading *reading, gb_file *file, const gb_span *cells, size_t line,
                         double *values, gb_span *blamed, gb_error *error) {
    for (size_t request = 0; request < reading->request_count; request++) {
        gb_selection *selection = &file->selections[request];
        double value = NAN;
        double squares = 0;
        for (size_t i = 0; i < selection->column_count; i++) {
            cell_place cell = {reading, file, request, line, cells[selection->columns[i]]};
            if (selection->unit_column != GB_NO_COLUMN && !gb_number_is_missing(cell.text))
                GB_TRY(note_unit(&cell, selection, unit_in_row(selection, cells), false, error));
            GB_TRY(read_cell(&cell, selection, &value, blamed, error));
            squares += value * value;
        }
        values[request] = selection->column_count > 1 ? sqrt(squares) : value;
        file->missing[request] += isnan(value + squares) != 0;
    }
    return GB_OK;
}

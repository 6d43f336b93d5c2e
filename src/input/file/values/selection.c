/* Which columns hold what the caller wants. */
#include "input/file/reading.h"

#include <math.h>
#include <stdio.h>

#include "input/file/text/number.h"

enum { LONGEST_STEM = 256 };

/* How well a column fits a request. */
typedef enum { NO_FIT, FITS_AS_ANY, FITS_BY_UNIT, FITS_BY_NAME, MENTIONS_HINT, IS_HINT } fit;

static const char side_words[] =
    "std|sd|stdev|min|max|minimum|maximum|gust|theor|reactive|rotor|generator|flag|schedul|nominal|setpoint";
static const char gust_words[] = "gust|böe|boeen|spitze|rafale|vindkast|racha|fx";
static const char other_words[] =
    "temp|direction|dir|pressure|humidity|thrust|coefficient|phase|turbulence|of sound|vertical";
static const char counter_names[] = "index|id|no|nr|n|row|record|scenario|sample|step|period|unnamed 0";

typedef struct {
    gb_reading *reading;
    const gb_head *head;
    gb_file *file;
    bool *taken, *listed; /* [column] */
} chooser;

static double last_fraction(const chooser *choice, size_t column) {
    double value = NAN;
    for (size_t i = choice->head->count; i-- > choice->file->layout.first_row;) {
        const gb_span cell = gb_head_cell(&choice->head->lines[i], column);
        if (gb_number_guess(cell, &value) && value != floor(value))
            return value;
    }
    return NAN;
}

static bool is_named_as(const gb_column *column, gb_quantity quantity) {
    const gb_span name = gb_span_of(column->name);
    return gb_span_mentions(name, gb_quantities[quantity].words) ||
           gb_span_alike_in(name, gb_quantities[quantity].whole_names);
}

static bool has_unit_of(const gb_column *column, gb_quantity quantity) {
    const bool priced =
        quantity == GB_QUANTITY_POWER && strchr(column->label, '/') && !strstr(column->label, "h/h");
    const bool powered = quantity == GB_QUANTITY_PRICE && !strchr(column->label, '/') &&
                         !gb_span_has_word(gb_span_of(column->label), "per") &&
                         gb_unit_find(GB_QUANTITY_POWER, column->label);
    const gb_file_unit *unit = gb_unit_find(quantity, column->label);
    return unit && *unit->name != '%' && !priced && !powered;
}

/* As "index" or "datasetId". A bare "ID" after a name more likely means intraday. */
static bool is_counter(const gb_column *column) {
    const size_t length = strlen(column->name);
    return gb_span_alike_in(gb_span_of(column->name), counter_names) ||
           (length > 2 &&
            (!strcmp(column->name + length - 2, "Id") || !strcmp(column->name + length - 3, "_id")));
}

static bool is_gust(const gb_column *column) {
    return gb_span_mentions(gb_span_of(column->name), gust_words);
}

/* A deviation, an extreme or the like, and not the quantity itself. */
static bool is_side_column(const gb_column *column) {
    const gb_span name = gb_span_of(column->name);
    return is_gust(column) ||
           (gb_span_mentions(name, side_words) && !gb_span_has_word(name, "avg|mean|average|10min"));
}

/* The unit counts for more than the name: "Wind [MW]" is a power. */
static bool is_other_quantity(const gb_column *column, gb_quantity quantity) {
    if (quantity == GB_QUANTITY_POWER && has_unit_of(column, quantity) &&
        !is_named_as(column, GB_QUANTITY_PRICE) && !has_unit_of(column, GB_QUANTITY_SPEED) &&
        !has_unit_of(column, GB_QUANTITY_FREQUENCY) && gb_unit_find(quantity, column->unit))
        return false;
    for (gb_quantity other = GB_QUANTITY_FREQUENCY; other <= GB_QUANTITY_PRICE; other++)
        if (other != quantity &&
            (is_named_as(column, other) || (has_unit_of(column, other) && !has_unit_of(column, quantity))))
            return true;
    return false;
}

static bool title_gives_unit(const gb_file_layout *layout, size_t column, gb_quantity quantity) {
    char unit[96];
    const gb_span said = gb_span_trim(gb_file_layout_said_of(layout, column));
    (void)snprintf(unit, sizeof unit, "%.*s", GB_SHOW(said));
    return gb_unit_is_known(said) && has_unit_of(&(gb_column){.label = unit}, quantity);
}

static fit fit_of(const chooser *choice, size_t index, const gb_column_request *request) {
    const gb_column *column = &choice->file->layout.columns[index];
    const gb_span name = gb_span_of(column->name);
    const gb_quantity quantity = request->quantity;
    if (gb_span_alike_in(name, request->hints) || gb_span_alike_in(gb_span_of(column->label), request->hints))
        return IS_HINT;
    const bool is_side = is_side_column(column);
    const bool own_unit =
        has_unit_of(column, quantity) || title_gives_unit(&choice->file->layout, index, quantity);
    const bool foreign =
        gb_span_mentions(name, other_words) ||
        (!own_unit && ((gb_span_has_word(name, "cp|ct") && !gb_span_has_word(name, "kwh")) ||
                       (gb_unit_is_known(gb_span_of(column->unit)) && *column->unit != '%')));
    if (!foreign && gb_span_mentions(name, request->hints))
        return is_side ? FITS_AS_ANY : MENTIONS_HINT;
    if (!foreign && is_named_as(column, quantity))
        return is_side ? FITS_AS_ANY : FITS_BY_NAME;
    if (foreign || is_other_quantity(column, quantity) || is_counter(column) ||
        column->kind != GB_CELL_NUMBER)
        return NO_FIT;
    const double value = quantity == GB_QUANTITY_FREQUENCY ? last_fraction(choice, index) : NAN;
    if (own_unit || fabs(value - 50) < 0.5 || fabs(value - 60) < 0.5)
        return is_side && quantity == GB_QUANTITY_SPEED ? FITS_AS_ANY : FITS_BY_UNIT;
    const bool is_index = index == 0 && !name.length && choice->file->layout.header_rows;
    return is_index ? NO_FIT : FITS_AS_ANY;
}

static bool is_open(const chooser *choice, size_t index) {
    const gb_column *column = &choice->file->layout.columns[index];
    return !choice->taken[index] && !column->is_time && (column->kind == GB_CELL_NUMBER || *column->label);
}

/* Lists the open columns that fit best, and returns how many they are. */
static size_t list_best(const chooser *choice, const gb_column_request *request, fit *best, size_t *first) {
    const size_t width = choice->file->layout.width;
    size_t count = 0;
    const gb_column *columns = choice->file->layout.columns;
    bool has_speed = false;
    for (size_t i = 0; i < width && request->quantity == GB_QUANTITY_SPEED; i++)
        has_speed |= is_open(choice, i) && is_named_as(&columns[i], GB_QUANTITY_SPEED) &&
                     !is_gust(&columns[i]) &&
                     !gb_span_mentions(gb_span_of(columns[i].name), "std|sd|stdev|min");
    *best = NO_FIT;
    for (size_t i = 0; i < width; i++) {
        fit rank =
            is_open(choice, i) && !(has_speed && is_gust(&columns[i])) ? fit_of(choice, i, request) : NO_FIT;
        /* Text or an empty column counts only where nothing else does, to get the better message. */
        if (rank > FITS_AS_ANY && columns[i].kind == GB_CELL_TEXT)
            rank = FITS_AS_ANY;
        if (rank > *best) {
            memset(choice->listed, 0, width * sizeof *choice->listed);
            *best = rank;
            *first = i;
            count = 0;
        }
        choice->listed[i] = rank != NO_FIT && rank == *best;
        count += choice->listed[i];
    }
    return count;
}

/* A file that holds another quantity may be the wrong file, so its leftover column is not taken on trust. */
static bool offers_other_quantity(const chooser *choice, gb_quantity quantity) {
    for (size_t i = 0; i < choice->file->layout.width; i++)
        if (is_open(choice, i) && is_other_quantity(&choice->file->layout.columns[i], quantity))
            return true;
    return false;
}

static void give(const chooser *choice, size_t request, size_t column) {
    gb_selection *selection = &choice->file->selections[request];
    selection->columns[selection->column_count++] = column;
    choice->taken[column] = true;
}

/* Ux and Uy, or two names that differ only in a u for a v, as u100 and wind_u do. */
static bool are_components(const char *u, const char *v) {
    size_t at = 0;
    while (u[at] && u[at] == v[at])
        at++;
    if ((u[at] | 0x20) == 'u' && (v[at] | 0x20) == 'v')
        return strcmp(u + at + 1, v + at + 1) == 0 && (!at || gb_span_has_word(gb_span_of(u), "u"));
    return gb_span_alike_in(gb_span_of(u), "ux") && gb_span_alike_in(gb_span_of(v), "uy");
}

/* Only if there is just one pair. */
static bool give_components(const chooser *choice, size_t request) {
    const gb_file_layout *layout = &choice->file->layout;
    size_t pairs = 0;
    size_t pair[2] = {0};
    for (size_t i = 0; i < layout->width; i++)
        for (size_t j = 0; j < layout->width && strpbrk(layout->columns[i].name, "uU"); j++)
            if (is_open(choice, i) && is_open(choice, j) &&
                are_components(layout->columns[i].name, layout->columns[j].name)) {
                pair[0] = i;
                pair[1] = j;
                pairs++;
            }
    for (size_t i = 0; i < 2 && pairs == 1; i++)
        give(choice, request, pair[i]);
    return pairs == 1;
}

static gb_status give_named(const chooser *choice, size_t request, const char *name, gb_error *error) {
    const char *key = choice->reading->requests[request].key;
    size_t column = 0;
    GB_TRY(gb_file_layout_lookup(&choice->file->layout, name, key ? key : choice->reading->source->key,
                                 key ? "" : ".column", &column, error));
    give(choice, request, column);
    return GB_OK;
}

/* The open request that the column fits, else the first open one; `request_count` if none is open. */
static size_t request_for(const chooser *choice, size_t column, fit least) {
    const gb_reading *reading = choice->reading;
    for (size_t i = 0; i < reading->request_count; i++)
        if (!choice->file->selections[i].column_count &&
            fit_of(choice, column, &reading->requests[i]) >= least)
            return i;
    return reading->request_count;
}

static gb_status give_source_columns(const chooser *choice, gb_error *error) {
    const gb_reading *reading = choice->reading;
    const gb_source *source = reading->source;
    const gb_file_layout *layout = &choice->file->layout;
    const bool components = reading->request_count == 1 && reading->requests[0].quantity == GB_QUANTITY_SPEED;
    if (request_for(choice, 0, NO_FIT) == reading->request_count)
        return GB_OK;
    if (source->columns.count > (components ? GB_MAX_COMPONENTS : reading->request_count))
        return GB_REFUSE(error, "%s.column: names %zu columns, but at most %zu can be used here", source->key,
                         source->columns.count, components ? GB_MAX_COMPONENTS : reading->request_count);
    for (int round = 0; round < 2; round++)
        for (size_t i = 0; i < source->columns.count; i++) {
            size_t column = 0;
            GB_TRY(gb_file_layout_lookup(layout, source->columns.items[i], source->key, ".column", &column,
                                         error));
            const size_t request =
                components ? 0 : request_for(choice, column, round ? NO_FIT : FITS_BY_UNIT);
            if (!choice->taken[column] && request < reading->request_count)
                give(choice, request, column);
        }
    return GB_OK;
}

/* A table without a header has its speed first, as curves do, and then the requests in their order. */
static void give_by_position(const chooser *choice) {
    const gb_reading *reading = choice->reading;
    const gb_file_layout *layout = &choice->file->layout;
    size_t columns = 0;
    size_t requests = 0;
    for (size_t i = 0; i < layout->width; i++)
        columns += is_open(choice, i);
    for (size_t i = 0; i < reading->request_count; i++)
        requests += !choice->file->selections[i].column_count;
    if (layout->header_rows || columns != requests || columns < 2)
        return;
    size_t column = 0;
    for (int round = 0; round < 2; round++)
        for (size_t i = 0; i < reading->request_count; i++)
            if (!choice->file->selections[i].column_count &&
                (round || reading->requests[i].quantity == GB_QUANTITY_SPEED)) {
                while (!is_open(choice, column))
                    column++;
                give(choice, i, column);
            }
}

static gb_status refuse_choice(const chooser *choice, const gb_column_request *request, size_t count,
                               gb_error *error) {
    const gb_file_layout *layout = &choice->file->layout;
    const char *what = request->quantity == GB_QUANTITY_PLAIN && request->hints
                           ? request->hints
                           : gb_quantities[request->quantity].name;
    gb_error_set(error, "%s: %s could be the %.*s: set %s%s to %sone of ", layout->path,
                 count ? "several columns" : "no column, to judge by names and units,",
                 (int)strcspn(what, "|"), what, request->key ? request->key : choice->reading->source->key,
                 request->key ? "" : ".column", layout->header_rows ? "" : "the number of ");
    gb_file_layout_list(layout, count ? choice->listed : NULL, error);
    return GB_BAD_INPUT;
}

/* Why a column that merely was left over may be the wrong one, or NULL. */
static const char *doubt_about(const chooser *choice, size_t column) {
    const gb_file_layout *layout = &choice->file->layout;
    if (is_side_column(&layout->columns[column]))
        return "though its name suggests an extreme or a deviation";
    for (size_t i = 0; i < layout->width; i++)
        if (i != column && is_open(choice, i) && layout->columns[i].kind == GB_CELL_NUMBER &&
            *layout->columns[i].name && !is_counter(&layout->columns[i]))
            return "only because no other column fits";
    return NULL;
}

/* Clear fits are given first, so that the last request can have the last column. */
static gb_status give_by_fit(const chooser *choice, bool last_round, gb_error *error) {
    for (size_t i = 0; i < choice->reading->request_count; i++) {
        const gb_column_request *request = &choice->reading->requests[i];
        fit best = NO_FIT;
        size_t column = 0;
        if (choice->file->selections[i].column_count)
            continue;
        const size_t count = list_best(choice, request, &best, &column);
        const bool weak = best < FITS_BY_UNIT;
        const bool named_v =
            count == 1 && gb_span_in(gb_span_of(choice->file->layout.columns[column].name), "v");
        if (request->quantity == GB_QUANTITY_SPEED && (best < FITS_BY_NAME || named_v) &&
            give_components(choice, i))
            continue;
        if (weak && (request->optional || !last_round))
            continue;
        if (count == 1 && weak && offers_other_quantity(choice, request->quantity))
            return refuse_choice(choice, request, 0, error);
        if (count == 1 && weak && request->quantity != GB_QUANTITY_PLAIN)
            choice->file->selections[i].doubt = doubt_about(choice, column);
        if (count == 1)
            give(choice, i, column);
        else if (last_round)
            return refuse_choice(choice, request, count, error);
    }
    return GB_OK;
}

static void count_marks(const chooser *choice, size_t column, size_t marks[GB_DECIMAL_KINDS]) {
    for (size_t i = choice->file->layout.first_row; i < choice->head->count; i++)
        if (gb_head_kind(&choice->head->lines[i], column) == GB_CELL_NUMBER) {
            gb_span cell = choice->head->lines[i].cells[column];
            (void)gb_unit_take(&cell);
            const gb_decimal_mark mark = gb_number_mark(cell);
            marks[mark] += mark != GB_DECIMAL_ANY || (cell.length > 1 && *cell.bytes != '-');
        }
}

/* Semicolons and dates with dots come from where a point sets off thousands. */
bool gb_file_may_group_by_points(const gb_file *file) {
    return file->layout.separator == ';' || file->has_dotted_dates;
}

static bool has_dotted_dates(const chooser *choice) {
    const gb_head_line *row = &choice->head->lines[choice->file->layout.first_row];
    gb_stamp stamp;
    for (size_t i = 0; i < row->count; i++)
        if (row->kinds[i] == GB_CELL_STAMP && gb_stamp_parse(row->cells[i], NULL, &stamp) &&
            stamp.date_mark == '.')
            return true;
    return false;
}

/* Powers such as 2.448 that are far too small for the plant as fractions, and fit it as thousands. */
static bool fits_only_as_thousands(const chooser *choice, const gb_column_request *request, size_t column) {
    const gb_names units = choice->reading->source->units;
    const gb_file_unit *unit = gb_unit_find(
        request->quantity, units.count ? units.items[0] : choice->file->layout.columns[column].label);
    if (request->quantity != GB_QUANTITY_POWER || !unit || unit->basis == GB_UNIT_OF_RATED ||
        !gb_file_may_group_by_points(choice->file))
        return false;
    double peak = 0;
    for (size_t i = choice->file->layout.first_row; i < choice->head->count; i++) {
        const gb_span cell = gb_head_cell(&choice->head->lines[i], column);
        double value = 0;
        if (gb_number_mark(cell) == GB_DECIMAL_DOUBTFUL && memchr(cell.bytes, '.', cell.length) &&
            gb_number_parse(cell, ',', &value))
            peak = fmax(peak, value * unit->times / unit->over);
    }
    return peak > 0.02 * request->rated_mw && peak <= 1.3 * request->rated_mw;
}

/* The column's own numbers decide, else those of the others; rows.c decides what is still open. */
static void find_decimal(const chooser *choice, const gb_column_request *request, gb_selection *selection) {
    size_t marks[GB_DECIMAL_KINDS] = {0};
    count_marks(choice, selection->columns[0], marks);
    selection->has_whole_numbers = marks[GB_DECIMAL_ANY] > 0;
    for (size_t i = 0; i < choice->file->layout.width && !marks[GB_DECIMAL_POINT] && !marks[GB_DECIMAL_COMMA];
         i++)
        if (choice->file->layout.columns[i].kind == GB_CELL_NUMBER)
            count_marks(choice, i, marks);
    selection->decimal = choice->reading->source->decimal;
    if (!selection->decimal && (marks[GB_DECIMAL_POINT] || marks[GB_DECIMAL_COMMA]))
        selection->decimal = marks[GB_DECIMAL_COMMA] > marks[GB_DECIMAL_POINT] ? ',' : '.';
    selection->seems_grouped =
        !selection->decimal && fits_only_as_thousands(choice, request, selection->columns[0]);
}

/* The next column if it holds a unit, or between spaces all the words that follow the number without a name
 * of their own, as in "27 km per hour"; else a long table's column of units. */
static void find_unit_columns(const chooser *choice, gb_quantity quantity, gb_selection *selection) {
    const gb_file_layout *layout = &choice->file->layout;
    const size_t column = selection->columns[0];
    size_t last = column;
    while (layout->separator == ' ' && last + 1 < layout->width &&
           layout->columns[last + 1].kind != GB_CELL_NUMBER &&
           layout->columns[last + 1].kind != GB_CELL_STAMP && !*layout->columns[last + 1].name &&
           !choice->taken[last + 1])
        last++;
    const gb_span next = gb_head_cell(&choice->head->lines[layout->first_row], column + 1);
    const bool follows =
        last > column || (column + 1 < layout->width && next.length > 1 && gb_unit_is_known(next));
    char stem[LONGEST_STEM]; /* JSON's "price.unit" belongs to "price.value" */
    (void)snprintf(stem, sizeof stem, "%s", layout->columns[column].name);
    char *ending = strrchr(stem, '.');
    if (ending && gb_span_in(gb_span_of(ending), ".value|.amount"))
        *ending = '\0';
    selection->unit_column = follows ? column + 1 : GB_NO_COLUMN;
    for (size_t i = 0; i < layout->width && selection->unit_column == GB_NO_COLUMN; i++) {
        const gb_span name = gb_span_of(layout->columns[i].name);
        const gb_span cell = gb_head_cell(&choice->head->lines[layout->first_row], i);
        const bool of_this_column = gb_span_has_word(name, "unit|units|uom") &&
                                    (gb_span_has_word(name, stem) || gb_span_mentions(name, "measure"));
        const bool of_cents = quantity == GB_QUANTITY_PRICE && gb_span_in(name, "currency|valuta|währung") &&
                              !gb_is_currency(cell);
        if (i != column && (gb_span_in(name, GB_UNIT_WORDS "|dimension") || of_this_column || of_cents))
            selection->unit_column = i;
    }
    selection->last_unit_column = last > column ? last : selection->unit_column;
}

/* As u100, wind_v or "eastward wind". A bare u or v is the usual symbol of the speed itself. */
static bool is_like_component(const gb_column *column, bool named_by_user) {
    const gb_span name = gb_span_of(column->name);
    return gb_span_has_word(name, "eastward|northward|zonal|meridional|component|ugrd|vgrd|uwnd|vwnd") ||
           (!named_by_user && name.length > 1 && gb_span_has_word(name, "u|v|ux|uy") &&
            !gb_span_mentions(name, gb_quantities[GB_QUANTITY_SPEED].words));
}

gb_status gb_selections_choose(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    chooser choice = {.reading = reading, .head = head, .file = file};
    GB_NEW(&reading->arena, file->selections, reading->request_count, error);
    GB_NEW(&reading->arena, choice.taken, file->layout.width, error);
    GB_NEW(&reading->arena, choice.listed, file->layout.width, error);
    for (size_t i = 0; i < reading->request_count; i++) {
        const gb_column_request *request = &reading->requests[i];
        if (request->name)
            GB_TRY(give_named(&choice, i, request->name, error));
        if (request->name && request->second_name)
            GB_TRY(give_named(&choice, i, request->second_name, error));
    }
    GB_TRY(give_source_columns(&choice, error));
    for (size_t i = 0; i < reading->source->filter_count; i++)
        choice.taken[file->filter_columns[i]] = true;
    give_by_position(&choice);
    GB_TRY(give_by_fit(&choice, false, error));
    GB_TRY(give_by_fit(&choice, true, error));
    file->has_dotted_dates = has_dotted_dates(&choice);
    for (size_t i = 0; i < reading->request_count; i++)
        if (file->selections[i].column_count) {
            gb_selection *selection = &file->selections[i];
            const gb_column *column = &file->layout.columns[selection->columns[0]];
            const bool named_by_user = reading->requests[i].name || reading->source->columns.count;
            if (reading->requests[i].quantity == GB_QUANTITY_SPEED && selection->column_count == 1 &&
                is_like_component(column, named_by_user))
                selection->doubt = GB_LIKE_COMPONENT;
            if (!named_by_user &&
                gb_span_mentions(gb_span_of(column->name),
                                 "cumul|kumul|running total|meter reading|energy counter|zählerstand"))
                selection->doubt = "though its name suggests a running total";
            find_decimal(&choice, &reading->requests[i], selection);
            find_unit_columns(&choice, reading->requests[i].quantity, selection);
        }
    return GB_OK;
}

const char *gb_selection_name(gb_reading *reading, const gb_file *file, size_t request, bool quoted) {
    const gb_selection *selection = &file->selections[request];
    gb_text text = {.arena = &reading->arena};
    for (size_t i = 0; i < selection->column_count; i++) {
        const char *name = file->layout.columns[selection->columns[i]].name;
        gb_text_add(&text, "%s%s", i ? " and " : "",
                    quoted || !*name ? gb_file_layout_show(&file->layout, selection->columns[i]).text : name);
    }
    return gb_text_string(&text);
}

#include "input/file/container/json_table.h"

#include "base/numbers.h"
#include "input/file/container/json_file.h"
#include "input/file/limits.h"

enum { LONGEST_CELL = 200, LONGEST_NAME = 200, MOST_LISTED = 12, MOST_TITLES = 200 };

typedef enum { NO_TABLE, RECORDS, ROWS, COLUMNS } shape;

typedef struct {
    json_t *value, *parent;
    const char *key; /* "" at the top */
    shape kind;
} candidate;

typedef struct {
    gb_unpacking *job;
    const char *path;
    gb_arena arena;
    candidate found[MOST_LISTED + 1], table;
    size_t found_count;
    json_t *places; /* each column's name, with its place from 0 */
    json_t *units;  /* the object that gives the columns' units by their names, or NULL */
    json_t **cells; /* [GB_MAX_COLUMNS], of one row */
    gb_text line, titles;
    size_t title_count;
} converter;

static bool is_scalar(const json_t *value) {
    return value && !json_is_object(value) && !json_is_array(value);
}

static bool is_column(const json_t *value) {
    return is_scalar(json_array_get(value, 0));
}

/* Whether it holds a number or a stamp, outside of any list. */
static bool holds_digits(json_t *value) {
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        if (holds_digits(member))
            return true;
    }
    return json_is_number(value) ||
           (json_is_string(value) && gb_span_is_mostly_digits(gb_span_of(json_string_value(value))));
}

static shape shape_of(json_t *value) {
    json_t *first = json_array_get(value, 0);
    if (json_is_object(first))
        return holds_digits(first) ? RECORDS : NO_TABLE;
    if (first)
        return is_column(first) ? ROWS : NO_TABLE;
    size_t columns = 0;
    bool has_digits = false;
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        columns += is_column(member);
        has_digits |= is_column(member) && holds_digits(json_array_get(member, 0));
    }
    return has_digits && (columns > 1 || json_object_size(value) == 1) ? COLUMNS : NO_TABLE;
}

static void find_tables(converter *work, json_t *value, json_t *parent, const char *own_key) {
    const char *wanted = work->job->source->sheet;
    const candidate here = {value, parent, own_key, shape_of(value)};
    if (here.kind && work->found_count <= MOST_LISTED)
        work->found[work->found_count++] = here;
    if (here.kind && wanted && !work->table.kind && gb_span_same(gb_span_of(own_key), gb_span_of(wanted)))
        work->table = here;
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        find_tables(work, member, value, key);
    }
}

static gb_status choose_table(converter *work, json_t *root, gb_error *error) {
    const gb_source *source = work->job->source;
    find_tables(work, root, NULL, "");
    /* pandas' "split" keeps the rows' names and times apart from them. */
    if (!work->found_count || (json_object_get(root, "columns") && json_object_get(root, "index")))
        return GB_REFUSE(
            error,
            "%s: holds no list of records with numbers, and no list for each column: check that the "
            "request found data; from pandas, write reset_index() with orient=\"records\"",
            work->path);
    if (work->found_count == 1 && (!source->sheet || !work->found[0].parent))
        work->table = work->found[0];
    if (work->table.kind)
        return GB_OK;
    gb_error_set(error, "%s: holds %s%s: set %s.sheet to one of", work->path,
                 source->sheet ? "no list named " : "several lists", source->sheet ? source->sheet : "",
                 source->key);
    for (size_t i = 0; i < work->found_count; i++)
        gb_error_set(error, "%s%s '%.40s'", error->message, i ? "," : "",
                     i < MOST_LISTED ? work->found[i].key : "...");
    return GB_BAD_INPUT;
}

/* TRUE stays a word, so that it is refused where a number is wanted. */
static void add_value(gb_text *line, const json_t *value) {
    if (json_is_number(value))
        gb_row_add_number(line, json_number_value(value));
    else if (json_is_string(value))
        gb_row_add_text(line, json_string_value(value), gb_size_min(json_string_length(value), LONGEST_CELL));
    else if (json_is_boolean(value))
        gb_text_add(line, json_is_true(value) ? "TRUE" : "FALSE");
    else
        gb_text_add(line, value && !json_is_null(value) ? "a list or an object" : "null");
}

/* Everything outside the table becomes a line "key: value", but for the units that are named by column. */
static void add_titles(converter *work, json_t *value, const char *own_key) {
    const bool of_units = json_is_object(value) && gb_span_has_word(gb_span_of(own_key), "unit|units");
    if (of_units && (!work->units || gb_span_starts(gb_span_of(own_key), work->table.key)))
        work->units = value;
    if (is_scalar(value) && !json_is_null(value) && work->title_count++ < MOST_TITLES) {
        gb_row_add_text(&work->titles, own_key, gb_size_min(strlen(own_key), LONGEST_NAME));
        gb_text_add(&work->titles, ": ");
        add_value(&work->titles, value);
        gb_text_add(&work->titles, "\n");
    }
    if (json_array_size(value) == 1 && value != work->table.value)
        add_titles(work, json_array_get(value, 0), own_key);
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        if (!is_column(member) || value != work->table.value)
            if (!of_units || !json_object_get(work->places, key))
                add_titles(work, member, key);
    }
}

static gb_status place_cell(converter *work, const char *name, json_t *value, gb_error *error) {
    const size_t count = json_object_size(work->places);
    const json_t *place = json_object_get(work->places, name);
    if (!place && count == GB_MAX_COLUMNS)
        return GB_REFUSE(error, "%s: has more than the limit of %d columns: request only those needed",
                         work->path, GB_MAX_COLUMNS);
    if (!place && json_object_set_new_nocheck(work->places, name, json_integer((json_int_t)count)) != 0)
        return GB_OUT_OF_MEMORY(error);
    work->cells[place ? (size_t)json_integer_value(place) : count] = value;
    return GB_OK;
}

/* An object within a record gives columns such as "price.value". */
static gb_status place_record(converter *work, json_t *record, const char *prefix, gb_error *error) {
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(record, key, member) {
        char name[LONGEST_NAME + 1];
        if (snprintf(name, sizeof name, "%s%s%s", prefix, *prefix ? "." : "", key) > LONGEST_NAME)
            return GB_REFUSE(error, "%s: has a name of more than %d bytes: shorten it", work->path,
                             LONGEST_NAME);
        GB_TRY(json_is_object(member) ? place_record(work, member, name, error)
                                      : place_cell(work, name, member, error));
    }
    return GB_OK;
}

static gb_status place_columns(converter *work, size_t row, size_t rows, gb_error *error) {
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(work->table.value, key, member) {
        if (is_column(member) && json_array_size(member) != rows)
            return GB_REFUSE(
                error,
                "%s: '%.80s' has %zu values, and another list has %zu: give each column one for every row",
                work->path, key, json_array_size(member), rows);
        if (is_column(member))
            GB_TRY(place_cell(work, key, json_array_get(member, row), error));
    }
    return GB_OK;
}

/* Fills `cells`, and gives every new name a column. */
static gb_status place_row(converter *work, size_t row, size_t rows, gb_error *error) {
    for (size_t i = 0; i < json_object_size(work->places); i++)
        work->cells[i] = NULL;
    if (work->table.kind == COLUMNS)
        return place_columns(work, row, rows, error);
    json_t *item = json_array_get(work->table.value, row);
    if (json_typeof(item) != (work->table.kind == RECORDS ? JSON_OBJECT : JSON_ARRAY))
        return GB_REFUSE(error, "%s: item %zu of the list is unlike the first: mend it or delete it",
                         work->path, row + 1);
    for (size_t i = 0; i < json_array_size(item); i++) {
        char number[24];
        (void)snprintf(number, sizeof number, "%zu", i);
        GB_TRY(place_cell(work, number, json_array_get(item, i), error));
    }
    return place_record(work, item, "", error);
}

static size_t count_rows(const converter *work) {
    size_t rows = json_array_size(work->table.value);
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(work->table.value, key, member) {
        rows = is_column(member) ? gb_size_max(rows, json_array_size(member)) : rows;
    }
    return rows;
}

static void add_header(converter *work) {
    const char *name = NULL;
    json_t *place = NULL;
    json_object_foreach(work->places, name, place) {
        const json_t *unit = json_object_get(work->units, name);
        gb_text_append(&work->line, "\t", json_integer_value(place) > 0);
        gb_row_add_text(&work->line, name, strlen(name));
        if (json_string_length(unit)) {
            gb_text_add(&work->line, " [");
            add_value(&work->line, unit);
            gb_text_add(&work->line, "]");
        }
    }
    gb_text_add(&work->line, "\n");
}

static gb_status write_table(converter *work, json_t *root, gb_error *error) {
    GB_TRY(choose_table(work, root, error));
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(&work->arena, work->cells, GB_MAX_COLUMNS, error);
    const size_t rows = count_rows(work);
    for (size_t row = 0; row < rows; row++)
        GB_TRY(place_row(work, row, rows, error));
    const size_t width = json_object_size(work->places);
    GB_TRY(gb_unpacking_check_room(work->job, work->path, (double)(rows * width * sizeof "null"), error));
    add_titles(work, root, "");
    if (work->table.kind != ROWS)
        add_header(work);
    for (size_t row = 0; row < rows; row++) {
        GB_TRY(place_row(work, row, rows, error));
        for (size_t i = 0; i < width; i++) {
            add_value(&work->line, work->cells[i]);
            gb_text_append(&work->line, i + 1 < width ? "\t" : "\n", 1);
        }
        GB_TRY(gb_scratch_write_text(work->job->scratch, work->path, &work->line, error));
    }
    return gb_text_status(&work->titles, error);
}

gb_status gb_json_convert(gb_unpacking *job, const gb_location *file, gb_location *table, gb_error *error) {
    converter work = {.job = job, .path = file->path, .places = json_object(), .titles.arena = job->arena};
    work.line.arena = &work.arena;
    const uint64_t start = job->scratch->size;
    json_t *root = NULL;
    gb_status status = gb_json_load(job->source, file, &root, error);
    if (status == GB_OK)
        status = write_table(&work, root, error);
    json_decref(root);
    json_decref(work.places);
    gb_arena_free(&work.arena);
    *table = (gb_location){.path = file->path,
                           .disk_path = file->disk_path,
                           .made_from = "JSON",
                           .titles = gb_text_string(&work.titles)};
    return status == GB_OK ? gb_scratch_locate(job->scratch, start, table, error) : status;
}

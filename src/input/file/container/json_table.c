#include "input/file/container/json_table.h"

#include "base/numbers.h"
#include "input/file/container/json_find.h"
#include "input/file/limits.h"

enum { LONGEST_CELL = 200, LONGEST_NAME = 200, MOST_TITLES = 200 };

typedef struct {
    gb_unpacking *job;
    const char *path;
    gb_arena arena;
    gb_json_table table;
    json_t *root, *units;
    json_t *names;  /* of the cells of ROWS, or NULL */
    json_t *index;  /* pandas' label for each of ROWS, or NULL */
    json_t *keyed;  /* the records of a keyed table, by their keys */
    json_t *places; /* each column's name, with its place from 0 */
    json_t **cells; /* [GB_MAX_COLUMNS], of one row */
    gb_text line, titles;
    size_t title_count;
} converter;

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
    const bool of_units = gb_name_has_word(own_key, "unit|units");
    if (value == work->table.value && work->table.shape != GB_JSON_COLUMNS)
        return;
    if (gb_json_is_scalar(value) && !json_is_null(value) && work->title_count++ < MOST_TITLES) {
        gb_row_add_text(&work->titles, own_key, gb_size_min(strlen(own_key), LONGEST_NAME));
        gb_text_add(&work->titles, ": ");
        add_value(&work->titles, value);
        gb_text_add(&work->titles, "\n");
    }
    if (json_array_size(value) == 1)
        add_titles(work, json_array_get(value, 0), own_key);
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        if (!gb_json_is_column(member) || value != work->table.value)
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
        if (gb_json_is_column(member) && json_array_size(member) != rows)
            return GB_REFUSE(
                error,
                "%s: '%.80s' has %zu values, and another list has %zu: give each column one for every row",
                work->path, key, json_array_size(member), rows);
        if (gb_json_is_column(member))
            GB_TRY(place_cell(work, key, json_array_get(member, row), error));
    }
    return GB_OK;
}

/* Fills `cells`, and gives every new name a column. */
static gb_status place_row(converter *work, size_t row, size_t rows, gb_error *error) {
    for (size_t i = 0; i < json_object_size(work->places); i++)
        work->cells[i] = NULL;
    if (work->table.shape == GB_JSON_COLUMNS)
        return place_columns(work, row, rows, error);
    json_t *item = json_array_get(work->keyed ? work->keyed : work->table.value, row);
    if (json_typeof(item) != (work->table.shape == GB_JSON_ROWS ? JSON_ARRAY : JSON_OBJECT))
        return GB_REFUSE(error, "%s: item %zu of the list is unlike the first: mend it or delete it",
                         work->path, row + 1);
    if (work->index)
        GB_TRY(place_cell(work, "", json_array_get(work->index, row), error));
    for (size_t i = 0; i < json_array_size(item); i++) {
        const char *name = gb_json_name(json_array_get(work->names, i));
        char number[24];
        (void)snprintf(number, sizeof number, "%zu", i);
        GB_TRY(place_cell(work, name ? name : number, json_array_get(item, i), error));
    }
    return place_record(work, item, "", error);
}

/* Puts a cell into the record of its key. As in pandas' CSV, the keys make a first column without a name. */
static bool add_keyed(converter *work, json_t *by_key, const char *key, const char *name, json_t *cell) {
    json_t *record = json_object_get(by_key, key);
    if (!record) {
        record = json_pack("{ss}", "", key);
        if (json_object_set_new(by_key, key, record) != 0 || json_array_append(work->keyed, record) != 0)
            return false;
    }
    return (json_is_object(cell) ? json_object_update(record, cell) : json_object_set(record, name, cell)) ==
           0;
}

static gb_status list_keyed(converter *work, gb_error *error) {
    const bool by_row = work->table.shape == GB_JSON_KEYED_ROWS;
    json_t *by_key = json_object();
    bool added = true;
    const char *name = NULL;
    json_t *member = NULL;
    work->keyed = json_array();
    json_object_foreach(work->table.value, name, member) {
        const char *key = NULL;
        json_t *cell = NULL;
        if (by_row)
            added &= add_keyed(work, by_key, name, *work->table.key ? work->table.key : "value", member);
        json_object_foreach(by_row ? NULL : member, key, cell) {
            added &= add_keyed(work, by_key, key, name, cell);
        }
    }
    json_decref(by_key);
    return added ? GB_OK : GB_OUT_OF_MEMORY(error);
}

/* Rows may have their columns' names beside them, and from pandas their labels too. */
static gb_status find_names(converter *work, gb_error *error) {
    const json_t *rows = work->table.value;
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(work->table.parent, key, member) {
        if (gb_name_has_word(key, "columns|column names|fields|header|headers") && json_array_size(member))
            work->names = member;
    }
    work->index = json_object_get(work->table.parent, "index");
    work->index = json_array_size(work->index) ? work->index : NULL;
    if ((work->names && json_array_size(work->names) != json_array_size(json_array_get(rows, 0))) ||
        (work->index && json_array_size(work->index) != json_array_size(rows)))
        return GB_REFUSE(error,
                         "%s: the names of its columns or rows do not match '%.80s' in number: mend them",
                         work->path, work->table.key);
    return GB_OK;
}

static size_t count_rows(const converter *work) {
    if (work->keyed)
        return json_array_size(work->keyed);
    size_t rows = json_array_size(work->table.value);
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(work->table.value, key, member) {
        rows = gb_json_is_column(member) ? gb_size_max(rows, json_array_size(member)) : rows;
    }
    return rows;
}

static void add_header(converter *work) {
    const char *name = NULL;
    json_t *place = NULL;
    json_object_foreach(work->places, name, place) {
        const char *last_part = strrchr(name, '.'); /* of a nested record's "details.wind_speed" */
        const json_t *unit = json_object_get(work->units, name);
        unit = unit || !last_part ? unit : json_object_get(work->units, last_part + 1);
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

static gb_status write_table(converter *work, gb_error *error) {
    GB_TRY(gb_json_find_table(work->job->source, work->path, work->root, &work->table, error));
    if (work->table.shape == GB_JSON_ROWS)
        GB_TRY(find_names(work, error));
    if (work->table.shape >= GB_JSON_KEYED_ROWS)
        GB_TRY(list_keyed(work, error));
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(&work->arena, work->cells, GB_MAX_COLUMNS, error);
    const size_t rows = count_rows(work);
    for (size_t row = 0; row < rows; row++)
        GB_TRY(place_row(work, row, rows, error));
    const size_t width = json_object_size(work->places);
    GB_TRY(gb_unpacking_check_room(work->job, work->path, (double)(rows * width * sizeof "null"), error));
    add_titles(work, work->root, "");
    work->units = json_object();
    if (!gb_json_gather_units(&work->table, work->root, "", work->units))
        return GB_OUT_OF_MEMORY(error);
    if (work->table.shape != GB_JSON_ROWS || work->names)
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
    gb_status status = gb_json_load(job->source, file, &work.root, error);
    if (status == GB_OK)
        status = write_table(&work, error);
    json_decref(work.units);
    json_decref(work.keyed);
    json_decref(work.root);
    json_decref(work.places);
    gb_arena_free(&work.arena);
    *table = (gb_location){.path = file->path,
                           .disk_path = file->disk_path,
                           .made_from = "JSON",
                           .titles = gb_text_string(&work.titles)};
    return status == GB_OK ? gb_scratch_locate(job->scratch, start, table, error) : status;
}

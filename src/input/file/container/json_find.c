#include "input/file/container/json_find.h"

#include "base/numbers.h"
#include "input/file/text/span.h"

enum { MOST_LISTED = 12 };

typedef struct {
    const char *wanted;
    gb_json_table found[MOST_LISTED + 1], chosen;
    size_t count;
} search;

static json_t *first_member(json_t *object) {
    return json_object_iter_value(json_object_iter(object));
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

/* By times, or by the numbers of rows. */
static bool is_keyed(json_t *object) {
    const char *key = json_object_iter_key(json_object_iter(object));
    return json_object_size(object) > 1 && gb_is_digit(*key) && gb_span_is_mostly_digits(gb_span_of(key)) &&
           !json_is_array(first_member(object)) && holds_digits(object);
}

static gb_json_shape shape_of(json_t *value) {
    json_t *first = json_array_get(value, 0);
    if (json_is_object(first))
        return holds_digits(first) ? GB_JSON_RECORDS : GB_JSON_NO_TABLE;
    if (first)
        return gb_json_is_column(first) ? GB_JSON_ROWS : GB_JSON_NO_TABLE;
    if (is_keyed(value))
        return GB_JSON_KEYED_ROWS;
    size_t columns = 0;
    size_t keyed = 0;
    bool has_digits = false;
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        columns += gb_json_is_column(member);
        keyed += is_keyed(member) && gb_json_is_scalar(first_member(member));
        has_digits |= gb_json_is_column(member) && holds_digits(json_array_get(member, 0));
    }
    if (keyed && (keyed > 1 || json_object_size(value) == 1))
        return GB_JSON_KEYED_COLUMNS;
    /* pandas' "split" keeps the rows' names and times apart from them. */
    if (gb_json_is_column(json_array_get(json_object_get(value, "data"), 0)))
        return GB_JSON_NO_TABLE;
    return has_digits && (columns > 1 || json_object_size(value) == 1) ? GB_JSON_COLUMNS : GB_JSON_NO_TABLE;
}

static void find_tables(search *work, json_t *value, json_t *parent, const char *own_key) {
    const gb_json_table here = {value, parent, own_key, shape_of(value)};
    const size_t before = work->count;
    /* A list of one item may merely wrap the table. */
    if (json_array_size(value) == 1 && json_is_object(json_array_get(value, 0)))
        find_tables(work, json_array_get(value, 0), parent, own_key);
    if (work->count > before)
        return;
    if (here.shape && work->count <= MOST_LISTED)
        work->found[work->count++] = here;
    if (here.shape && work->wanted && !work->chosen.shape &&
        gb_span_same(gb_span_of(own_key), gb_span_of(work->wanted)))
        work->chosen = here;
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(here.shape < GB_JSON_KEYED_ROWS ? value : NULL, key, member) {
        find_tables(work, member, value, key);
    }
}

static size_t longest_list(json_t *value) {
    size_t longest = json_array_size(value);
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        longest = gb_size_max(longest, longest_list(member));
    }
    return longest;
}

static gb_status refuse_no_table(const char *path, json_t *root, gb_error *error) {
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(root, key, member) {
        if (json_is_string(member) && gb_name_has_word(key, "message|reason|error|detail"))
            return GB_REFUSE(error,
                             "%s: holds no values, and says '%.*s': check the request, and download it again",
                             path, GB_SHOW(gb_span_of(json_string_value(member))));
    }
    return GB_REFUSE(error,
                     "%s: holds no list of records with numbers, and no list of times beside one of values: "
                     "check that the request found data, or give each value its time",
                     path);
}

gb_status gb_json_find_table(const gb_source *source, const char *path, json_t *root, gb_json_table *table,
                             gb_error *error) {
    search work = {.wanted = source->sheet};
    find_tables(&work, root, NULL, "");
    if (!work.count)
        return refuse_no_table(path, root, error);
    *table = work.count == 1 && (!source->sheet || !work.found[0].parent) ? work.found[0] : work.chosen;
    search within = {0};
    json_t *first = table->shape == GB_JSON_RECORDS ? json_array_get(table->value, 0) : NULL;
    find_tables(&within, first, NULL, "");
    if (within.count && longest_list(first) > gb_size_max(json_array_size(table->value), MOST_LISTED))
        return GB_REFUSE(error,
                         "%s: holds %zu series, each with lists of its own: request one series for each file",
                         path, json_array_size(table->value));
    if (table->shape)
        return GB_OK;
    gb_error_set(error, "%s: holds %s%s: set %s.sheet to one of", path,
                 source->sheet ? "no list named " : "several lists", source->sheet ? source->sheet : "",
                 source->key);
    for (size_t i = 0; i < work.count; i++)
        gb_error_set(error, "%s%s '%.40s'", error->message, i ? "," : "",
                     i < MOST_LISTED ? work.found[i].key : "...");
    return GB_BAD_INPUT;
}

/* The forms are {"units": {column: unit}}, {column: {"unit": unit}} and [{"name": column, "unit": unit}]. Of
 * several sets of units, as "daily_units" and "hourly_units", the one that is named like the table counts. */
bool gb_json_gather_units(const gb_json_table *table, json_t *value, const char *own_key, json_t *units) {
    bool added = true;
    if (value == table->value && table->shape != GB_JSON_COLUMNS)
        return true;
    for (size_t i = 0; i < json_array_size(value); i++)
        added &= gb_json_gather_units(table, json_array_get(value, i), "", units);
    const char *column = *own_key || !gb_json_name(value) ? own_key : gb_json_name(value);
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(value, key, member) {
        if (!gb_name_has_word(key, "unit|units|uom"))
            added &= gb_json_gather_units(table, member, key, units);
        else if (json_is_string(member) && *column)
            added &= json_object_set(units, column, member) == 0;
        else if (json_is_object(member) && gb_span_starts(gb_span_of(key), table->key))
            added &= json_object_update(units, member) == 0;
        else if (json_is_object(member))
            added &= json_object_update_missing(units, member) == 0;
    }
    return added;
}

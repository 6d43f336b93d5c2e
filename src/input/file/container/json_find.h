/* Finds the table within a JSON document, and the units that the document gives its columns. */
#ifndef GB_INPUT_FILE_CONTAINER_JSON_FIND_H
#define GB_INPUT_FILE_CONTAINER_JSON_FIND_H

#include "input/file/container/json_file.h"

typedef enum {
    GB_JSON_NO_TABLE,
    GB_JSON_RECORDS,      /* [{"time": ..., "price": ...}, ...] */
    GB_JSON_ROWS,         /* [[time, price], ...] */
    GB_JSON_COLUMNS,      /* {"time": [...], "price": [...]} */
    GB_JSON_KEYED_ROWS,   /* {time: {"price": ...}, ...} or {time: price, ...} */
    GB_JSON_KEYED_COLUMNS /* {"price": {time: ..., ...}} */
} gb_json_shape;

typedef struct {
    json_t *value, *parent;
    const char *key; /* "" at the top */
    gb_json_shape shape;
} gb_json_table;

static inline bool gb_json_is_scalar(const json_t *value) {
    return value && !json_is_object(value) && !json_is_array(value);
}

static inline bool gb_json_is_column(const json_t *value) {
    return gb_json_is_scalar(json_array_get(value, 0));
}

/* A string, or the name in the description of a column; else NULL. */
static inline const char *gb_json_name(const json_t *value) {
    const json_t *name = json_object_get(value, "name");
    return json_string_value(name ? name : json_is_object(value) ? json_object_get(value, "id") : value);
}

/* The only table, or the one that the source's `sheet` names. */
gb_status gb_json_find_table(const gb_source *source, const char *path, json_t *root, gb_json_table *table,
                             gb_error *error);

/* Adds to the object `units` those that anything in `value` but the table gives, by their columns' names.
 * False if memory runs out. */
bool gb_json_gather_units(const gb_json_table *table, json_t *value, const char *own_key, json_t *units);

#endif

/* A study as a flat list, so that two can be compared key by key. */
#include <string.h>

#include "input/study/document.h"

typedef struct {
    gb_arena *arena;
    gb_given_key *keys;
    size_t count, capacity;
} key_list;

static gb_status add_key(key_list *list, const char *path, const gb_node *node, gb_error *error) {
    gb_text value = {.arena = list->arena};
    gb_yaml_write(&value, node, NULL);
    GB_RESERVE(list->arena, list->keys, list->capacity, list->count + 1, error);
    list->keys[list->count++] = (gb_given_key){path, gb_text_string(&value)};
    return gb_text_status(&value, error);
}

static gb_status add_items(key_list *list, const char *outer, const gb_node *mapping, gb_error *error) {
    for (size_t i = 0; i < mapping->count; i++) {
        const char *path;
        GB_TRY(gb_string_format(list->arena, &path, error, "%s.%s", outer, mapping->items[i]->name));
        GB_TRY((strcmp(outer, "cases") == 0 ? add_items : add_key)(list, path, mapping->items[i], error));
    }
    return GB_OK;
}

/* The order of `sweep` and of `cases` matters, since it numbers the cases. */
static gb_status add_in_order(key_list *list, const gb_node *section, gb_error *error) {
    GB_TRY(add_items(list, section->name, section, error));
    gb_text order = {.arena = list->arena};
    for (size_t i = 0; i < section->count; i++)
        gb_text_add(&order, "%s%s", i ? " " : "", section->items[i]->name);
    GB_TRY(gb_text_status(&order, error));
    return add_key(list, section->name, &(gb_node){.kind = GB_NODE_SCALAR, .text = gb_text_string(&order)},
                   error);
}

static gb_status add_mapping(key_list *list, const gb_key_entry *entry, const gb_node *mapping,
                             gb_error *error) {
    for (const gb_key_entry *child = entry->first_child; child; child = child->next) {
        const gb_node *item = gb_node_find(mapping, child->name);
        if (item && (child->key == GB_SWEEP_KEY || child->key == GB_CASES_KEY))
            GB_TRY(add_in_order(list, item, error));
        else if (item && item->form == GB_KEY_MAPPING)
            GB_TRY(add_mapping(list, child, item, error));
        else if (item)
            GB_TRY(add_key(list, child->path, item, error));
    }
    return GB_OK;
}

gb_status gb_study_given_keys(const gb_study *study, const gb_given_key **keys, size_t *count,
                              gb_error *error) {
    key_list list = {.arena = study->document->arena};
    GB_TRY(add_mapping(&list, study->document->key_tree, study->document->written, error));
    *keys = list.keys;
    *count = list.count;
    return GB_OK;
}

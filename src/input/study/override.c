/* Puts a value at a path, for --set and for sweeps. */
#include <string.h>

#include "input/study/named_cases.h"

typedef struct {
    gb_document *document;
    const char *path;
    gb_node *value;
} override;

static void drop_replaced(const gb_key_entry *entry, gb_node *mapping) {
    for (const gb_key_entry *other = entry->parent->first_child; other; other = other->next) {
        if (!other->key->replaced_by && !entry->parent->key->one_of)
            continue;
        const size_t index = gb_node_index(mapping, other->name, strlen(other->name));
        if (index < mapping->count && gb_key_entry_replaced_by(other, entry))
            gb_node_remove(mapping, index);
    }
}

static gb_status put_in_mapping(const override *change, const gb_key_entry *entry, gb_node **node,
                                const char *path, gb_error *error);

static gb_status put_at(const override *change, const gb_key_entry *entry, gb_node **node, const char *rest,
                        gb_error *error) {
    if (*rest)
        return put_in_mapping(change, entry, node, rest, error);
    *node = change->value;
    return GB_OK;
}

static gb_status put_in_list(const override *change, const gb_key_entry *entry, gb_node **node,
                             gb_path_step step, gb_error *error) {
    const bool list = *node && (*node)->kind == GB_NODE_LIST;
    const size_t count = list ? (*node)->count : *node != NULL;
    if (!step.indexed && count > 1)
        return GB_REFUSE_NODE(change->document, change->value, change->path, error,
                              "say which item of the list, as in %.*s[0].%s", (int)step.length, step.name,
                              step.rest);
    if (step.index >= count || (!list && (*node)->kind != GB_NODE_MAPPING) || (!list && !*step.rest))
        return GB_REFUSE_NODE(change->document, change->value, change->path, error,
                              "the study has no such item: items of a list count from 0");
    if (!list)
        return put_at(change, entry, node, step.rest, error);
    GB_TRY(gb_node_copy(change->document->arena, *node, node, error));
    return put_at(change, entry, &(*node)->items[step.index], step.rest, error);
}

/* `entry` is NULL where the schema has no keys, as inside a range. Unknown keys pass here, and are refused
 * when the whole study is checked. */
static gb_status put_in_mapping(const override *change, const gb_key_entry *entry, gb_node **node,
                                const char *path, gb_error *error) {
    gb_arena *arena = change->document->arena;
    const bool removes = change->value->kind == GB_NODE_NULL;
    const gb_node fresh = {.kind = GB_NODE_MAPPING, .line = change->value->line};
    GB_TRY(gb_node_copy(arena, *node && (*node)->kind == GB_NODE_MAPPING ? *node : &fresh, node, error));
    gb_node *mapping = *node;
    gb_path_step step = gb_path_first(path);
    if (entry && entry->key->forms & GB_KEY_PAIRS)
        step = (gb_path_step){.name = path, .length = strlen(path), .rest = ""};
    const gb_key_entry *child = entry ? gb_key_entry_child(entry, step.name, step.length) : NULL;
    if (child && !removes)
        drop_replaced(child, mapping);
    const size_t index = gb_node_index(mapping, step.name, step.length);
    gb_node *item = index < mapping->count ? mapping->items[index] : NULL;
    if (removes && item && !*step.rest && !step.indexed) {
        gb_node_remove(mapping, index);
        return GB_OK;
    }
    if (removes && child && !step.indexed && (!item || !item->count))
        return GB_OK;
    if (step.indexed ||
        (*step.rest && item && item->kind == GB_NODE_LIST && child && child->key->forms & GB_KEY_RECORDS))
        GB_TRY(put_in_list(change, child, &item, step, error));
    else
        GB_TRY(put_at(change, child, &item, step.rest, error));
    if (!item->name || item == change->value)
        GB_TRY(gb_string_format(arena, &item->name, error, "%.*s", (int)step.length, step.name));
    if (index == mapping->count)
        return gb_node_append(arena, mapping, item, error);
    mapping->items[index] = item;
    return GB_OK;
}

gb_status gb_document_put(gb_document *document, gb_node **root, const char *path, gb_node *value,
                          gb_error *error) {
    const override change = {document, path, value};
    return put_in_mapping(&change, document->key_tree, root, path, error);
}

/* Takes a key out of the sweep when --set gives it one value. */
static void pin(const gb_document *document, const char *path) {
    gb_node *sweep = gb_node_find(document->written, "sweep");
    for (size_t i = sweep && sweep->kind == GB_NODE_MAPPING ? sweep->count : 0; i-- > 0;)
        if (gb_path_within(sweep->items[i]->name, path))
            gb_node_remove(sweep, i);
}

static gb_status read_value(gb_document *document, const char *text, gb_node **value, gb_error *error) {
    /* YAML would read a leading * as an alias. Here it is a file pattern whose quotes the shell removed. */
    if (*text == '*') {
        GB_NEW(document->arena, *value, 1, error);
        **value = (gb_node){.kind = GB_NODE_SCALAR};
        return gb_string_format(document->arena, &(*value)->text, error, "%s", text);
    }
    const gb_yaml_source source = {.arena = document->arena, .values_left = &document->values_left};
    GB_TRY(gb_yaml_read(&source, text, value, error));
    if ((*value)->kind == GB_NODE_BLANK)
        return GB_REFUSE(error, "the value is missing; 'null' takes a key away");
    return GB_OK;
}

gb_status gb_document_set(gb_document *document, const char *setting, bool pins, gb_error *error) {
    const char *equals = strchr(setting, '=');
    size_t length = equals ? (size_t)(equals - setting) : 0;
    while (length && setting[length - 1] == ' ')
        length--;
    if (!length || length >= GB_KEY_PATH_BYTES)
        return GB_REFUSE(error, "--set %.80s: write --set key.path=value", setting);
    const char *path;
    GB_TRY(gb_string_format(document->arena, &path, error, "%.*s", (int)length, setting));
    gb_node *value;
    const gb_status status = read_value(document, equals + 1, &value, error);
    if (status != GB_OK) {
        gb_error_prefix(error, "--set %s: ", path);
        return status;
    }
    bool done = false;
    if (pins) {
        pin(document, path);
        GB_TRY(gb_named_cases_set(document, path, value, &done, error));
    }
    return done ? GB_OK : gb_document_put(document, &document->written, path, value, error);
}

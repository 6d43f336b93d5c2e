/* Checks mappings and lists against the schema. */
#include <math.h>
#include <string.h>

#include "input/study/document.h"

/* Copies the items' numbers and texts into arrays on the list. An item that is a mapping gives NaN and
 * NULL. */
static gb_status gather_items(const gb_document *document, gb_node *list, gb_error *error) {
    double *numbers;
    const char **texts;
    GB_NEW(document->arena, numbers, list->count, error);
    GB_NEW(document->arena, texts, list->count, error);
    for (size_t i = 0; i < list->count; i++) {
        const gb_node *item = list->items[i];
        numbers[i] = item->kind == GB_NODE_SCALAR ? item->numbers[0] : NAN;
        texts[i] = item->kind == GB_NODE_SCALAR ? item->texts[0] : NULL;
    }
    list->length = list->count;
    list->numbers = numbers;
    list->texts = texts;
    return GB_OK;
}

static gb_status conform_mapping(gb_document *document, const gb_key_entry *entry, gb_node *mapping,
                                 gb_error *error) {
    for (size_t i = 0; i < mapping->count;) {
        gb_node *item = mapping->items[i];
        const gb_key_entry *child = gb_key_entry_child(entry, item->name, strlen(item->name));
        if (!child) {
            gb_error_set(error, "unknown key '%s%s%.80s'", entry->path, entry->parent ? "." : "", item->name);
            gb_key_entry_suggest(entry, item->name, strlen(item->name), item->line, error);
            gb_document_blame(document, item, "", error);
            return GB_BAD_INPUT;
        }
        /* A section whose keys are all commented out counts as absent. */
        const bool section = child->key->forms == GB_KEY_MAPPING || child->key->forms == GB_KEY_PAIRS;
        if (item->kind == GB_NODE_NULL || (item->kind == GB_NODE_BLANK && section)) {
            gb_node_remove(mapping, i);
            continue;
        }
        if (child->key != GB_SWEEP_KEY && child->key != GB_CASES_KEY)
            GB_TRY(gb_document_conform(document, child, item, error));
        i++;
    }
    mapping->form = GB_KEY_MAPPING;
    mapping->length = 1;
    return GB_OK;
}

static gb_status conform_list(gb_document *document, const gb_key_entry *entry, const gb_key *key,
                              gb_node *list, gb_error *error) {
    gb_key item_key = *key;
    item_key.forms &= ~(unsigned)(GB_KEY_LIST | GB_KEY_MAPPING | GB_KEY_RECORDS | GB_KEY_ROWS);
    item_key.forms |= key->forms & GB_KEY_RECORDS ? GB_KEY_MAPPING : 0;
    for (size_t i = 0; i < list->count; i++) {
        gb_node *item = list->items[i];
        if (item->form)
            continue;
        if (item->kind == GB_NODE_MAPPING && key->forms & GB_KEY_RECORDS)
            GB_TRY(conform_mapping(document, entry, item, error));
        else if (item->kind == GB_NODE_LIST && item->count && key->forms & GB_KEY_ROWS)
            GB_TRY(conform_list(document, entry, &item_key, item, error));
        else
            GB_TRY(gb_document_conform_scalar(document, &item_key, entry->path, item, error));
    }
    list->form = key->forms & GB_KEY_RECORDS ? GB_KEY_RECORDS : GB_KEY_LIST;
    return gather_items(document, list, error);
}

static gb_status conform_pairs(gb_document *document, const gb_key_entry *entry, gb_node *pairs,
                               gb_error *error) {
    static const gb_key texts = {.forms = GB_KEY_TEXT | GB_KEY_LIST};
    for (size_t i = 0; i < pairs->count; i++) {
        gb_node *item = pairs->items[i];
        if (item->kind == GB_NODE_LIST && item->count)
            GB_TRY(conform_list(document, entry, &texts, item, error));
        else if (!item->form)
            GB_TRY(gb_document_conform_scalar(document, &texts, entry->path, item, error));
    }
    pairs->form = GB_KEY_PAIRS;
    pairs->length = pairs->count;
    return GB_OK;
}

gb_status gb_document_conform(gb_document *document, const gb_key_entry *entry, gb_node *node,
                              gb_error *error) {
    const unsigned forms = entry->key->forms;
    if (node->form)
        return GB_OK;
    if (forms & GB_KEY_LIST && gb_node_is_range(entry, node))
        return gb_document_conform_range(document, entry->key, entry->path, node, error);
    if (node->kind == GB_NODE_MAPPING && forms & (GB_KEY_MAPPING | GB_KEY_RECORDS))
        return conform_mapping(document, entry, node, error);
    if (node->kind == GB_NODE_MAPPING && forms & GB_KEY_PAIRS)
        return conform_pairs(document, entry, node, error);
    if (node->kind == GB_NODE_LIST && node->count && forms & (GB_KEY_LIST | GB_KEY_RECORDS))
        return conform_list(document, entry, entry->key, node, error);
    return gb_document_conform_scalar(document, entry->key, entry->path, node, error);
}

const gb_key_entry *gb_key_entry_replacer(const gb_key_entry *entry, const gb_node *mapping) {
    if (!entry->key->replaced_by && !entry->parent->key->one_of)
        return NULL;
    for (const gb_key_entry *other = entry->parent->first_child; other; other = other->next)
        if (gb_node_find(mapping, other->name) && gb_key_entry_replaced_by(entry, other))
            return other;
    return NULL;
}

gb_status gb_document_check_keys(const gb_document *document, const gb_key_entry *entry, const gb_node *node,
                                 bool only_swept, gb_error *error) {
    for (size_t i = 0; node->form == GB_KEY_RECORDS && i < node->count; i++)
        GB_TRY(gb_document_check_keys(document, entry, node->items[i], only_swept, error));
    for (const gb_key_entry *child = entry->first_child; node->form == GB_KEY_MAPPING && child;
         child = child->next) {
        if (only_swept && !child->swept_by)
            continue;
        const gb_node *item = gb_node_find(node, child->name);
        if (!item && !child->key->required)
            continue;
        const gb_key_entry *replacer = gb_key_entry_replacer(child, node);
        if (item && replacer)
            return GB_REFUSE_NODE(document, item, child->path, error,
                                  "cannot be used with %s: remove one of them", replacer->path);
        if (!item && !replacer)
            return GB_REFUSE_NODE(document, node, child->path, error, "is missing. %s", child->key->help);
        if (item)
            GB_TRY(gb_document_check_keys(document, child, item, only_swept, error));
    }
    return GB_OK;
}

/* What is doubtful in a study that has been read: keys that nothing used, and unusual numbers. */
#include <string.h>

#include "input/study/document.h"

static bool is_section(const gb_node *node) {
    return node->form == GB_KEY_MAPPING || node->form == GB_KEY_RECORDS;
}

static bool any_read(const gb_node *node) {
    for (size_t i = 0; i < node->count; i++)
        if (any_read(node->items[i]))
            return true;
    return node->read;
}

typedef struct {
    const gb_document *document;
    const char **warnings;
    size_t count, capacity;
} doubts;

static gb_status warn_once(doubts *found, const gb_slot *slot, const gb_node *node, const char *doubt,
                           gb_error *error) {
    gb_error warning;
    gb_error_set(&warning, "%s", doubt);
    gb_document_blame(found->document, node, slot->path, &warning);
    for (size_t i = 0; i < found->count; i++)
        if (strcmp(found->warnings[i], warning.message) == 0)
            return GB_OK;
    gb_arena *arena = found->document->arena;
    GB_RESERVE(arena, found->warnings, found->capacity, found->count + 1, error);
    return gb_string_format(arena, &found->warnings[found->count++], error, "%s", warning.message);
}

static bool is_unusual(const gb_key *key, const gb_node *node) {
    const gb_key usual = {.forms = GB_KEY_NUMBER, .range = key->usual};
    return node->form == GB_KEY_NUMBER && node->numbers[0] != 0 && !gb_key_allows(&usual, node->numbers[0]);
}

/* Of unused keys, it names the largest part of which nothing was read. */
static gb_status find_doubts(doubts *found, const gb_slot *slot, const gb_node *node, gb_error *error) {
    /* A seed is harmless in a study that happens to draw nothing. */
    if (slot->key == gb_sweep_keys || gb_words_find("name seed", slot->path, NULL) >= 0)
        return GB_OK;
    if (slot->parent && !any_read(node) && node->name && (node->count || !is_section(node)))
        return warn_once(found, slot, node, "has no effect in this study", error);
    if (is_unusual(slot->key, node)) {
        gb_error doubt;
        gb_error_set(&doubt, "%g is taken as %s; if you meant %s, convert it", node->numbers[0],
                     slot->key->unit, slot->key->mistaken);
        return warn_once(found, slot, node, doubt.message, error);
    }
    for (size_t i = 0; is_section(node) && i < node->count; i++) {
        const gb_node *item = node->items[i];
        if (node->form == GB_KEY_MAPPING)
            GB_TRY(find_doubts(found, gb_slot_child(slot, item->name, strlen(item->name)), item, error));
        else if (item->form == GB_KEY_MAPPING)
            GB_TRY(find_doubts(found, slot, item, error));
    }
    return GB_OK;
}

gb_status gb_study_warnings(const gb_study *study, const char *const **warnings, size_t *count,
                            gb_error *error) {
    const gb_document *document = study->document;
    doubts found = {.document = document};
    for (size_t i = 0; i < document->sweep.case_count; i++)
        GB_TRY(find_doubts(&found, document->slots, document->cases[i], error));
    *warnings = found.warnings;
    *count = found.count;
    return GB_OK;
}

/* Warnings about a study after it has been read: keys that nothing used, and numbers likely in a wrong
 * unit. */
#include <string.h>

#include "input/log.h"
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

static gb_status warn(const gb_document *document, const gb_key_entry *entry, const gb_node *node,
                      gb_error *doubt, gb_input_log *found, gb_error *error) {
    gb_document_blame(document, node, entry->path, doubt);
    return gb_input_log_warn(found, error, "%s", doubt->message);
}

static bool is_unusual(const gb_key *key, const gb_node *node) {
    const gb_key usual = {.forms = GB_KEY_NUMBER, .range = key->usual};
    return node->form == GB_KEY_NUMBER && node->numbers[0] != 0 && !gb_key_allows(&usual, node->numbers[0]);
}

/* If a whole section is unused, it gets one warning, and its keys get none. */
static gb_status find_doubts(const gb_document *document, gb_input_log *found, const gb_key_entry *entry,
                             const gb_node *node, bool only_swept, gb_error *error) {
    if (only_swept && !entry->swept_by)
        return GB_OK;
    /* A seed is harmless in a study that happens to draw nothing. */
    if (gb_words_find("name seed sweep cases", entry->path, NULL) >= 0)
        return GB_OK;
    if (entry->parent && !any_read(node) && node->name && (node->count || !is_section(node)))
        return warn(document, entry, node, &(gb_error){"has no effect in this study"}, found, error);
    if (is_unusual(entry->key, node)) {
        gb_error doubt;
        gb_error_set(&doubt, "%g is taken as %s; if you meant %s, convert it", node->numbers[0],
                     entry->key->unit, entry->key->mistaken);
        return warn(document, entry, node, &doubt, found, error);
    }
    for (size_t i = 0; is_section(node) && i < node->count; i++) {
        const gb_node *item = node->items[i];
        if (node->form == GB_KEY_MAPPING)
            GB_TRY(find_doubts(document, found, gb_key_entry_child(entry, item->name, strlen(item->name)),
                               item, only_swept, error));
        else if (item->form == GB_KEY_MAPPING)
            GB_TRY(find_doubts(document, found, entry, item, only_swept, error));
    }
    return GB_OK;
}

gb_status gb_study_warnings(const gb_study *study, const char *const **warnings, size_t *count,
                            gb_error *error) {
    const gb_document *document = study->document;
    gb_input_log found = {.arena = document->arena};
    for (size_t i = 0; i < document->sweep.case_count; i++)
        GB_TRY(find_doubts(document, &found, document->key_tree, document->cases[i], i > 0, error));
    *warnings = found.warnings;
    *count = found.warning_count;
    return GB_OK;
}

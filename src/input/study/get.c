/* The getters of input/study.h. Each finds a key's value or default, and records that it was read. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/study/document.h"

typedef struct {
    gb_key_entry *entry;
    gb_node *node; /* the user's value, or else the default; NULL if there is neither */
    bool given;
    const gb_node *nearest_given;
} finding;

static _Noreturn void abort_for(const gb_study *study, const char *path) {
    (void)fprintf(stderr, "gustbid: internal fault: the schema has no key '%s' under '%s'\n", path,
                  study->path);
    abort();
}

gb_study gb_study_at(const gb_study *study, const char *path) {
    gb_study view = *study;
    size_t length = strlen(view.path);
    if (length && *path && *path != '[')
        view.path[length++] = '.';
    if (length + strlen(path) >= sizeof view.path)
        abort_for(study, path);
    memcpy(view.path + length, path, strlen(path) + 1);
    return view;
}

gb_study gb_study_item(const gb_study *study, const char *path, size_t index) {
    char subscript[32];
    (void)snprintf(subscript, sizeof subscript, "[%zu]", index);
    const gb_study list = gb_study_at(study, path);
    return gb_study_at(&list, subscript);
}

gb_study gb_study_case(const gb_study *study, size_t case_index) {
    gb_study view = *study;
    view.case_index = case_index;
    view.day = case_index == study->case_index ? study->day : NULL;
    return view;
}

gb_study gb_study_unswept(const gb_study *study) {
    return gb_study_case(study, GB_UNSWEPT);
}

static gb_node *item_of(gb_node *node, size_t index) {
    if (node && node->kind == GB_NODE_LIST)
        return index < node->count ? node->items[index] : NULL;
    return index ? NULL : node;
}

static finding locate(const gb_study *study, const char *path) {
    const gb_document *document = study->document;
    const gb_study asked = gb_study_at(study, path);
    const gb_study view = gb_study_as_written(&asked);
    gb_node *root = gb_study_root(study);
    finding found = {.entry = document->key_tree, .node = root, .given = true, .nearest_given = root};
    for (const char *rest = view.path; *rest;) {
        const gb_path_step step = gb_path_first(rest);
        found.entry = gb_key_entry_child(found.entry, step.name, step.length);
        if (!found.entry)
            abort_for(study, path);
        found.node = gb_node_find(found.node, found.entry->name);
        found.given = found.given && found.node;
        found.nearest_given = found.given ? found.node : found.nearest_given;
        found.node = found.node ? found.node : found.entry->fallback;
        found.node = step.indexed ? item_of(found.node, step.index) : found.node;
        found.given = found.given && found.node;
        found.nearest_given = found.given ? found.node : found.nearest_given;
        rest = step.rest;
    }
    return found;
}

/* The place in the table for a whole path. A later key may take it over. */
static gb_known_key *place_of(const gb_study *view) {
    size_t hash = 0;
    for (const char *letter = view->path; *letter; letter++)
        hash = 31 * hash + (unsigned char)*letter;
    return &view->document->known[hash % GB_KNOWN_KEYS];
}

static bool is_known(const gb_known_key *known, const gb_study *view) {
    return known->entry && !known->entry->swept_by && view->case_index != GB_UNSWEPT &&
           !strcmp(known->path, view->path);
}

/* As `locate`, but without `nearest_given`. With plants, where a path leads depends on the plant. */
static finding recall(const gb_study *study, const char *path) {
    const gb_study view = gb_study_at(study, path);
    gb_known_key *known = place_of(&view);
    if (is_known(known, &view))
        return (finding){known->entry, known->node, known->given, NULL};
    const finding found = locate(study, path);
    if (!found.entry->swept_by && study->case_index != GB_UNSWEPT && !gb_study_may_have_plants(study)) {
        *known = (gb_known_key){.entry = found.entry, .node = found.node, .given = found.given};
        memcpy(known->path, view.path, sizeof view.path);
    }
    return found;
}

static finding find(const gb_study *study, const char *path) {
    const finding found = recall(study, path);
    if (study->case_index != GB_UNSWEPT)
        study->document->swept_read |= found.entry->swept_by;
    if (found.given)
        found.node->read = true;
    return found;
}

/* The key's value or default. If it has neither, an empty node, so that callers need not test for NULL. */
static const gb_node *value_of(const gb_study *study, const char *path) {
    static const gb_node nothing = {.kind = GB_NODE_NULL};
    const finding found = find(study, path);
    found.entry->fallback_read = found.entry->fallback_read || !found.given;
    return found.node ? found.node : &nothing;
}

bool gb_study_given(const gb_study *study, const char *path) {
    const finding found = find(study, path);
    found.entry->presence_asked = true;
    return found.given;
}

bool gb_study_has(const gb_study *study, const char *path) {
    const gb_study view = gb_study_at(study, path);
    const gb_key_entry *entry = study->document->key_tree;
    for (const char *rest = is_known(place_of(&view), &view) ? "" : view.path; entry && *rest;) {
        const gb_path_step step = gb_path_first(rest);
        entry = gb_key_entry_child(entry, step.name, step.length);
        rest = step.rest;
    }
    return entry && gb_study_given(study, path);
}

static void mark_read(gb_node *node) {
    node->read = true;
    for (size_t i = 0; i < node->count; i++)
        mark_read(node->items[i]);
}

void gb_study_excuse(const gb_study *study, const char *path) {
    const finding found = locate(study, path);
    if (found.given)
        mark_read(found.node);
}

unsigned gb_study_form(const gb_study *study, const char *path) {
    return value_of(study, path)->form;
}

bool gb_study_is_file(const gb_study *study, const char *path) {
    return gb_study_form(study, path) == GB_KEY_MAPPING;
}

double gb_study_number(const gb_study *study, const char *path) {
    const gb_node *node = value_of(study, path);
    return node->length == 1 && node->numbers ? node->numbers[0] : NAN;
}

double gb_study_number_or(const gb_study *study, const char *path, double otherwise) {
    const double number = gb_study_number(study, path);
    return isnan(number) ? otherwise : number;
}

size_t gb_study_size(const gb_study *study, const char *path) {
    const double number = gb_study_number(study, path);
    return number > 0 ? (size_t)number : 0;
}

const char *gb_study_text(const gb_study *study, const char *path) {
    const gb_node *node = value_of(study, path);
    return node->length == 1 && node->texts && isnan(node->numbers[0]) ? node->texts[0] : NULL;
}

bool gb_study_is(const gb_study *study, const char *path, const char *word) {
    const char *text = gb_study_text(study, path);
    return text && strcmp(text, word) == 0;
}

bool gb_study_flag(const gb_study *study, const char *path) {
    return gb_study_is(study, path, "true");
}

int gb_study_choice(const gb_study *study, const char *path) {
    const char *text = gb_study_text(study, path);
    return text ? gb_words_find(recall(study, path).entry->key->choices, text, NULL) : -1;
}

size_t gb_study_length(const gb_study *study, const char *path) {
    return value_of(study, path)->length;
}

size_t gb_study_numbers(const gb_study *study, const char *path, const double **numbers) {
    const gb_node *node = value_of(study, path);
    *numbers = node->numbers;
    return node->numbers ? node->length : 0;
}

size_t gb_study_texts(const gb_study *study, const char *path, const char *const **texts) {
    const gb_node *node = value_of(study, path);
    *texts = node->texts;
    return node->texts ? node->length : 0;
}

gb_study_pair gb_study_pair_at(const gb_study *study, const char *path, size_t index) {
    const gb_node *pairs = value_of(study, path);
    if (pairs->form != GB_KEY_PAIRS || index >= pairs->count)
        abort_for(study, path);
    const gb_node *item = pairs->items[index];
    return (gb_study_pair){.name = item->name, .count = item->length, .texts = item->texts};
}

void gb_study_blame(const gb_study *study, const char *path, gb_error *error) {
    const gb_study view = gb_study_at(study, path);
    gb_document_blame(study->document, locate(study, path).nearest_given, gb_study_as_written(&view).path,
                      error);
}

gb_status gb_study_require(const gb_study *study, const char *path, gb_error *error) {
    if (gb_study_form(study, path))
        return GB_OK;
    return GB_REFUSE_KEY(study, path, error, "is missing. %s", locate(study, path).entry->key->help);
}

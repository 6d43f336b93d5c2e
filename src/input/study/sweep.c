#include "input/study/sweep.h"

#include <string.h>

gb_key_entry *gb_sweep_find_entry(const gb_document *document, const char *path, gb_error *error) {
    gb_key_entry *entry = document->key_tree;
    const char *rest = path;
    do {
        const gb_path_step step = gb_path_first(rest);
        gb_key_entry *child = gb_key_entry_child(entry, step.name, step.length);
        if (!child) {
            gb_error_set(error, "unknown key '%.*s'", GB_KEY_PATH_BYTES, path);
            gb_key_entry_suggest(entry, step.name, step.length, false, error);
            return NULL;
        }
        entry = child;
        rest = step.rest;
    } while (*rest && !(entry->key->forms & GB_KEY_PAIRS));
    return entry;
}

static void mark_below(gb_key_entry *top, uint32_t bit) {
    for (gb_key_entry *entry = top; entry; entry = gb_key_entry_walk(entry, top))
        entry->swept_by |= bit;
}

/* Sweeping a key affects the keys inside it, the mappings around it, and the keys that it excludes. */
void gb_sweep_mark_reach(gb_key_entry *entry, size_t axis) {
    const uint32_t bit = 1U << axis;
    mark_below(entry, bit);
    for (; entry->parent; entry = entry->parent) {
        entry->parent->swept_by |= bit;
        for (gb_key_entry *other = entry->parent->first_child; other; other = other->next)
            if (gb_key_entry_replaced_by(other, entry))
                mark_below(other, bit);
    }
}

bool gb_sweep_is_barred(const char *path) {
    static const char *const barred[] = {"name", "description", "sweep", "cases", "search", "sensitivity"};
    for (size_t i = 0; i < GB_COUNT(barred); i++)
        if (gb_path_within(path, barred[i]))
            return true;
    return strlen(path) >= GB_KEY_PATH_BYTES;
}

bool gb_sweep_undoes(const gb_document *document, const char *path, const char *earlier) {
    gb_error unused;
    const gb_key_entry *entry = gb_sweep_find_entry(document, path, &unused);
    const gb_key_entry *other = gb_sweep_find_entry(document, earlier, &unused);
    const bool rivals = other->parent == entry->parent &&
                        (gb_key_entry_replaced_by(entry, other) || gb_key_entry_replaced_by(other, entry));
    return rivals || gb_path_within(earlier, path);
}

const gb_sweep *gb_study_sweep(const gb_study *study) {
    return &study->document->sweep;
}

void gb_study_blame_case(const gb_study *study, gb_error *error) {
    const gb_sweep *sweep = gb_study_sweep(study);
    for (size_t key = sweep->key_count; key-- > 0;)
        gb_error_prefix(error, "%s = %.80s%s", sweep->keys[key].path,
                        gb_sweep_value(sweep, study->case_index, key)->text,
                        key + 1 < sweep->key_count ? ", " : "): ");
    if (study->document->origin)
        gb_error_prefix(error, "a trial (");
    else if (sweep->key_count)
        gb_error_prefix(error, "case %zu (", study->case_index);
}

static bool cases_agree(const gb_sweep *sweep, size_t one, size_t other, uint32_t axes) {
    for (size_t axis = 0; axis < sweep->key_count; axis++)
        if (axes >> axis & 1 &&
            gb_sweep_value(sweep, one, axis)->text != gb_sweep_value(sweep, other, axis)->text)
            return false;
    return true;
}

size_t gb_sweep_first_agreeing(const gb_document *document, size_t case_index, uint32_t axes) {
    const gb_sweep *sweep = &document->sweep;
    size_t first = 0;
    if (document->origin) { /* trials form no grid, and are few enough to search */
        while (!cases_agree(sweep, first, case_index, axes))
            first++;
        return first;
    }
    for (size_t axis = 0; axis < sweep->key_count; axis++) {
        const gb_swept_key *key = &sweep->keys[axis];
        if (axes >> axis & 1)
            first += case_index / key->stride % key->value_count * key->stride;
    }
    return first;
}

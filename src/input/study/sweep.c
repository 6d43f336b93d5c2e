/* Expands `sweep` into cases: one tree of values for each combination of the swept keys. */
#include "input/study/sweep.h"

#include <math.h>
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

static gb_status flatten(const gb_document *document, const char *path, gb_node *node, gb_node *flat,
                         gb_error *error) {
    const gb_key_entry *entry = gb_sweep_find_entry(document, path, error);
    if (node->kind == GB_NODE_MAPPING && entry && entry->first_child && !gb_node_is_range(entry, node)) {
        for (size_t i = 0; i < node->count; i++) {
            const char *inner;
            GB_TRY(gb_string_format(document->arena, &inner, error, "%s.%s", path, node->items[i]->name));
            GB_TRY(flatten(document, inner, node->items[i], flat, error));
        }
        return GB_OK;
    }
    const size_t twin = gb_node_index(flat, path, strlen(path));
    if (twin < flat->count && node->line)
        return GB_REFUSE_NODE(document, node, "sweep", error, "'%.80s' is given twice: keep one", path);
    if (twin < flat->count)
        gb_node_remove(flat, twin);
    if (flat->count == GB_MAX_SWEPT_KEYS)
        return GB_REFUSE_NODE(document, node, "sweep", error, "at most %d keys can be swept",
                              GB_MAX_SWEPT_KEYS);
    node->name = path;
    return gb_node_append(document->arena, flat, node, error);
}

gb_status gb_document_flatten_sweep(gb_document *document, gb_error *error) {
    gb_node *sweep = gb_node_find(document->written, "sweep");
    if (!sweep || sweep->kind != GB_NODE_MAPPING)
        return GB_OK;
    gb_node flat = {.kind = GB_NODE_MAPPING, .name = sweep->name, .line = sweep->line};
    for (size_t i = 0; i < sweep->count; i++)
        GB_TRY(flatten(document, sweep->items[i]->name, sweep->items[i], &flat, error));
    *sweep = flat;
    return GB_OK;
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
    static const char *const barred[] = {"name", "description", "sweep", "search", "sensitivity"};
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

/* Gives the list of the values, whether a list, a range or a lone value was written. */
static gb_status list_values(gb_document *document, const gb_key_entry *entry, gb_node *written,
                             gb_node **list, gb_error *error) {
    if (written->kind == GB_NODE_BLANK || (written->kind == GB_NODE_LIST && !written->count))
        return GB_REFUSE_NODE(document, written, "sweep", error, "%s needs a list or range of values",
                              written->name);
    *list = written;
    if (written->kind == GB_NODE_LIST)
        return GB_OK;
    GB_NEW(document->arena, *list, 1, error);
    if (!gb_node_is_range(entry, written)) {
        gb_node *item;
        GB_TRY(gb_node_copy(document->arena, written, &item, error));
        GB_TRY(gb_node_append(document->arena, *list, item, error));
        (*list)->kind = GB_NODE_LIST;
        (*list)->name = written->name;
        (*list)->line = written->line;
        *written = **list;
        return GB_OK;
    }
    GB_TRY(gb_document_conform_range(document, entry->key, written->name, written, error));
    for (size_t i = 0; i < written->length; i++) {
        gb_node *item;
        GB_NEW(document->arena, item, 1, error);
        *item = (gb_node){.kind = GB_NODE_SCALAR, .text = written->texts[i], .line = written->line};
        GB_TRY(gb_node_append(document->arena, *list, item, error));
    }
    return GB_OK;
}

static gb_status read_axis(gb_document *document, const gb_node *sweep, size_t axis, gb_node **list,
                           gb_swept_key *key, gb_error *error) {
    gb_node *written = sweep->items[axis];
    gb_key_entry *entry = gb_sweep_find_entry(document, written->name, error);
    if (!entry) {
        gb_document_blame(document, written, "sweep", error);
        return GB_BAD_INPUT;
    }
    if (gb_sweep_is_barred(written->name))
        return GB_REFUSE_NODE(document, written, "sweep", error, "%.80s cannot be swept", written->name);
    for (size_t other = 0; other < axis; other++) {
        const char *path = sweep->items[other]->name;
        if (gb_sweep_undoes(document, written->name, path) || gb_path_within(written->name, path))
            return GB_REFUSE_NODE(document, written, "sweep", error,
                                  "%s and %s replace each other: sweep one of them", path, written->name);
    }
    gb_sweep_mark_reach(entry, axis);
    GB_TRY(list_values(document, entry, written, list, error));
    *key = (gb_swept_key){.path = written->name, .unit = entry->key->unit, .value_count = (*list)->count};
    return GB_OK;
}

/* Gives each swept value the text and number that tables show. The cases must have been checked first,
 * since the check parses the values. */
static gb_status label_values(const gb_document *document, const gb_node *list, gb_swept_key *key,
                              gb_error *error) {
    gb_swept_value *values;
    GB_NEW(document->arena, values, list->count, error);
    key->values = values;
    key->numeric = true;
    for (size_t i = 0; i < list->count; i++) {
        const gb_node *item = list->items[i];
        gb_text text = {.arena = document->arena};
        if (item->form == GB_KEY_TEXT || item->form == GB_KEY_PATH)
            gb_text_add(&text, "%s", item->text);
        else
            gb_yaml_write(&text, item, NULL);
        GB_TRY(gb_text_status(&text, error));
        values[i].text = gb_text_string(&text);
        values[i].number = item->form == GB_KEY_NUMBER ? item->numbers[0] : NAN;
        key->numeric = key->numeric && item->form == GB_KEY_NUMBER;
    }
    return GB_OK;
}

static gb_status make_cases(gb_document *document, gb_node *const *lists, gb_error *error) {
    const gb_sweep sweep = document->sweep;
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(document->arena, document->cases, sweep.case_count, error);
    for (size_t i = 0; i < sweep.case_count; i++) {
        gb_node **root = &document->cases[i];
        *root = document->written;
        for (size_t axis = 0; axis < sweep.key_count; axis++) {
            const gb_swept_key *key = &sweep.keys[axis];
            gb_node *value = lists[axis]->items[i / key->stride % key->value_count];
            GB_TRY(gb_document_put(document, root, key->path, value, error));
        }
        GB_TRY(gb_document_conform(document, document->key_tree, *root, error));
        GB_TRY(gb_document_check_keys(document, document->key_tree, *root, error));
    }
    return GB_OK;
}

gb_status gb_document_sweep(gb_document *document, gb_error *error) {
    const gb_node *sweep = gb_node_find(document->written, "sweep");
    if (sweep && sweep->kind != GB_NODE_MAPPING)
        return GB_REFUSE_NODE(document, sweep, "sweep", error,
                              "must map keys to their values, as in 'market.reserve_price: [36, 39]'");
    const size_t count = sweep ? sweep->count : 0;
    gb_node *lists[GB_MAX_SWEPT_KEYS];
    gb_swept_key *keys;
    GB_NEW(document->arena, keys, count, error);
    double cases = 1;
    for (size_t axis = 0; axis < count; axis++) {
        GB_TRY(read_axis(document, sweep, axis, &lists[axis], &keys[axis], error));
        cases *= (double)keys[axis].value_count;
    }
    if (sweep && cases > GB_MAX_CASES)
        return GB_REFUSE_NODE(document, sweep, "sweep", error,
                              "has %.0f cases, and the limit is %d: sweep fewer values, or split the study",
                              cases, GB_MAX_CASES);
    document->sweep = (gb_sweep){.case_count = 1, .key_count = count, .keys = keys};
    for (size_t axis = count; axis-- > 0;) {
        keys[axis].stride = document->sweep.case_count;
        document->sweep.case_count *= keys[axis].value_count;
    }
    GB_TRY(make_cases(document, lists, error));
    for (size_t axis = 0; axis < count; axis++)
        GB_TRY(label_values(document, lists[axis], &keys[axis], error));
    return GB_OK;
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

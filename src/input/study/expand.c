/* Expands `cases` and `sweep`: one tree of values for each combination of a name and the swept keys. */
#include <math.h>
#include <string.h>

#include "input/study/named_cases.h"
#include "input/study/sweep.h"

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

/* Reads item `index` of the sweep. */
static gb_status read_axis(gb_document *document, const gb_node *sweep, size_t index, size_t axis,
                           gb_node **list, gb_swept_key *key, gb_error *error) {
    gb_node *written = sweep->items[index];
    gb_key_entry *entry = gb_sweep_find_entry(document, written->name, error);
    if (!entry) {
        gb_document_blame(document, written, "sweep", error);
        return GB_BAD_INPUT;
    }
    if (gb_sweep_is_barred(written->name))
        return GB_REFUSE_NODE(document, written, "sweep", error, "%.80s cannot be swept", written->name);
    for (size_t other = 0; other < index; other++) {
        const char *path = sweep->items[other]->name;
        if (gb_sweep_undoes(document, written->name, path) || gb_path_within(written->name, path))
            return GB_REFUSE_NODE(document, written, "sweep", error,
                                  "%s and %s replace each other: sweep one of them", path, written->name);
    }
    GB_TRY(gb_named_cases_refuse_rival(document, written->name, written, "sweep", error));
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
        if (list == gb_named_cases(document))
            gb_text_add(&text, "%s", item->name);
        else if (item->form == GB_KEY_TEXT || item->form == GB_KEY_PATH)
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

/* Makes and checks the cases from `first` up to `end`, which have the same name, or none if `named` is empty.
 */
static gb_status make_cases(gb_document *document, gb_node *const *lists, gb_node *named, size_t first,
                            size_t end, gb_error *error) {
    const gb_sweep sweep = document->sweep;
    gb_node *base = document->written;
    gb_node *values; /* copies, because a node takes the name of the place where it is put */
    GB_NEW(document->arena, values, named->count, error);
    for (size_t key = 0; key < named->count; key++) {
        values[key] = *named->items[key];
        GB_TRY(gb_document_put(document, &base, named->items[key]->name, &values[key], error));
    }
    for (size_t i = first; i < end; i++) {
        gb_node **root = &document->cases[i];
        *root = base;
        for (size_t axis = named->name ? 1 : 0; axis < sweep.key_count; axis++) {
            const gb_swept_key *key = &sweep.keys[axis];
            gb_node *value = lists[axis]->items[i / key->stride % key->value_count];
            GB_TRY(gb_document_put(document, root, key->path, value, error));
        }
        gb_status status = gb_document_conform(document, document->key_tree, *root, error);
        if (status == GB_OK)
            status = gb_document_check_keys(document, document->key_tree, *root, i > first, error);
        if (status == GB_BAD_INPUT && named->name)
            gb_error_prefix(error, "case '%s': ", named->name);
        GB_TRY(status);
    }
    for (size_t key = 0; key < named->count; key++) { /* the resolved study needs them as they were parsed */
        const char *path = named->items[key]->name;
        *named->items[key] = values[key];
        named->items[key]->name = path;
    }
    return GB_OK;
}

gb_status gb_document_sweep(gb_document *document, gb_error *error) {
    const gb_node *sweep = gb_node_find(document->written, "sweep");
    if (sweep && sweep->kind != GB_NODE_MAPPING)
        return GB_REFUSE_NODE(document, sweep, "sweep", error,
                              "must map keys to their values, as in 'market.reserve_price: [36, 39]'");
    GB_TRY(gb_named_cases_check(document, error));
    gb_node *names = gb_named_cases(document);
    const size_t first_swept = names ? 1 : 0;
    const size_t count = first_swept + (sweep ? sweep->count : 0);
    if (sweep && count > GB_MAX_SWEPT_KEYS)
        return GB_REFUSE_NODE(document, sweep, "sweep", error, "at most %d keys can be swept beside cases",
                              GB_MAX_SWEPT_KEYS - 1);
    gb_node *lists[GB_MAX_SWEPT_KEYS] = {names};
    gb_swept_key *keys;
    GB_NEW(document->arena, keys, count, error);
    const size_t name_count = names ? names->count : 1;
    if (names)
        keys[0] = (gb_swept_key){.path = GB_CASE_NAME, .value_count = name_count};
    double cases = (double)name_count;
    for (size_t axis = first_swept; sweep && axis < count; axis++) {
        GB_TRY(read_axis(document, sweep, axis - first_swept, axis, &lists[axis], &keys[axis], error));
        cases *= (double)keys[axis].value_count;
    }
    if (sweep && cases > GB_MAX_CASES)
        return GB_REFUSE_NODE(document, sweep, "sweep", error,
                              "has %.0f cases%s, and the limit is %d: sweep fewer values, or split the study",
                              cases, names ? " over all the names in cases" : "", GB_MAX_CASES);
    document->sweep = (gb_sweep){.case_count = 1, .key_count = count, .keys = keys};
    for (size_t axis = count; axis-- > 0;) {
        keys[axis].stride = document->sweep.case_count;
        document->sweep.case_count *= keys[axis].value_count;
    }
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(document->arena, document->cases, document->sweep.case_count, error);
    const size_t each = document->sweep.case_count / name_count;
    for (size_t name = 0; name < name_count; name++)
        GB_TRY(make_cases(document, lists, names ? names->items[name] : &(gb_node){0}, name * each,
                          (name + 1) * each, error));
    for (size_t axis = 0; axis < count; axis++)
        GB_TRY(label_values(document, lists[axis], &keys[axis], error));
    return GB_OK;
}

#include "input/study/named_cases.h"

#include <string.h>

#include "input/study/sweep.h"

enum { LONGEST_NAME_BYTES = 48, MOST_KEYS_IN_A_CASE = 100 };

#define REFUSE_CASE(document, named, node, error, ...)                                                       \
    (gb_error_set((error), __VA_ARGS__), blame_case((document), (named), (node), (error)), GB_BAD_INPUT)

static void blame_case(const gb_document *document, const gb_node *named, const gb_node *node,
                       gb_error *error) {
    gb_error_prefix(error, "cases.%.60s: ", named->name);
    gb_document_blame(document, node, "", error);
}

gb_node *gb_named_cases(const gb_document *document) {
    gb_node *cases = gb_node_find(document->written, "cases");
    return cases && cases->kind == GB_NODE_MAPPING && cases->count ? cases : NULL;
}

static gb_status add_key(const gb_document *document, gb_node *flat, const char *path, gb_node *value,
                         gb_error *error) {
    const size_t twin = gb_node_index(flat, path, strlen(path));
    if (twin < flat->count && value->line)
        return REFUSE_CASE(document, flat, value, error, "'%.80s' is given twice: keep one", path);
    if (twin < flat->count) /* --set replaces it */
        gb_node_remove(flat, twin);
    if (flat->count == MOST_KEYS_IN_A_CASE)
        return REFUSE_CASE(document, flat, value, error,
                           "a case can set at most %d keys: give what the cases share in the study itself",
                           MOST_KEYS_IN_A_CASE);
    value->name = path;
    return gb_node_append(document->arena, flat, value, error);
}

static gb_status flatten_case(const gb_document *document, gb_node *named, gb_error *error) {
    if (named->kind == GB_NODE_SCALAR || named->kind == GB_NODE_LIST)
        return REFUSE_CASE(document, named, named, error,
                           "a case must map keys to their values, as in '{market.product: capacity_up}'");
    gb_node flat = {.kind = GB_NODE_MAPPING, .name = named->name, .line = named->line};
    for (size_t i = 0; i < named->count; i++) {
        gb_node *item = named->items[i];
        const gb_key_entry *section = gb_key_entry_child(document->key_tree, item->name, strlen(item->name));
        if (!section || !section->first_child || item->kind != GB_NODE_MAPPING) {
            GB_TRY(add_key(document, &flat, item->name, item, error));
            continue;
        }
        for (size_t k = 0; k < item->count; k++) {
            const char *path;
            GB_TRY(
                gb_string_format(document->arena, &path, error, "%s.%s", item->name, item->items[k]->name));
            GB_TRY(add_key(document, &flat, path, item->items[k], error));
        }
    }
    *named = flat;
    return GB_OK;
}

gb_status gb_named_cases_flatten(gb_document *document, gb_error *error) {
    const gb_node *cases = gb_named_cases(document);
    for (size_t i = 0; cases && i < cases->count; i++)
        GB_TRY(flatten_case(document, cases->items[i], error));
    return GB_OK;
}

static gb_status check_key(const gb_document *document, const gb_node *named, size_t index, gb_error *error) {
    const gb_node *value = named->items[index];
    gb_key_entry *entry = gb_sweep_find_entry(document, value->name, error);
    if (!entry) {
        blame_case(document, named, value, error);
        return GB_BAD_INPUT;
    }
    if (gb_sweep_is_barred(value->name) || gb_path_within("market.currency", value->name))
        return REFUSE_CASE(document, named, value, error,
                           "%.80s must be the same in all cases: give it in the study itself", value->name);
    if (value->kind == GB_NODE_BLANK)
        return REFUSE_CASE(document, named, value, error, "%s has no value; 'null' takes a key away",
                           value->name);
    for (size_t earlier = 0; earlier < index; earlier++) {
        const gb_node *other = named->items[earlier];
        const bool makes_way = value->kind == GB_NODE_NULL || other->kind == GB_NODE_NULL;
        if (makes_way ? gb_path_within(other->name, value->name)
                      : gb_sweep_undoes(document, value->name, other->name))
            return REFUSE_CASE(document, named, value, error, "%s and %s replace each other: keep one",
                               other->name, value->name);
    }
    gb_sweep_mark_reach(entry, 0);
    return GB_OK;
}

gb_status gb_named_cases_check(gb_document *document, gb_error *error) {
    const gb_node *cases = gb_node_find(document->written, "cases");
    if (cases && cases->kind != GB_NODE_MAPPING)
        return GB_REFUSE_NODE(document, cases, "cases", error,
                              "must map names to their keys, as in 'upward: {market.product: capacity_up}'");
    for (size_t i = 0; cases && i < cases->count; i++) {
        const gb_node *named = cases->items[i];
        if (!named->name[strspn(named->name, " ")] || strlen(named->name) > LONGEST_NAME_BYTES)
            return GB_REFUSE_NODE(document, named, "cases", error,
                                  "'%.60s' cannot name a case: give a name of 1 to %d bytes", named->name,
                                  LONGEST_NAME_BYTES);
        for (size_t key = 0; key < named->count; key++)
            GB_TRY(check_key(document, named, key, error));
    }
    return GB_OK;
}

gb_status gb_named_cases_refuse_rival(const gb_document *document, const char *path, const gb_node *place,
                                      const char *section, gb_error *error) {
    const gb_node *cases = gb_named_cases(document);
    for (size_t i = 0; cases && i < cases->count; i++)
        for (size_t key = 0; key < cases->items[i]->count; key++) {
            const char *own = cases->items[i]->items[key]->name;
            if (gb_sweep_undoes(document, path, own) || gb_path_within(path, own))
                return GB_REFUSE_NODE(document, place, section, error,
                                      "%s would change the %s of the case '%s': keep it in one place", path,
                                      own, cases->items[i]->name);
        }
    return GB_OK;
}

/* The case whose name `rest` is or begins with. Names may hold dots, so the longest counts. */
static gb_node *case_at(const gb_node *cases, const char *rest) {
    gb_node *found = NULL;
    for (size_t i = 0; i < cases->count; i++)
        if (gb_path_within(rest, cases->items[i]->name) &&
            (!found || strlen(cases->items[i]->name) > strlen(found->name)))
            found = cases->items[i];
    return found;
}

static void drop_keys_within(gb_node *named, const char *path) {
    for (size_t key = named->count; key-- > 0;)
        if (gb_path_within(named->items[key]->name, path))
            gb_node_remove(named, key);
}

gb_status gb_named_cases_set(gb_document *document, const char *path, gb_node *value, bool *done,
                             gb_error *error) {
    static const char prefix[] = "cases.";
    const gb_node *cases = gb_named_cases(document);
    gb_node *named =
        cases && !strncmp(path, prefix, strlen(prefix)) ? case_at(cases, path + strlen(prefix)) : NULL;
    const char *rest = named ? path + strlen(prefix) + strlen(named->name) : "";
    *done = *rest == '.';
    if (*done) {
        drop_keys_within(named, rest + 1);
        return add_key(document, named, rest + 1, value, error);
    }
    for (size_t i = 0; cases && i < cases->count; i++) {
        named = cases->items[i];
        drop_keys_within(named, path);
        for (size_t key = 0; key < named->count; key++)
            if (gb_path_within(path, named->items[key]->name) && named->items[key]->kind != GB_NODE_NULL)
                return GB_REFUSE_NODE(document, value, path, error,
                                      "the case '%.60s' has its own %s: set cases.%.60s.%s", named->name,
                                      named->items[key]->name, named->name, path);
    }
    return GB_OK;
}

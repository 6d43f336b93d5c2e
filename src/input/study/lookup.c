/* The text that `gustbid keys NAME` prints about a section or a key. */
#include <string.h>
#include <strings.h>

#include "input/study/key_tree.h"

enum { INDENT = 4, MOST_SHOWN = 1024 };

typedef struct {
    gb_text *text;
    const gb_schema *kind; /* the kind of study that is being searched */
    /* A key can be reached by several paths and kinds of study, but is printed once. */
    const gb_key *shown[MOST_SHOWN];
    size_t shown_count;
} lookup;

static void show(lookup *found, const gb_key_entry *entry, const char *title) {
    const gb_key *key = entry->key;
    for (size_t i = 0; i < found->shown_count; i++)
        if (found->shown[i] == key)
            return;
    if (found->shown_count < MOST_SHOWN)
        found->shown[found->shown_count++] = key;
    gb_text meaning = {.arena = found->text->arena};
    gb_key_explain(key, &meaning);
    if (key->group == gb_file_keys)
        gb_text_add(&meaning, " It takes `file` and its companions: see 'gustbid keys file'.");
    gb_text value = {.arena = found->text->arena};
    gb_text_add(&value, "Value: ");
    gb_key_describe(key, &value);
    gb_text_add(&value, "%s%s.%s", key->unit ? ", in " : "", key->unit ? key->unit : "",
                key->required ? " Required." : "");
    if (key->fallback || key->otherwise)
        gb_text_add(&value, " Default: %s.", key->fallback ? key->fallback : key->otherwise);
    gb_text_add(found->text, "%s%s", found->text->length ? "\n" : "", title);
    if (found->kind != gb_schemas[0] && strncmp(title, found->kind->name, strlen(found->kind->name)) != 0)
        gb_text_add(found->text, ", for 'gustbid %s'", found->kind->name);
    gb_text_add_wrapped(found->text, &meaning, GB_TEXT_COLUMNS, INDENT);
    if (key->forms != GB_KEY_MAPPING)
        gb_text_add_wrapped(found->text, &value, GB_TEXT_COLUMNS, INDENT);
    gb_text_add(found->text, "\n");
}

static bool is_file_key(const gb_key_entry *entry) {
    return entry->from_group && entry->parent->key->group == gb_file_keys;
}

static bool is_copy(const gb_key_entry *entry) {
    return entry->parent && (entry->parent->key->like || is_copy(entry->parent));
}

static void show_with_parts(lookup *found, const gb_key_entry *top, bool by_path) {
    if (is_file_key(top) && strcmp(top->name, "file") == 0) {
        for (const gb_key_entry *entry = top->parent->first_child; entry; entry = entry->next)
            if (is_file_key(entry))
                show(found, entry, by_path ? entry->path : entry->name);
        return;
    }
    show(found, top, is_file_key(top) && !by_path ? top->name : top->path);
    for (const gb_key_entry *entry = top; (entry = gb_key_entry_walk(entry, top));)
        if (!is_file_key(entry) && !is_copy(entry))
            show(found, entry, entry->path);
}

/* Follows the path as far as it is valid, and suggests the closest name among the keys there. */
static gb_status refuse_unknown(const gb_key_entry *entry, const char *name, gb_error *error) {
    gb_error_set(error, "no section or key is called '%.60s'", name);
    gb_path_step step = gb_path_first(name);
    for (const gb_key_entry *child; *step.rest && (child = gb_key_entry_child(entry, step.name, step.length));
         step = gb_path_first(step.rest))
        entry = child;
    gb_key_entry_suggest(entry, step.name, step.length, false, error);
    return GB_BAD_INPUT;
}

gb_status gb_schema_look_up(const char *name, gb_text *text, gb_error *error) {
    lookup found = {.text = text};
    gb_key_entry *fitting = NULL; /* the root of the first kind of study that has the name's section */
    for (int by_path = 1; by_path >= 0 && !found.shown_count; by_path--)
        for (const gb_schema *const *kind = gb_schemas; *kind; kind++) {
            gb_key_entry *root;
            found.kind = *kind;
            GB_TRY(gb_key_tree_build(text->arena, *kind, &root, error));
            const size_t length = strcspn(name, ".");
            if (!fitting ||
                (!gb_key_entry_child(fitting, name, length) && gb_key_entry_child(root, name, length)))
                fitting = root;
            for (const gb_key_entry *entry = root; (entry = gb_key_entry_walk(entry, root));)
                if (strcasecmp(by_path ? entry->path : entry->name, name) == 0)
                    show_with_parts(&found, entry, by_path);
        }
    return found.shown_count ? GB_OK : refuse_unknown(fitting, name, error);
}

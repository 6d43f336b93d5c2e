/* Writes a study back as YAML, with the defaults that the run used filled in. */
#include <limits.h>
#include <unistd.h>

#include "input/study/document.h"

typedef struct {
    gb_text yaml;
    const char *folder;
} writer;

static bool has_read_fallback(const gb_key_entry *top) {
    for (const gb_key_entry *entry = top; entry; entry = gb_key_entry_walk(entry, top))
        if (entry->fallback && entry->fallback_read)
            return true;
    return false;
}

/* Whether a default can be written as a real key without changing the run. It cannot if the program asked
 * whether the key was given, or if it conflicts with another key; it is then written as a comment. */
static bool can_be_written(const gb_key_entry *entry, const gb_node *mapping) {
    if (entry->presence_asked)
        return false;
    for (const gb_key_entry *other = entry->parent->first_child; other; other = other->next) {
        const bool stands = gb_node_find(mapping, other->name) || has_read_fallback(other);
        if (stands && (gb_key_entry_replaced_by(entry, other) || gb_key_entry_replaced_by(other, entry)))
            return false;
    }
    if (entry->fallback)
        return true;
    for (const gb_key_entry *child = entry->first_child; child; child = child->next)
        if (child->key->required)
            return false;
    return entry->key->forms == GB_KEY_MAPPING && !entry->fallback_read;
}

static void write_key(writer *out, const char *name, int depth, bool comment) {
    gb_text_add(&out->yaml, "%*s%s", 2 * depth, "", comment ? "# " : "");
    gb_yaml_write_text(&out->yaml, name);
    gb_text_add(&out->yaml, ":");
}

static void write_value(writer *out, const gb_node *node, const char *remark) {
    gb_text_add(&out->yaml, " ");
    gb_yaml_write(&out->yaml, node, out->folder);
    gb_text_add(&out->yaml, "%s\n", remark);
}

static void write_pairs(writer *out, const gb_node *pairs) {
    gb_text_add(&out->yaml, "\n");
    for (size_t i = 0; i < pairs->count; i++) {
        write_key(out, pairs->items[i]->name, 1, false);
        write_value(out, pairs->items[i], "");
    }
}

/* `mapping` is NULL for a section that has only defaults. */
static void write_mapping(writer *out, const gb_key_entry *entry, const gb_node *mapping, int depth,
                          bool comment) {
    for (const gb_key_entry *child = entry->first_child; child; child = child->next) {
        const gb_node *item = gb_node_find(mapping, child->name);
        if (item) {
            write_key(out, child->name, depth, false);
            if (child->key == GB_SWEEP_KEY || child->key == GB_CASES_KEY) {
                write_pairs(out, item);
            } else if (item->form == GB_KEY_MAPPING && item->count) {
                gb_text_add(&out->yaml, "\n");
                write_mapping(out, child, item, depth + 1, false);
            } else {
                write_value(out, item, "");
            }
        } else if (has_read_fallback(child)) {
            const bool hidden = comment || !can_be_written(child, mapping);
            write_key(out, child->name, depth, hidden);
            if (child->fallback) {
                write_value(out, child->fallback, "  # default");
            } else {
                gb_text_add(&out->yaml, "\n");
                write_mapping(out, child, NULL, depth + 1, hidden);
            }
        }
    }
}

gb_status gb_study_resolve(const gb_study *study, const char **yaml, gb_error *error) {
    const gb_document *document = study->document;
    char folder[PATH_MAX];
    writer out = {.yaml = {.arena = document->arena}, .folder = getcwd(folder, sizeof folder) ? folder : "."};
    if (!gb_node_find(document->written, "name")) {
        gb_text_add(&out.yaml, "name: ");
        gb_yaml_write_text(&out.yaml, document->name);
        gb_text_add(&out.yaml, "\n");
    }
    write_mapping(&out, document->key_tree, document->written, 0, false);
    *yaml = gb_text_string(&out.yaml);
    return gb_text_status(&out.yaml, error);
}

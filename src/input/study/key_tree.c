#include "input/study/key_tree.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/study.h"

#include "base/numbers.h"

enum { LONGEST_COMPARED = 64 };

gb_path_step gb_path_first(const char *path) {
    gb_path_step step = {.name = path, .length = strcspn(path, ".[")};
    const char *after = path + step.length;
    const size_t digits = *after ? strspn(after + 1, "0123456789") : 0;
    const bool bracket = *after == '[';
    const char *end = after + (*after != '\0') + digits;
    if (digits && (!bracket || *end == ']') && strchr(".", end[bracket])) {
        step.indexed = true;
        step.index = strtoul(after + 1, NULL, 10);
        after = end + bracket;
    } else if (bracket) {
        step.length = strcspn(path, ".");
        after = path + step.length;
    }
    step.rest = after + (*after == '.');
    return step;
}

gb_key_entry *gb_key_entry_child(const gb_key_entry *entry, const char *name, size_t length) {
    gb_key_entry *child = entry->first_child;
    while (child && !gb_name_is(child->name, name, length))
        child = child->next;
    return child;
}

gb_key_entry *gb_key_entry_walk(const gb_key_entry *entry, const gb_key_entry *top) {
    if (entry->first_child)
        return entry->first_child;
    while (entry != top && !entry->next)
        entry = entry->parent;
    return entry == top ? NULL : entry->next;
}

/* Adds an entry for each row whose path has none yet. The first row wins, which lets a mapping redefine a
 * key of its shared group. */
static gb_status add_rows(gb_arena *arena, gb_key_entry *top, const gb_key *rows, bool from_group,
                          gb_error *error) {
    for (const gb_key *key = rows; key->path; key++) {
        gb_key_entry *parent = top;
        gb_path_step step = gb_path_first(key->path);
        for (; parent && *step.rest; step = gb_path_first(step.rest))
            parent = gb_key_entry_child(parent, step.name, step.length);
        if (!parent)
            return GB_FAIL(error, "the schema has no mapping for its key %s", key->path);
        gb_key_entry *earlier = gb_key_entry_child(parent, step.name, step.length);
        if (earlier && key->overrides)
            earlier->key = key;
        if (earlier)
            continue;
        gb_key_entry **end = &parent->first_child;
        while (*end)
            end = &(*end)->next;
        GB_NEW(arena, *end, 1, error);
        **end = (gb_key_entry){.key = key, .name = step.name, .parent = parent, .from_group = from_group};
        GB_TRY(gb_string_format(arena, &(*end)->path, error, "%s%s%s", parent->path,
                                parent->parent ? "." : "", step.name));
    }
    return GB_OK;
}

static gb_status copy_children(gb_arena *arena, const gb_key_entry *from, gb_key_entry *to, gb_error *error) {
    gb_key_entry **end = &to->first_child;
    for (const gb_key_entry *child = from->first_child; child; child = child->next, end = &(*end)->next) {
        GB_NEW(arena, *end, 1, error);
        **end = (gb_key_entry){.key = child->key, .name = child->name, .parent = to, .from_group = true};
        GB_TRY(gb_string_format(arena, &(*end)->path, error, "%s.%s", to->path, child->name));
        GB_TRY(copy_children(arena, child, *end, error));
    }
    return GB_OK;
}

gb_status gb_key_tree_build(gb_arena *arena, const gb_schema *schema, gb_key_entry **root, gb_error *error) {
    static const gb_key whole = {.path = "", .forms = GB_KEY_MAPPING};
    GB_NEW(arena, *root, 1, error);
    **root = (gb_key_entry){.key = &whole, .path = "", .name = ""};
    for (const gb_key *const *table = schema->tables; *table; table++)
        GB_TRY(add_rows(arena, *root, *table, false, error));
    for (gb_key_entry *entry = *root; entry; entry = gb_key_entry_walk(entry, *root))
        if (entry->key->group)
            GB_TRY(add_rows(arena, entry, entry->key->group, true, error));
    for (gb_key_entry *entry = *root; entry; entry = gb_key_entry_walk(entry, *root))
        if (entry->key->like)
            GB_TRY(copy_children(arena, gb_key_entry_child(*root, entry->key->like, strlen(entry->key->like)),
                                 entry, error));
    return GB_OK;
}

static int fold(char letter) {
    return letter == '-' || letter == ' ' ? '_' : tolower((unsigned char)letter);
}

int gb_words_find(const char *words, const char *word, const char **found) {
    for (int index = 0; words && *words; index++) {
        const size_t length = strcspn(words, " ");
        size_t same = 0;
        while (same < length && fold(words[same]) == fold(word[same]))
            same++;
        if (same == length && !word[same]) {
            if (found)
                *found = words;
            return index;
        }
        words += length + strspn(words + length, " ");
    }
    return -1;
}

bool gb_key_entry_replaced_by(const gb_key_entry *entry, const gb_key_entry *other) {
    const char *one_of = entry->parent->key->one_of;
    return gb_words_find(entry->key->replaced_by, other->name, NULL) >= 0 ||
           (entry != other && gb_words_find(one_of, entry->name, NULL) >= 0 &&
            gb_words_find(one_of, other->name, NULL) >= 0);
}

/* Twice the Levenshtein distance between the names. If one starts with the other, as when a unit is left
 * off, it is at most 3: between one typo and two. */
static size_t distance(const char *typed, size_t length, const char *known) {
    const size_t known_length = gb_size_min(strlen(known), LONGEST_COMPARED);
    size_t row[LONGEST_COMPARED + 1];
    length = gb_size_min(length, LONGEST_COMPARED);
    for (size_t k = 0; k <= known_length; k++)
        row[k] = k;
    for (size_t t = 1; t <= length; t++) {
        size_t diagonal = row[0];
        row[0] = t;
        for (size_t k = 1; k <= known_length; k++) {
            const size_t swap = diagonal + (fold(typed[t - 1]) != fold(known[k - 1]));
            diagonal = row[k];
            row[k] = gb_size_min(swap, gb_size_min(row[k], row[k - 1]) + 1);
        }
    }
    const size_t edits = row[known_length];
    const size_t shorter = gb_size_min(length, known_length);
    const bool same_start = shorter >= 3 && strncmp(typed, known, shorter) == 0;
    return same_start ? gb_size_min(2 * edits, 3) : 2 * edits;
}

static const gb_key_entry *nearest_child(const gb_key_entry *entry, const char *name, size_t length,
                                         size_t *least) {
    const gb_key_entry *nearest = NULL;
    *least = SIZE_MAX;
    for (const gb_key_entry *child = entry->first_child; child; child = child->next) {
        const size_t edits = distance(name, length, child->name);
        if (edits < *least) {
            *least = edits;
            nearest = child;
        }
    }
    return nearest;
}

/* Finds a key of this name in another mapping, for one that is spelt right but misplaced. */
static const gb_key_entry *find_elsewhere(const gb_key_entry *entry, const char *name, size_t length) {
    for (const gb_key_entry *top = entry; top; top = top->parent)
        for (const gb_key_entry *other = top; other; other = gb_key_entry_walk(other, top))
            if (!other->from_group && other->parent &&
                (!distance(name, length, other->name) || !distance(name, length, other->path)))
                return other;
    return NULL;
}

/* The kind of study that has this key of the mapping `entry`; NULL if none has. */
static const gb_schema *kind_with(const gb_key_entry *entry, const char *name, size_t length) {
    char path[2 * GB_KEY_PATH_BYTES];
    (void)snprintf(path, sizeof path, "%s%s%.*s", entry->path, entry->parent ? "." : "", (int)length, name);
    for (const gb_schema *const *kind = gb_schemas; *kind; kind++)
        for (const gb_key *const *table = (*kind)->tables; *table; table++)
            for (const gb_key *key = *table; key->path; key++)
                if (!strcmp(key->path, path))
                    return *kind;
    return NULL;
}

void gb_key_entry_suggest(const gb_key_entry *entry, const char *name, size_t length, bool indented,
                          gb_error *error) {
    size_t least;
    const gb_key_entry *nearest = nearest_child(entry, name, length, &least);
    const gb_key_entry *elsewhere = least > 3 ? find_elsewhere(entry, name, length) : NULL;
    const gb_schema *owner = kind_with(entry, name, length);
    if (owner)
        gb_error_set(error, "%s: it belongs to studies for 'gustbid %s', so leave it out here",
                     error->message, owner->name);
    else if (memchr(name, ':', length) || memchr(name, '=', length))
        gb_error_set(error, "%s: write 'key: value', with a space after the colon", error->message);
    else if (elsewhere && !indented)
        gb_error_set(error, "%s: did you mean '%s'?", error->message, elsewhere->path);
    else if (elsewhere && elsewhere->parent->parent)
        gb_error_set(error, "%s: did you mean '%s'? Indent '%s' under '%s'", error->message, elsewhere->path,
                     elsewhere->name, elsewhere->parent->name);
    else if (elsewhere)
        gb_error_set(error, "%s: '%s' belongs at the top of the study", error->message, elsewhere->name);
    else if (nearest && least <= length)
        gb_error_set(error, "%s: did you mean '%s'?", error->message, nearest->path);
    else if (nearest)
        gb_error_set(error, "%s: the nearest is '%s', and 'gustbid keys' lists all", error->message,
                     nearest->path);
}

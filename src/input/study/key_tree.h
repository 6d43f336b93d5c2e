/* The schema as a tree, with one entry for each path that a study may use. A shared group of keys, such as
 * `file` and `column`, gets its own entries under every key that takes it. */
#ifndef GB_INPUT_STUDY_KEY_TREE_H
#define GB_INPUT_STUDY_KEY_TREE_H

#include <stdint.h>

#include "input/schema.h"

typedef struct gb_key_entry {
    const gb_key *key;
    const char *path, *name;
    struct gb_key_entry *parent, *first_child, *next;
    bool from_group;

    struct gb_node *fallback;
    uint32_t swept_by; /* a bit for each swept key that can change this key's value */
    bool fallback_read, presence_asked;
} gb_key_entry;

gb_status gb_key_tree_build(gb_arena *arena, const gb_schema *schema, gb_key_entry **root, gb_error *error);
gb_key_entry *gb_key_entry_child(const gb_key_entry *entry, const char *name, size_t length);
/* The entry after `entry` in a depth-first walk of the tree under `top`; NULL at the end. */
gb_key_entry *gb_key_entry_walk(const gb_key_entry *entry, const gb_key_entry *top);

/* Whether `other`, a key of the same mapping, excludes `entry`, as imbalance_price does surplus_price. */
bool gb_key_entry_replaced_by(const gb_key_entry *entry, const gb_key_entry *other);

/* Adds a suggestion to the message about `name`, an unknown key in the mapping `entry`. `indented` is true
 * if the key was nested in a file, where a wrong indent may be the cause, and false if it was part of a
 * dotted path. */
void gb_key_entry_suggest(const gb_key_entry *entry, const char *name, size_t length, bool indented,
                          gb_error *error);

/* The forms and range of a key in words: "a number from 0 to 1, or a list of them". */
void gb_key_describe(const gb_key *key, gb_text *text);
/* Adds the key's help text, and names the keys that it excludes. */
void gb_key_explain(const gb_key *key, gb_text *text);
bool gb_key_allows(const gb_key *key, double number);

/* The index of `word` in a space-separated list, or -1. Case is ignored, and a dash equals an underscore. */
int gb_words_find(const char *words, const char *word, const char **found);

/* One part of a dotted path. In "bids[2]" and "bids.2", the part `bids` has the index 2. */
typedef struct {
    const char *name, *rest; /* `rest` is "" after the last step */
    size_t length, index;
    bool indexed;
} gb_path_step;

/* Whether `name` is just the first `length` bytes of `text`. Names are short and most differ at once, so this
 * is much quicker than strncmp. */
static inline bool gb_name_is(const char *name, const char *text, size_t length) {
    size_t same = 0;
    while (same < length && name[same] && name[same] == text[same])
        same++;
    return same == length && !name[same];
}

gb_path_step gb_path_first(const char *path);

#endif

/* A schema as a tree, with its groups mounted: one entry for every place where a key can stand. */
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
    uint32_t swept_by; /* a bit for each swept key that can change what a getter finds here */
    bool fallback_read, presence_asked;
} gb_key_entry;

gb_status gb_key_tree_build(gb_arena *arena, const gb_schema *schema, gb_key_entry **root, gb_error *error);
gb_key_entry *gb_key_entry_child(const gb_key_entry *entry, const char *name, size_t length);
/* The next entry in a walk over all below `top`, parents first; NULL at the end. */
gb_key_entry *gb_key_entry_walk(const gb_key_entry *entry, const gb_key_entry *top);

/* Whether `entry` means nothing beside its sibling `other`. */
bool gb_key_entry_replaced_by(const gb_key_entry *entry, const gb_key_entry *other);

/* Ends the message about an unknown key of the mapping `entry` with the nearest known one. `indented` says
 * that the key has its place by its indent, and not by a path. */
void gb_key_entry_suggest(const gb_key_entry *entry, const char *name, size_t length, bool indented,
                          gb_error *error);

/* The forms and range of a key in words: "a number from 0 to 1, or a list of them". */
void gb_key_describe(const gb_key *key, gb_text *text);
/* Its help, and the keys that it excludes. */
void gb_key_explain(const gb_key *key, gb_text *text);
bool gb_key_allows(const gb_key *key, double number);

/* Where the word stands among words between spaces, whatever its case and dashes; -1 if it does not. */
int gb_words_find(const char *words, const char *word, const char **found);

/* A step of a path: "bids[2]" and "bids.2" have an index. */
typedef struct {
    const char *name, *rest; /* `rest` is "" after the last step */
    size_t length, index;
    bool indexed;
} gb_path_step;

gb_path_step gb_path_first(const char *path);

#endif

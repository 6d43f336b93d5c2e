/* A study's values as a tree of nodes, and the functions that read and write it as YAML. */
#ifndef GB_INPUT_STUDY_NODE_H
#define GB_INPUT_STUDY_NODE_H

#include "base/text.h"

enum {
    GB_STUDY_MAX_BYTES = 1 << 20,
    GB_STUDY_MAX_DEPTH = 16,
    GB_STUDY_MAX_VALUES = 200000, /* counted after aliases and ranges are expanded */
    GB_STUDY_MAX_NAMES = 1000     /* keys in one mapping, and anchors */
};

/* BLANK is a key with nothing after its colon. NULL is the word `null`, which removes a key from the
 * study. */
typedef enum { GB_NODE_BLANK, GB_NODE_NULL, GB_NODE_SCALAR, GB_NODE_LIST, GB_NODE_MAPPING } gb_node_kind;

typedef struct gb_node {
    gb_node_kind kind;
    const char *name; /* its key, if the parent is a mapping */
    const char *text; /* of a scalar */
    size_t count, capacity;
    struct gb_node **items;
    size_t line; /* 0 for what came from --set */

    /* Filled in by the check against the schema. `form` is the GB_KEY_ form that the value matched. A
     * scalar, list or range has `length` numbers and as many texts. */
    unsigned form;
    size_t length;
    const double *numbers;
    const char *const *texts;
    bool read;
} gb_node;

typedef struct {
    gb_arena *arena;
    const char *file; /* for messages; NULL for a text from the command line, whose nodes get no line */
    size_t *values_left;
} gb_yaml_source;

/* Converts a file's bytes to the UTF-8 that libyaml needs, mending its line ends and indents. */
gb_status gb_yaml_decode(gb_arena *arena, const char *file, const char *bytes, size_t length,
                         const char **utf8, gb_error *error);
gb_status gb_yaml_read(const gb_yaml_source *source, const char *utf8, gb_node **root, gb_error *error);

void gb_yaml_write_text(gb_text *yaml, const char *text);
/* The shortest digits that read back as the same number. */
void gb_yaml_write_number(gb_text *yaml, double number);
/* Writes the node on one line. File paths stay as typed if `folder` is NULL; otherwise relative ones are
 * made absolute, with `folder` as the working directory. */
void gb_yaml_write(gb_text *yaml, const gb_node *node, const char *folder);

/* The index of the key in the mapping, or `mapping->count` if it is absent. */
size_t gb_node_index(const gb_node *mapping, const char *name, size_t length);
/* NULL unless `node` is a mapping with that key. */
gb_node *gb_node_find(const gb_node *node, const char *name);
gb_status gb_node_append(gb_arena *arena, gb_node *parent, gb_node *item, gb_error *error);
void gb_node_remove(gb_node *parent, size_t index);
/* A shallow copy: the items are shared. It has no form, so it will be checked against the schema again. */
gb_status gb_node_copy(gb_arena *arena, const gb_node *node, gb_node **copy, gb_error *error);

#endif

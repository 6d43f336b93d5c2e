/* A study in memory, and the steps of loading it: apply --set, expand the sweep into cases, and check each
 * case against the schema. */
#ifndef GB_INPUT_STUDY_DOCUMENT_H
#define GB_INPUT_STUDY_DOCUMENT_H

#include "input/study.h"
#include "input/study/key_tree.h"
#include "input/study/node.h"

/* In place of a case's index: the study as written, with no swept value put in. */
#define GB_UNSWEPT SIZE_MAX

/* Where a path led, for a key that is the same in every case. It saves a large sweep most of its planning. */
enum { GB_KNOWN_KEYS = 1024 };
typedef struct {
    char path[GB_KEY_PATH_BYTES];
    gb_key_entry *entry;
    gb_node *node;
    bool given;
} gb_known_key;

typedef struct gb_document {
    gb_arena *arena;
    const gb_schema *schema;
    const char *file, *name;
    const char *bytes; /* of the file, as it was given */
    size_t length;
    gb_key_entry *key_tree;
    gb_known_key *known; /* by a hash of the path */
    size_t values_left;
    gb_node *written; /* the file after --set, with `sweep` and `cases` still in it */
    gb_node **cases;  /* [case]; the trees share every node that is not swept */
    gb_sweep sweep;
    uint32_t swept_read; /* a bit for each swept key that affects what was read: see once.c */
    struct gb_memo *memos[GB_MEMO_LISTS];
    /* Only for `search` and `sensitivity`: see vary.c. */
    const struct gb_varied_key *varied;
    size_t varied_count;
    gb_node *varied_values;     /* [key]; in a study of trials, [case][key] */
    struct gb_document *origin; /* of a study of trials, the study that it was made from; else NULL */
    size_t *origin_cases;       /* [case]: the case of `origin` that each trial starts from */
} gb_document;

/* The schema's rows for the two sections that make cases. Their values are checked where the cases put them.
 */
#define GB_SWEEP_KEY (&gb_sweep_keys[0])
#define GB_CASES_KEY (&gb_sweep_keys[1])

/* The root node's name. A message about the root names the file but no line. */
extern const char gb_document_top[];

/* Puts the node's place before the message: "FILE:LINE: PATH: " or "--set PATH: ". */
void gb_document_blame(const gb_document *document, const gb_node *node, const char *path, gb_error *error);

#define GB_REFUSE_NODE(document, node, path, error, ...)                                                     \
    (gb_error_set((error), __VA_ARGS__), gb_document_blame((document), (node), (path), (error)), GB_BAD_INPUT)

/* Checks a value against its key in the schema, and fills in the node's form, numbers and texts. A node
 * that already has a form was checked before, and is skipped. */
gb_status gb_document_conform(gb_document *document, const gb_key_entry *entry, gb_node *node,
                              gb_error *error);
gb_status gb_document_conform_scalar(gb_document *document, const gb_key *key, const char *path,
                                     gb_node *node, gb_error *error);
bool gb_node_is_range(const gb_key_entry *entry, const gb_node *node);
/* Expands a range {from, to, step}, so that getters see it as a list. */
gb_status gb_document_conform_range(gb_document *document, const gb_key *key, const char *path, gb_node *node,
                                    gb_error *error);
/* A key that is given in the mapping and excludes `entry`; NULL if there is none. */
const gb_key_entry *gb_key_entry_replacer(const gb_key_entry *entry, const gb_node *mapping);
/* Refuses missing keys, and keys that contradict each other. Where a case with the same keys swept has
 * passed, `only_swept` need be checked. */
gb_status gb_document_check_keys(const gb_document *document, const gb_key_entry *entry, const gb_node *node,
                                 bool only_swept, gb_error *error);

/* Points `*root` at a new tree with `value` at `path`. The old tree is unchanged, and shares its other
 * nodes. */
gb_status gb_document_put(gb_document *document, gb_node **root, const char *path, gb_node *value,
                          gb_error *error);
/* Applies a `key.path=value` to the written study. If it `pins`, the key is no longer swept or set by cases.
 */
gb_status gb_document_set(gb_document *document, const char *setting, bool pins, gb_error *error);

/* Rewrites `sweep: {market: {reserve_price: ...}}` as `sweep: {market.reserve_price: ...}`. */
gb_status gb_document_flatten_sweep(gb_document *document, gb_error *error);
/* Makes and checks the cases. */
gb_status gb_document_sweep(gb_document *document, gb_error *error);

static inline gb_node *gb_study_root(const gb_study *study) {
    return study->case_index == GB_UNSWEPT ? study->document->written
                                           : study->document->cases[study->case_index];
}

/* A bit of `swept_read` that no swept key uses. It marks a result that may differ from plant to plant. */
#define GB_PLANT_READ (UINT32_C(1) << 30)

/* In this case or any other. */
bool gb_study_may_have_plants(const gb_study *study);

/* Whether `path` is `outer` or a key inside it, as wind.signals is inside wind. */
bool gb_path_within(const char *path, const char *outer);

#endif

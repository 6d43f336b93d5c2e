/* A study that has been checked against its schema: every value has an allowed form and lies in its range,
 * so getters cannot fail. A path that the schema lacks is a fault of the program, and aborts.
 *
 * Getters record what they read. That is how an unused key gets its warning, how defaults reach the
 * resolved study, and how cases share work. So read a key only where it matters, and before the work. */
#ifndef GB_INPUT_STUDY_H
#define GB_INPUT_STUDY_H

#include <stdint.h>

#include "input/schema.h"

enum { GB_MAX_CASES = 10000, GB_MAX_SWEPT_KEYS = 16, GB_KEY_PATH_BYTES = 128 };

enum { GB_MAX_PLANTS = 1000, GB_MEMO_LISTS = 128 };

/* A day of a replay, for which a case is read again. Days with the same `shape` share the results of
 * gb_study_once, except those whose computation called gb_study_note_day. */
typedef struct {
    uint64_t shape;
    gb_arena *arena;
    bool lasting; /* the arena lives as long as the study, so other days may use what is made in it */
    struct gb_day_memo *memos[GB_MEMO_LISTS];
} gb_study_day;

/* A view of one case, from its top or from a key within it. Paths are relative to the view, and "" is the
 * view's own key. Views are copied freely; they and all that they return live as long as the arena. */
typedef struct {
    struct gb_document *document;
    size_t case_index;
    char path[GB_KEY_PATH_BYTES];
    gb_study_day *day; /* may be NULL */
    size_t plant;      /* 0, or whose keys are seen, from 1: see input/study/plants.c */
} gb_study;

/* Reads a file, applies `key.path=value` settings, and checks every case. Gives the first case.
 * With a NULL schema, the study's keys decide its kind. */
gb_status gb_study_load(gb_arena *arena, const gb_schema *schema, const char *file,
                        const char *const *settings, size_t setting_count, gb_study *study, gb_error *error);
/* The same from memory; `file` names the text in messages and anchors its paths. */
gb_status gb_study_parse(gb_arena *arena, const gb_schema *schema, const char *file, const char *bytes,
                         size_t length, const char *const *settings, size_t setting_count, gb_study *study,
                         gb_error *error);
/* A study that came from gb_study_load again, with other settings. Its file is not read twice.
 * `implied` is NULL, or one more setting, which gives way in the cases that have their own value. */
gb_status gb_study_reload(gb_study *study, const char *const *settings, size_t setting_count,
                          const char *implied, gb_error *error);

const gb_schema *gb_study_schema(const gb_study *study);
/* The key `name`, or else the file's name without folder and extension. */
const char *gb_study_name(const gb_study *study);

gb_study gb_study_at(const gb_study *study, const char *path);
/* Item `index` of a list of mappings. */
gb_study gb_study_item(const gb_study *study, const char *path, size_t index);

/* The length of `plants`; 0 in the view of one of them. */
size_t gb_study_plant_count(const gb_study *study);
/* Whose view it is, from 1; else 0. */
size_t gb_study_plant(const gb_study *study);
/* The view under the path at which the user wrote its key, which for a plant's own is "plants[2].KEY". */
gb_study gb_study_as_written(const gb_study *study);

/* Whether the user gave the key; a default does not count. */
bool gb_study_given(const gb_study *study, const char *path);
/* The same for a key that only some kinds of study have. */
bool gb_study_has(const gb_study *study, const char *path);
/* Counts a key as read, with all below it, so that it gets no warning: another command uses it. */
void gb_study_excuse(const gb_study *study, const char *path);

/* The rest give the key's value, or else its default. */

/* One GB_KEY_ form: NUMBER for integers too, LIST for ranges too; 0 if there is no value. */
unsigned gb_study_form(const gb_study *study, const char *path);
/* Of a price or a volume: whether it is `{file: ...}`, rather than a number or a list. */
bool gb_study_is_file(const gb_study *study, const char *path);
/* NaN if there is no value, or it is no number. */
double gb_study_number(const gb_study *study, const char *path);
double gb_study_number_or(const gb_study *study, const char *path, double otherwise);
/* Of an integer key that cannot be negative; 0 if there is no value. */
size_t gb_study_size(const gb_study *study, const char *path);
bool gb_study_flag(const gb_study *study, const char *path);
/* A word as `choices` spells it, a text, or a path that opens from the working directory; else NULL. */
const char *gb_study_text(const gb_study *study, const char *path);
bool gb_study_is(const gb_study *study, const char *path, const char *word);
/* Where the word stands in `choices`, from 0; -1 if the value is no word. */
int gb_study_choice(const gb_study *study, const char *path);

/* The items of a list or the entries of pairs; a lone scalar is a list of one, and no value a list of none.
 * A list that is given is never empty. */
size_t gb_study_length(const gb_study *study, const char *path);
/* These two return that length. */
size_t gb_study_numbers(const gb_study *study, const char *path, const double **numbers);
size_t gb_study_texts(const gb_study *study, const char *path, const char *const **texts);

typedef struct {
    const char *name;
    size_t count; /* at least 1 */
    const char *const *texts;
} gb_study_pair;

gb_study_pair gb_study_pair_at(const gb_study *study, const char *path, size_t index);

/* Puts "study.yaml:12: wind.signals: " or "--set wind.signals: " before the message. A key that was not
 * given is placed at the nearest mapping that was. */
void gb_study_blame(const gb_study *study, const char *path, gb_error *error);

/* Passes on the status of a call that knows no study; a refusal gets the place of the key. */
static inline gb_status gb_study_blame_status(const gb_study *study, const char *path, gb_status status,
                                              gb_error *error) {
    if (status != GB_OK)
        gb_study_blame(study, path, error);
    return status;
}

/* `return GB_REFUSE_KEY(study, "wind.signals", error, "must be ...")`. */
#define GB_REFUSE_KEY(study, path, error, ...)                                                               \
    (gb_error_set((error), __VA_ARGS__), gb_study_blame((study), (path), (error)), GB_BAD_INPUT)

/* Refuses a key that has no value, quoting its help. */
gb_status gb_study_require(const gb_study *study, const char *path, gb_error *error);

/* Sweeps. Without one there is one case and no swept key. The last key varies fastest.
 * The names of `cases` are the values of a first key, which has this path. */
#define GB_CASE_NAME "case_name"

typedef struct {
    const char *text; /* always; a list or mapping as one line of YAML */
    double number;    /* NaN unless it is one */
} gb_swept_value;

typedef struct {
    const char *path, *unit; /* `unit` may be NULL */
    bool numeric;            /* every value is a number */
    size_t value_count;
    const gb_swept_value *values;
    size_t stride; /* cases from one value to the next */
} gb_swept_key;

typedef struct {
    size_t case_count, key_count;
    const gb_swept_key *keys;
} gb_sweep;

static inline const gb_swept_value *gb_sweep_value(const gb_sweep *sweep, size_t case_index, size_t key) {
    const gb_swept_key *swept = &sweep->keys[key];
    return &swept->values[case_index / swept->stride % swept->value_count];
}

const gb_sweep *gb_study_sweep(const gb_study *study);
/* The same view of another case. */
gb_study gb_study_case(const gb_study *study, size_t case_index);
/* The same view of the study as it is written. What is read through it depends on no swept key, and
 * gb_study_once on it computes once for the whole study, even if the work looks at every case. */
gb_study gb_study_unswept(const gb_study *study);
/* In a sweep, puts "case 3 (market.reserve_price = 39): " before the message. */
void gb_study_blame_case(const gb_study *study, gb_error *error);

/* Caches work that cases share. `compute` fills `result_bytes` of zeroed memory. It runs once for all
 * cases that have the same values of the keys that it reads, directly or in nested calls, and they get the
 * same pointer. Views at different paths never share. `context` must hold nothing that differs between
 * cases. */
typedef gb_status gb_study_compute(const gb_study *study, void *context, void *result, gb_error *error);
gb_status gb_study_once(const gb_study *study, gb_study_compute *compute, void *context, size_t result_bytes,
                        const void **result, gb_error *error);
/* The same, for a `compute` that is only a wrapper around `work`: the result is cached under `work`. */
typedef void gb_study_work(void);
gb_status gb_study_once_for(const gb_study *study, gb_study_work *work, gb_study_compute *compute,
                            void *context, size_t result_bytes, const void **result, gb_error *error);

/* Tells gb_study_once that the result being computed uses this day's data, so no other day may reuse it. */
void gb_study_note_day(const gb_study *study);

typedef struct {
    const char *path, *value;
} gb_given_key;

/* Every key that the user gave, in the schema's order, with its value on one line and its paths as typed.
 * A swept key is "sweep.KEY", and "sweep" lists their order; likewise "cases.NAME.KEY" and "cases". */
gb_status gb_study_given_keys(const gb_study *study, const gb_given_key **keys, size_t *count,
                              gb_error *error);

/* Call these two after every case has been read. */

/* YAML that reproduces the run from any folder: settings applied, and the defaults that were read. */
gb_status gb_study_resolve(const gb_study *study, const char **yaml, gb_error *error);
/* A warning for each given key that nothing read, and for each number that is likely in another unit. */
gb_status gb_study_warnings(const gb_study *study, const char *const **warnings, size_t *count,
                            gb_error *error);

#endif

/* A cache of work that cases share, so that a sweep of prices reads its wind file only once.
 *
 * While a result is computed, the getters record which swept keys affect the values that it reads. Another
 * case with the same values of those keys would compute the same result, so it gets the cached one. */
#include <string.h>

#include "input/study/sweep.h"
#include "input/vary.h"

typedef struct {
    const void *result;
    uint32_t swept_read;
} entry;

/* The cached results of one function, called at one key path, for one shape of day and one owner. */
typedef struct gb_memo {
    struct gb_memo *next;
    gb_study_work *work;
    uint64_t shape;
    size_t owner; /* 0 for what all plants share; else one more than the view's `plant` */
    char path[GB_KEY_PATH_BYTES];
    entry *entries;     /* [case]; a result is stored at the lowest case that shares it */
    uint32_t *patterns; /* the distinct masks `swept_read` among the entries */
    size_t pattern_count, pattern_capacity;
} gb_memo;

/* A result that is cached for one replayed day only. */
typedef struct gb_day_memo {
    struct gb_day_memo *next;
    const gb_memo *of;
    entry made;
} gb_day_memo;

/* A bit of `swept_read` that no swept key uses. It marks a result that used one day's own data. */
static const uint32_t DAY_READ = UINT32_C(1) << 31;

void gb_study_note_day(const gb_study *study) {
    study->document->swept_read |= DAY_READ;
}

static gb_status find_memo(const gb_study *study, gb_study_work *work, size_t owner, gb_memo **memo,
                           gb_error *error) {
    gb_document *document = study->document;
    const uint64_t shape = study->day ? study->day->shape : 0;
    gb_memo **list = &document->memos[owner % GB_MEMO_LISTS];
    for (*memo = *list; *memo; *memo = (*memo)->next)
        if ((*memo)->work == work && (*memo)->owner == owner && (*memo)->shape == shape &&
            strcmp((*memo)->path, study->path) == 0)
            return GB_OK;
    GB_NEW(document->arena, *memo, 1, error);
    **memo = (gb_memo){.next = *list, .work = work, .shape = shape, .owner = owner};
    memcpy((*memo)->path, study->path, sizeof study->path);
    GB_NEW(document->arena, (*memo)->entries, document->sweep.case_count, error);
    *list = *memo;
    return GB_OK;
}

static const entry *recall(const gb_memo *memo, const gb_study *study) {
    for (const gb_day_memo *own = study->day ? study->day->memos[memo->owner % GB_MEMO_LISTS] : NULL; own;
         own = own->next)
        if (own->of == memo)
            return &own->made;
    for (size_t i = 0; i < memo->pattern_count; i++) {
        const size_t first = gb_sweep_first_agreeing(study->document, study->case_index, memo->patterns[i]);
        if ((study->case_index != GB_UNSWEPT || !memo->patterns[i]) && memo->entries[first].result &&
            memo->entries[first].swept_read == memo->patterns[i])
            return &memo->entries[first];
    }
    return NULL;
}

static gb_status look_up(const gb_study *study, gb_study_work *work, const entry **known, gb_error *error) {
    gb_memo *memo;
    GB_TRY(find_memo(study, work, 0, &memo, error));
    *known = recall(memo, study);
    if (*known || !gb_node_find(gb_study_root(study), "plants"))
        return GB_OK;
    GB_TRY(find_memo(study, work, study->plant + 1, &memo, error));
    *known = recall(memo, study);
    return GB_OK;
}

/* A trial of `search` or `sensitivity` may reuse a result cached for the study that it was made from,
 * unless the result depends on a varied key. The varied keys' bits lie above those of the swept keys. */
static gb_status inherit(const gb_study *study, gb_study_work *work, const entry **known, gb_error *error) {
    const gb_study origin = gb_study_origin(study);
    const entry *found;
    GB_TRY(look_up(&origin, work, &found, error));
    *known =
        found && !((found->swept_read & ~(DAY_READ | GB_PLANT_READ)) >> gb_study_sweep(&origin)->key_count)
            ? found
            : NULL;
    return GB_OK;
}

static gb_status remember(const gb_study *study, gb_study_work *work, entry made, gb_error *error) {
    gb_memo *memo;
    GB_TRY(find_memo(study, work, made.swept_read & GB_PLANT_READ ? study->plant + 1 : 0, &memo, error));
    if (study->day && (!study->day->lasting || made.swept_read & DAY_READ)) {
        gb_day_memo *own;
        GB_NEW(study->day->arena, own, 1, error);
        gb_day_memo **list = &study->day->memos[memo->owner % GB_MEMO_LISTS];
        *own = (gb_day_memo){*list, memo, made};
        *list = own;
        return GB_OK;
    }
    memo->entries[gb_sweep_first_agreeing(study->document, study->case_index, made.swept_read)] = made;
    for (size_t i = 0; i < memo->pattern_count; i++)
        if (memo->patterns[i] == made.swept_read)
            return GB_OK;
    GB_RESERVE(study->document->arena, memo->patterns, memo->pattern_capacity, memo->pattern_count + 1,
               error);
    memo->patterns[memo->pattern_count++] = made.swept_read;
    return GB_OK;
}

gb_status gb_study_once_for(const gb_study *study, gb_study_work *work, gb_study_compute *compute,
                            void *context, size_t result_bytes, const void **result, gb_error *error) {
    gb_document *document = study->document;
    const entry *known;
    GB_TRY(look_up(study, work, &known, error));
    if (!known && document->origin && study->case_index != GB_UNSWEPT)
        GB_TRY(inherit(study, work, &known, error));
    if (known) {
        document->swept_read |= known->swept_read;
        *result = known->result;
        return GB_OK;
    }
    char *fresh;
    GB_NEW(study->day ? study->day->arena : document->arena, fresh, result_bytes, error);
    const uint32_t read_outside = document->swept_read;
    document->swept_read = 0;
    const gb_status status = compute(study, context, fresh, error);
    if (study->case_index == GB_UNSWEPT)
        document->swept_read = 0;
    const entry made = {.result = fresh, .swept_read = document->swept_read};
    document->swept_read |= read_outside;
    *result = fresh;
    return status == GB_OK ? remember(study, work, made, error) : status;
}

gb_status gb_study_once(const gb_study *study, gb_study_compute *compute, void *context, size_t result_bytes,
                        const void **result, gb_error *error) {
    return gb_study_once_for(study, (gb_study_work *)compute, compute, context, result_bytes, result, error);
}

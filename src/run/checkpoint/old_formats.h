/* Reads the checkpoints of releases 0.1 and 0.2, which have formats 1 and 2. They hold structs as those
 * releases laid them out, one array after another and without names. */
#ifndef GB_RUN_CHECKPOINT_OLD_FORMATS_H
#define GB_RUN_CHECKPOINT_OLD_FORMATS_H

#include "base/work.h"
#include "run/queue.h"

typedef struct {
    uint64_t format; /* 0 for a checkpoint of named fields */
    gb_pack rest;
    struct {
        const char *layout, *rows;
    } taken[GB_MAX_NAMED_ARRAYS];
} gb_old_checkpoint;

/* How many of the rows in corrections.c its release had. */
static inline uint64_t gb_old_checkpoint_corrections(const gb_old_checkpoint *old) {
    return old->format == 1 ? 0 : 3;
}

/* Takes these arrays' rows from the file. The arrays of one call may be listed in any order, but the calls
 * must come in the file's order. */
void gb_old_checkpoint_take(gb_old_checkpoint *old, const gb_named_arrays *arrays);

/* A field's first value in the array that was taken at `index`, and the bytes from one value to the next.
 * NULL if the file lacks it. */
const char *gb_old_checkpoint_field(const gb_old_checkpoint *old, size_t index, const gb_field *field,
                                    size_t *stride);
bool gb_old_checkpoint_has(const gb_old_checkpoint *old, const char *array, const gb_field *field);

/* Every rank calls this at the end of a run. It works out what the outcomes from an old checkpoint lack. */
gb_status gb_old_outcomes_complete(gb_case_queue *queue, gb_error *error);

#endif

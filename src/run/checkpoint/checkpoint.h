/* The file from which a stopped job goes on. It holds what the job was given, what it has finished, and the
 * merged tally of the work in progress. Nothing in it depends on the number of ranks.
 *
 * It is a list of named fields, such as "outcomes.unavailability", each with its values in all rows. A reader
 * takes the fields that it knows, so a new field needs no new format. */
#ifndef GB_RUN_CHECKPOINT_CHECKPOINT_H
#define GB_RUN_CHECKPOINT_CHECKPOINT_H

#include "run/checkpoint/old_formats.h"
#include "store/folder.h"

/* For writing, it starts as `{.arena = arena}`. */
typedef struct {
    gb_arena *arena;
    const char *path;
    bool resuming; /* it has been read from a file, and the job has yet to take up its work */
    struct gb_checkpoint_field *fields;
    gb_old_checkpoint old; /* in place of those, if the file has an old format */
    gb_pack spare;         /* stands in for a field that cannot be had */
    const char *fault;     /* the name of an array whose struct has a member that its fields leave out */
} gb_checkpoint;

/* Writes the arrays, or reads into them if `resuming`. Arrays of one name follow each other, and are read in
 * the order in which they were written. A field that the file lacks becomes NaN, or 0 if it says so. */
void gb_checkpoint_arrays(gb_checkpoint *checkpoint, const gb_named_arrays *arrays);
#define GB_CHECKPOINT(checkpoint, ...) gb_checkpoint_arrays((checkpoint), &(gb_named_arrays){{__VA_ARGS__}})

/* The name of a field that reading these arrays would leave NaN; NULL if there is none. */
const char *gb_checkpoint_lacks(const gb_checkpoint *checkpoint, const gb_named_arrays *arrays);

/* A field that is no array, such as a list of strings, for its owner to write or read. */
gb_pack *gb_checkpoint_pack(gb_checkpoint *checkpoint, const char *name);

/* Adds the job's identity, and replaces the folder's file. Empties the checkpoint's arena. */
gb_status gb_checkpoint_write(gb_checkpoint *checkpoint, const gb_planner *planner, gb_folder *folder,
                              const char *name, gb_error *error);

/* Reads the folder's file, if it has one, and refuses that of another study or other input files.
 * `corrections` is how many of those in corrections.c its writer had. */
gb_status gb_checkpoint_read(const gb_planner *planner, const gb_folder *folder, const char *name,
                             gb_checkpoint *checkpoint, uint64_t *corrections, gb_error *error);

/* Refuses the file as damaged unless its values are `plausible`, and it has had all that was read. At the
 * `end`, nothing may be left of a field either. */
gb_status gb_checkpoint_check(const gb_checkpoint *checkpoint, bool plausible, bool end, gb_error *error);

#endif

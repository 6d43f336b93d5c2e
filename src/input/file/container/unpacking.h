/* What the readers of archives, workbooks and other containers share: the job at hand, and lists of the files
 * that they have unpacked. */
#ifndef GB_INPUT_FILE_CONTAINER_UNPACKING_H
#define GB_INPUT_FILE_CONTAINER_UNPACKING_H

#include "input/file/text/location.h"
#include "input/file/text/span.h"
#include "input/source.h"

typedef struct {
    size_t count, capacity;
    gb_location *items;
} gb_locations;

/* What the files of one source share while they are unpacked. */
typedef struct {
    gb_arena *arena;
    const gb_source *source;
    gb_scratch_file *scratch;
    size_t members_seen;
    double disk_bytes;   /* the size of the user's file that is being unpacked; 0 if it is unknown */
    uint64_t first_byte; /* where that file's tables start in the scratch file */
} gb_unpacking;

/* Refuses to write `bytes` more if that passes the limit for one key, or for a file of this size. */
gb_status gb_unpacking_check_room(const gb_unpacking *job, const char *path, double bytes, gb_error *error);

/* The unpacked member with this name in any letter case, or NULL. */
const gb_location *gb_member_find(const gb_location *archive, const gb_locations *members, const char *name);

#endif

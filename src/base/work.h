/* Work that ranks can share: numbered items, which add to a tally of integers. */
#ifndef GB_BASE_WORK_H
#define GB_BASE_WORK_H

#include <stdint.h>
#include <string.h>

#include "base/field.h"

typedef struct {
    uint64_t phase;     /* for work of several rounds */
    uint64_t next, end; /* the items before `next` are in the tally, or being done */
} gb_round;

/* An array, with the names under which a checkpoint stores it. One that has no rows is passed over. */
typedef struct {
    const char *name;
    const gb_field *fields; /* of every member of a row; NULL if a row is a plain number */
    void *rows;
    size_t count, row_bytes;
} gb_named_array;

#define GB_NAMED_ARRAY(name, fields, rows, count)                                                            \
    { (name), (fields), (void *)(rows), (rows) ? (count) : 0, sizeof *(rows) }
#define GB_NAMED_VALUE(name, value)                                                                          \
    { (name), NULL, &(value), 1, sizeof(value) }

/* The list ends at the first that has no name. A tally is such a list, of the arrays that items add to.
 * Tallies merge by adding their 64-bit words, in any order. */
enum { GB_MAX_NAMED_ARRAYS = 24 };
typedef struct {
    gb_named_array of[GB_MAX_NAMED_ARRAYS];
} gb_named_arrays;

/* Writes only what is not 0, since pages that were never touched take no memory. */
static inline void gb_tally_clear(gb_named_arrays tally) {
    static const char empty[512];
    for (const gb_named_array *array = tally.of; array->name; array++)
        for (size_t at = 0, end = array->count * array->row_bytes; at < end; at += sizeof empty) {
            const size_t bytes = end - at < sizeof empty ? end - at : sizeof empty;
            if (memcmp((char *)array->rows + at, empty, bytes) != 0)
                memset((char *)array->rows + at, 0, bytes);
        }
}

#endif

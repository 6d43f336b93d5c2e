/* The one description of a column of results, or of any other stored field. HDF5 and CSV files, checkpoints
 * and tables for readers are all made from lists of these. A list ends with `{0}`. */
#ifndef GB_BASE_FIELD_H
#define GB_BASE_FIELD_H

#include <stdbool.h>
#include <stddef.h>

/* After a cell's value: nothing, a question mark, or an asterisk with bold where there is bold. */
typedef enum { GB_FLAG_NONE, GB_FLAG_DOUBT, GB_FLAG_ALERT } gb_cell_flag;

typedef struct {
    const char *name;                /* in every file, so it must never change */
    const char *units, *description; /* a column of text has no units */
    size_t offset, bytes;            /* in the struct that holds it; no bytes if none does */
    bool zero_if_missing;            /* a file from before this field gives 0 for it, and not NaN */
    size_t least, most;              /* the range of a size_t; `most` is 0 for any other type */
    unsigned flags;                  /* each list gives them its own meaning */
    /* For readers. */
    const char *heading, *brief_heading; /* the second is for a narrow terminal; default: `name` */
    const char *group;                   /* a heading above neighbours of the same group */
    int decimals;                        /* GB_AS_NEEDED for up to six significant digits */
    /* The values, [row], once it is a column of a sheet. One of the first two is set. */
    const double *numbers;
    const char *const *texts;
    const double *ci95; /* shown after a plus-minus sign */
    const gb_cell_flag *marks;
} gb_field;

/* Begins the description of a struct's member. */
#define GB_MEMBER(type, member) .offset = offsetof(type, member), .bytes = sizeof(((type *)0)->member)
#define GB_FIELD(type, member) .name = #member, GB_MEMBER(type, member)

#endif

/* HDF5 files, addressed by path. A new file is built in memory and holds no timestamp, so equal contents
 * give equal bits. The library prints nothing and locks nothing. */
#ifndef GB_STORE_H5_H
#define GB_STORE_H5_H

#include <stdint.h>
#include <stdio.h>

#include "base/field.h"
#include "store/folder.h"

typedef struct gb_h5 gb_h5;

enum { GB_H5_MAX_RANK = 6 };

/* Items are double, float, int64_t and `const char *` (UTF-8). */
typedef enum { GB_H5_DOUBLE, GB_H5_FLOAT, GB_H5_INTEGER, GB_H5_TEXT } gb_h5_type;

typedef struct {
    gb_h5_type type;
    size_t rank; /* 0 for a scalar */
    size_t shape[GB_H5_MAX_RANK];
    const void *values;
    /* The rest is optional, and only for writing. */
    const char *units, *description;
    /* Names of one-dimensional arrays, written earlier to the same group, that label the axes. An array
     * that names itself is such a label. xarray wants every axis of a group labelled. */
    const char *axes[GB_H5_MAX_RANK];
    bool compress;
} gb_h5_array;

typedef struct {
    char text[256];
} gb_h5_path;

static inline gb_h5_path gb_h5_path_in(const char *group, const char *name) {
    gb_h5_path path;
    (void)snprintf(path.text, sizeof path.text, "%s/%s", group, name);
    return path;
}

/* Writing. Groups are made as needed. A fault is remembered, and reported when the file is finished. */

gb_status gb_h5_create(gb_arena *arena, gb_h5 **file, gb_error *error);

void gb_h5_put(gb_h5 *file, const char *path, const gb_h5_array *array);
/* A vector, or a matrix if it has `columns`, under the field's name and with its units and description. */
typedef struct {
    const char *name; /* of its labels; may be NULL */
    size_t length;
} gb_h5_axis;
void gb_h5_put_field(gb_h5 *file, const char *group, gb_field field, gb_h5_type type, const void *values,
                     gb_h5_axis rows, const gb_h5_axis *columns);
/* An attribute of the file, which also takes the place of "currency" in the units that are written after it.
 */
void gb_h5_set_currency(gb_h5 *file, const char *currency);
void gb_h5_put_number(gb_h5 *file, const char *path, double value, const char *units);
void gb_h5_put_text(gb_h5 *file, const char *path, const char *text);

/* Attributes of the group or dataset at `path`; "/" is the root. */
void gb_h5_set_integer(gb_h5 *file, const char *path, const char *name, int64_t value);
void gb_h5_set_text(gb_h5 *file, const char *path, const char *name, const char *text);

/* Marks the file as failed, for a caller that ran out of memory while preparing `path`. */
void gb_h5_fail(gb_h5 *file, const char *path);

/* Both close the file. The image lives in the file's arena. */
gb_status gb_h5_finish(gb_h5 *file, const void **image, size_t *length, gb_error *error);
gb_status gb_h5_stage(gb_h5 *file, gb_folder *folder, const char *name, gb_error *error);

/* Reading. Values live in the arena. Whatever is missing, misshapen or damaged is refused by name. */

gb_status gb_h5_open(gb_arena *arena, const char *path, gb_h5 **file, gb_error *error);

bool gb_h5_has(gb_h5 *file, const char *path);
/* The caller sets `type` and `rank`, and each extent that it insists on (0 takes any). */
gb_status gb_h5_get(gb_h5 *file, const char *path, gb_h5_array *array, gb_error *error);
/* A matrix, or a vector if `columns` is 0. `*rows` is 0 if any number will do, and is then set. */
gb_status gb_h5_get_numbers(gb_h5 *file, const char *path, size_t *rows, size_t columns,
                            const double **numbers, gb_error *error);
gb_status gb_h5_get_texts(gb_h5 *file, const char *path, size_t *rows, size_t columns,
                          const char *const **texts, gb_error *error);
gb_status gb_h5_get_number(gb_h5 *file, const char *path, double *value, gb_error *error);
gb_status gb_h5_get_text(gb_h5 *file, const char *path, const char **text, gb_error *error);

/* Reads integer attributes too. */
gb_status gb_h5_attribute_number(gb_h5 *file, const char *path, const char *name, double *value,
                                 gb_error *error);
gb_status gb_h5_attribute_text(gb_h5 *file, const char *path, const char *name, const char **text,
                               gb_error *error);

/* Refuses the file as damaged, in the words "... `what` `fault` ...". */
gb_status gb_h5_refuse(const gb_h5 *file, const char *what, const char *fault, gb_error *error);

/* Root attributes: `kind` ("run", "backtest", ...), `format_version`, and the program's version and
 * commit. The check refuses another kind, or a format later than `newest_version`. */
void gb_h5_stamp(gb_h5 *file, const char *kind, int format_version);
gb_status gb_h5_check_stamp(gb_h5 *file, const char *kind, int newest_version, gb_error *error);

/* For a file of either sort, before its arena is freed. Takes NULL, and a file that is closed already. */
void gb_h5_close(gb_h5 *file);

#endif

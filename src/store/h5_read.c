#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/h5_file.h"
#include "store/seal.h"

/* Deflate shrinks data at most about a thousandfold, so a dataset that claims more is damaged. */
static const double most_items_per_file_byte = 1100;

gb_status gb_h5_open(gb_arena *arena, const char *path, gb_h5 **file, gb_error *error) {
    struct stat facts;
    *file = NULL;
    if (stat(path, &facts) != 0 || access(path, R_OK) != 0)
        return GB_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(facts.st_mode))
        return GB_REFUSE(error, "%s is not a file; name an HDF5 file that gustbid wrote", path);
    if (gb_seal_is_broken(path))
        return gb_h5_refuse(&(gb_h5){.path = path}, "its checksum", "does not match", error);
    GB_TRY(gb_h5_new(arena, file, error));
    (*file)->path = path;
    const hid_t settings = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    (void)H5Pset_file_locking(settings, false, true);
#else
    (void)setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
    (*file)->id = H5Fopen(path, H5F_ACC_RDONLY, settings);
    gb_h5_release(settings);
    if ((*file)->id >= 0)
        return GB_OK;
    gb_h5_close(*file);
    return GB_REFUSE(error, "%s is not an HDF5 file, or is cut short or damaged; copy or make it again",
                     path);
}

gb_status gb_h5_refuse(const gb_h5 *file, const char *what, const char *fault, gb_error *error) {
    return GB_REFUSE(error, "%s is damaged: %s %s; copy or make the file again", file->path, what, fault);
}

/* Moves strings that the library has allocated into the arena. */
static gb_status adopt_texts(gb_h5 *file, char **texts, size_t count, gb_error *error) {
    bool fits = true;
    for (size_t i = 0; i < count; i++) {
        const size_t length = texts[i] ? strlen(texts[i]) : 0;
        char *copy = gb_arena_alloc(file->arena, length + 1, 1);
        if (copy && length)
            memcpy(copy, texts[i], length + 1);
        fits = fits && copy;
        (void)H5free_memory(texts[i]);
        texts[i] = copy;
    }
    return fits ? GB_OK : GB_OUT_OF_MEMORY(error);
}

static bool take_shape(const gb_h5 *file, hid_t dataset, gb_h5_array *array, size_t *count) {
    hsize_t shape[H5S_MAX_RANK];
    hsize_t file_bytes = 0;
    const hid_t space = H5Dget_space(dataset);
    bool fits = H5Sget_simple_extent_dims(space, shape, NULL) == (int)array->rank &&
                H5Fget_filesize(file->id, &file_bytes) >= 0;
    gb_h5_release(space);
    double items = 1;
    for (size_t axis = 0; fits && axis < array->rank; axis++) {
        fits = !array->shape[axis] || array->shape[axis] == shape[axis];
        array->shape[axis] = shape[axis];
        items *= (double)shape[axis];
    }
    if (!fits || items > most_items_per_file_byte * (double)file_bytes)
        return false;
    *count = (size_t)items;
    return true;
}

static gb_status read_dataset(gb_h5 *file, hid_t dataset, const char *path, gb_h5_array *array,
                              gb_error *error) {
    size_t count = 0;
    if (!take_shape(file, dataset, array, &count))
        return gb_h5_refuse(file, path, "has the wrong shape", error);
    const hid_t type = gb_h5_item_type(file, array->type);
    void *values = gb_arena_alloc(file->arena, count, H5Tget_size(type));
    if (!values)
        return GB_OUT_OF_MEMORY(error);
    array->values = values;
    if (count && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0)
        return gb_h5_refuse(file, path, "cannot be read", error);
    return array->type == GB_H5_TEXT ? adopt_texts(file, values, count, error) : GB_OK;
}

gb_status gb_h5_get(gb_h5 *file, const char *path, gb_h5_array *array, gb_error *error) {
    const hid_t dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
    if (dataset < 0)
        return gb_h5_refuse(file, path, "is missing or unreadable", error);
    const gb_status status = read_dataset(file, dataset, path, array, error);
    gb_h5_release(dataset);
    return status;
}

static gb_status get_rows(gb_h5 *file, const char *path, gb_h5_type type, size_t *rows, size_t columns,
                          void *pointer, gb_error *error) {
    gb_h5_array array = {type, columns ? 2 : 1, .shape = {*rows, columns}};
    GB_TRY(gb_h5_get(file, path, &array, error));
    memcpy(pointer, (const void *)&array.values, sizeof array.values);
    *rows = array.shape[0];
    return *rows ? GB_OK : gb_h5_refuse(file, path, "is empty", error);
}

gb_status gb_h5_get_numbers(gb_h5 *file, const char *path, size_t *rows, size_t columns,
                            const double **numbers, gb_error *error) {
    return get_rows(file, path, GB_H5_DOUBLE, rows, columns, (void *)numbers, error);
}

gb_status gb_h5_get_texts(gb_h5 *file, const char *path, size_t *rows, size_t columns,
                          const char *const **texts, gb_error *error) {
    return get_rows(file, path, GB_H5_TEXT, rows, columns, (void *)texts, error);
}

gb_status gb_h5_get_number(gb_h5 *file, const char *path, double *value, gb_error *error) {
    gb_h5_array array = {.type = GB_H5_DOUBLE};
    GB_TRY(gb_h5_get(file, path, &array, error));
    *value = *(const double *)array.values;
    return GB_OK;
}

gb_status gb_h5_get_text(gb_h5 *file, const char *path, const char **text, gb_error *error) {
    gb_h5_array array = {.type = GB_H5_TEXT};
    GB_TRY(gb_h5_get(file, path, &array, error));
    *text = *(const char *const *)array.values;
    return GB_OK;
}

static gb_status read_attribute(gb_h5 *file, const char *path, const char *name, gb_h5_type type, void *value,
                                gb_error *error) {
    const hid_t attribute = H5Aopen_by_name(file->id, path, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const bool done = H5Sget_simple_extent_npoints(space) == 1 &&
                      H5Aread(attribute, gb_h5_item_type(file, type), value) >= 0;
    gb_h5_release(space);
    gb_h5_release(attribute);
    return done ? GB_OK : gb_h5_refuse(file, name, "is missing from the attributes", error);
}

gb_status gb_h5_attribute_number(gb_h5 *file, const char *path, const char *name, double *value,
                                 gb_error *error) {
    return read_attribute(file, path, name, GB_H5_DOUBLE, value, error);
}

gb_status gb_h5_attribute_text(gb_h5 *file, const char *path, const char *name, const char **text,
                               gb_error *error) {
    char *value = NULL;
    GB_TRY(read_attribute(file, path, name, GB_H5_TEXT, (void *)&value, error));
    GB_TRY(adopt_texts(file, &value, 1, error));
    *text = value;
    return GB_OK;
}

gb_status gb_h5_check_stamp(gb_h5 *file, const char *kind, int newest_version, gb_error *error) {
    const char *found = NULL;
    double version = NAN;
    if (gb_h5_attribute_text(file, "/", "kind", &found, error) != GB_OK ||
        gb_h5_attribute_number(file, "/", "format_version", &version, error) != GB_OK || !(version >= 1))
        return GB_REFUSE(error, "%s was not written by gustbid, or is damaged", file->path);
    if (strcmp(found, kind) != 0)
        return GB_REFUSE(error, "%s is a '%.40s' file, where a '%s' file is needed", file->path, found, kind);
    if (version > newest_version)
        return GB_REFUSE(error,
                         "%s has format version %g, and this gustbid reads up to %d; use a later release",
                         file->path, version, newest_version);
    return GB_OK;
}

#include <stdio.h>
#include <string.h>

#include "base/numbers.h"
#include "base/utf8.h"
#include "base/version.h"
#include "store/h5_chunks.h"
#include "store/seal.h"

enum {
    IMAGE_STEP_BYTES = 1 << 19,
    /* Up to this size a dataset lies in its header, under the header's checksum. */
    COMPACT_BYTES = 1 << 15,
    CHUNK_BYTES = 1 << 19
};

/* The library keeps the image in the arena, so it outlives the file. H5Fget_file_image would be simpler,
 * but in HDF5 1.10 it returns a superblock with a wrong checksum. */
static void *resize_image(void *image, size_t size, H5FD_file_image_op_t reason, void *context) {
    (void)reason;
    gb_h5 *file = context;
    if (size > file->image_capacity) {
        const size_t capacity = size + size / 2;
        image = gb_arena_resize(file->arena, file->image, capacity, 1);
        if (!image)
            return NULL;
        file->image = image;
        file->image_capacity = capacity;
    }
    return file->image;
}

void gb_h5_fail(gb_h5 *file, const char *path) {
    if (!file->failed)
        gb_error_set(&file->fault, "cannot store %s in an HDF5 file; memory may have run out", path);
    file->failed = true;
}

static void check(gb_h5 *file, bool done, const char *path) {
    if (!done)
        gb_h5_fail(file, path);
}

/* Without timestamps; readers list attributes in the order written. */
static hid_t creation_settings(hid_t class_id) {
    const hid_t settings = H5Pcreate(class_id);
    (void)H5Pset_obj_track_times(settings, false);
    (void)H5Pset_attr_creation_order(settings, H5P_CRT_ORDER_TRACKED);
    return settings;
}

static hid_t group_settings(hid_t class_id) {
    const hid_t settings = creation_settings(class_id);
    (void)H5Pset_link_creation_order(settings, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    return settings;
}

gb_status gb_h5_create(gb_arena *arena, gb_h5 **file, gb_error *error) {
    GB_TRY(gb_h5_new(arena, file, error));
    H5FD_file_image_callbacks_t callbacks = gb_h5_borrowed_image(*file);
    callbacks.image_realloc = resize_image;
    /* The library tells open files apart by name, and first looks for that name on disk. */
    char name[64];
    (void)snprintf(name, sizeof name, "/dev/null/%p", (void *)*file);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    const hid_t creation = group_settings(H5P_FILE_CREATE);
    /* The 1.8 format has checksums on its metadata, and every reader in use opens it. */
    if (H5Pset_fapl_core(access, IMAGE_STEP_BYTES, false) >= 0 &&
        H5Pset_file_image_callbacks(access, &callbacks) >= 0 &&
        H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0)
        (*file)->id = H5Fcreate(name, H5F_ACC_TRUNC, creation, access);
    gb_h5_release(access);
    gb_h5_release(creation);
    return (*file)->id >= 0 ? GB_OK : GB_FAIL(error, "cannot create an HDF5 file in memory");
}

/* Makes the group named by the first `length` bytes of `path`, and those above it. */
static void make_groups(gb_h5 *file, const char *path, size_t length) {
    for (size_t end = 2; end <= length; end++) {
        if (end < length && path[end] != '/')
            continue;
        char group[256];
        (void)snprintf(group, sizeof group, "%.*s", (int)end, path);
        if (H5Lexists(file->id, group, H5P_DEFAULT) > 0)
            continue;
        const hid_t settings = group_settings(H5P_GROUP_CREATE);
        const hid_t id = H5Gcreate2(file->id, group, H5P_DEFAULT, settings, H5P_DEFAULT);
        check(file, id >= 0, group);
        gb_h5_release(id);
        gb_h5_release(settings);
    }
}

static bool write_attribute(hid_t object, const char *name, hid_t type, const void *value) {
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool done = H5Awrite(attribute, type, value) >= 0;
    gb_h5_release(attribute);
    gb_h5_release(space);
    return done;
}

static void set_attribute(gb_h5 *file, const char *path, const char *name, gb_h5_type type,
                          const void *value) {
    make_groups(file, path, strlen(path));
    const hid_t object = H5Oopen(file->id, path, H5P_DEFAULT);
    check(file, write_attribute(object, name, gb_h5_item_type(file, type), value), name);
    gb_h5_release(object);
}

void gb_h5_set_integer(gb_h5 *file, const char *path, const char *name, int64_t value) {
    set_attribute(file, path, name, GB_H5_INTEGER, &value);
}

void gb_h5_set_text(gb_h5 *file, const char *path, const char *name, const char *text) {
    const char *valid = gb_utf8_repair(file->arena, text);
    set_attribute(file, path, name, GB_H5_TEXT, (const void *)&valid);
}

static size_t item_count(const gb_h5_array *array) {
    size_t count = 1;
    for (size_t axis = 0; axis < array->rank; axis++)
        count *= array->shape[axis];
    return count;
}

/* Every number is stored under a checksum: the header's, or its chunk's. */
static hid_t dataset_settings(const gb_h5_array *array, size_t item_bytes, hsize_t *chunk) {
    const hid_t settings = creation_settings(H5P_DATASET_CREATE);
    const size_t bytes = item_count(array) * item_bytes;
    if (bytes == 0 || array->type == GB_H5_TEXT)
        return settings;
    if (array->rank == 0 || (bytes <= COMPACT_BYTES && !array->compress)) {
        (void)H5Pset_layout(settings, H5D_COMPACT);
        return settings;
    }
    size_t room = CHUNK_BYTES / item_bytes;
    for (size_t axis = array->rank; axis-- > 0;) {
        const size_t extent = array->shape[axis];
        chunk[axis] = gb_pieces(extent, gb_pieces(extent, room));
        room /= chunk[axis];
    }
    (void)H5Pset_chunk(settings, (int)array->rank, chunk);
    if (array->compress && H5Zfilter_avail(H5Z_FILTER_DEFLATE) > 0)
        (void)H5Pset_deflate(settings, GB_H5_DEFLATE_LEVEL);
    (void)H5Pset_fletcher32(settings);
    return settings;
}

static const void *valid_values(gb_h5 *file, const gb_h5_array *array) {
    if (array->type != GB_H5_TEXT)
        return array->values;
    const size_t count = item_count(array);
    const char *const *texts = array->values;
    const char **valid = gb_arena_alloc(file->arena, count, sizeof *valid);
    for (size_t i = 0; valid && i < count; i++)
        valid[i] = gb_utf8_repair(file->arena, texts[i] ? texts[i] : "");
    return (const void *)valid;
}

/* HDF5 would clear a megabyte for each dataset of text that it converts. */
static bool write_values(hid_t dataset, hid_t type, const void *values) {
    enum { CONVERSION_BYTES = 1 << 14 };
    const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
    const bool written = H5Pset_buffer(transfer, CONVERSION_BYTES, NULL, NULL) >= 0 &&
                         H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, transfer, values) >= 0;
    gb_h5_release(transfer);
    return written;
}

/* `group_length` bytes of `path` name the dataset's group, with its last slash. */
static bool label_axes(gb_h5 *file, hid_t dataset, const char *path, size_t group_length,
                       const gb_h5_array *array) {
    bool done = true;
    for (size_t axis = 0; done && axis < array->rank; axis++) {
        const char *name = array->axes[axis];
        if (!name)
            continue;
        if (strcmp(name, path + group_length) == 0)
            return H5DSset_scale(dataset, name) >= 0;
        char scale_path[256];
        (void)snprintf(scale_path, sizeof scale_path, "%.*s%s", (int)group_length, path, name);
        const hid_t scale = H5Dopen2(file->id, scale_path, H5P_DEFAULT);
        done = H5DSattach_scale(dataset, scale, (unsigned)axis) >= 0;
        gb_h5_release(scale);
    }
    return done;
}

static bool describe(gb_h5 *file, hid_t dataset, const char *name, const char *text) {
    return !text || write_attribute(dataset, name, file->text_type, (const void *)&text);
}

void gb_h5_put(gb_h5 *file, const char *path, const gb_h5_array *array) {
    if (file->failed)
        return;
    const char *slash = strrchr(path, '/');
    const size_t group_length = slash ? (size_t)(slash - path) + 1 : 0;
    make_groups(file, path, slash ? group_length - 1 : 0);
    hsize_t shape[GB_H5_MAX_RANK] = {0};
    for (size_t axis = 0; axis < array->rank; axis++)
        shape[axis] = array->shape[axis];
    const hid_t type = gb_h5_item_type(file, array->type);
    const hid_t space = H5Screate_simple((int)array->rank, shape, NULL);
    hsize_t chunk[GB_H5_MAX_RANK] = {0};
    const hid_t settings = dataset_settings(array, H5Tget_size(type), chunk);
    const bool deflated = H5Pget_nfilters(settings) > 1;
    const hid_t dataset = H5Dcreate2(file->id, path, type, space, H5P_DEFAULT, settings, H5P_DEFAULT);
    const bool written =
        dataset >= 0 &&
        (item_count(array) == 0 || (deflated ? gb_h5_write_chunks(dataset, array, chunk, H5Tget_size(type))
                                             : write_values(dataset, type, valid_values(file, array))));
    check(file,
          written &&
              describe(file, dataset, "units",
                       gb_string_in_currency(file->arena, array->units, file->currency)) &&
              describe(file, dataset, "long_name", array->description) &&
              label_axes(file, dataset, path, group_length, array),
          path);
    check(file, dataset >= 0 && H5Dclose(dataset) >= 0, path);
    gb_h5_release(settings);
    gb_h5_release(space);
}

void gb_h5_put_field(gb_h5 *file, const char *group, gb_field field, gb_h5_type type, const void *values,
                     gb_h5_axis rows, const gb_h5_axis *columns) {
    const gb_h5_axis second = columns ? *columns : (gb_h5_axis){0};
    gb_h5_array array = {type, columns ? 2 : 1, {rows.length, second.length}, .values = values};
    array.units = field.units;
    array.description = field.description;
    array.axes[0] = rows.name;
    array.axes[1] = second.name;
    gb_h5_put(file, gb_h5_path_in(group, field.name).text, &array);
}

void gb_h5_set_currency(gb_h5 *file, const char *currency) {
    file->currency = currency;
    gb_h5_set_text(file, "/", "currency", currency);
}

void gb_h5_put_number(gb_h5 *file, const char *path, double value, const char *units) {
    gb_h5_put(file, path, &(gb_h5_array){.type = GB_H5_DOUBLE, .values = &value, .units = units});
}

void gb_h5_put_text(gb_h5 *file, const char *path, const char *text) {
    gb_h5_put(file, path, &(gb_h5_array){.type = GB_H5_TEXT, .values = (const void *)&text});
}

void gb_h5_stamp(gb_h5 *file, const char *kind, int format_version) {
    gb_h5_set_text(file, "/", "kind", kind);
    gb_h5_set_integer(file, "/", "format_version", format_version);
    gb_h5_set_text(file, "/", "version", gb_version());
    gb_h5_set_text(file, "/", "commit", gb_commit());
}

gb_status gb_h5_finish(gb_h5 *file, const void **image, size_t *length, gb_error *error) {
    const ssize_t size = H5Fflush(file->id, H5F_SCOPE_LOCAL) < 0 ? -1 : H5Fget_file_image(file->id, NULL, 0);
    check(file, size > 0 && H5Fclose(file->id) >= 0, "the last part");
    if (size > 0)
        file->id = H5I_INVALID_HID;
    gb_h5_close(file);
    if (file->failed)
        return GB_FAIL(error, "%s", file->fault.message);
    if (!resize_image(NULL, (size_t)size + GB_SEAL_BYTES, H5FD_FILE_IMAGE_OP_NO_OP, file))
        return GB_OUT_OF_MEMORY(error);
    gb_seal_append(file->image, (size_t)size);
    *image = file->image;
    *length = (size_t)size + GB_SEAL_BYTES;
    return GB_OK;
}

gb_status gb_h5_stage(gb_h5 *file, gb_folder *folder, const char *name, gb_error *error) {
    const void *image = NULL;
    size_t length = 0;
    GB_TRY(gb_h5_finish(file, &image, &length, error));
    return gb_folder_stage(folder, name, image, length, error);
}

#include "store/h5_file.h"

gb_status gb_h5_new(gb_arena *arena, gb_h5 **file, gb_error *error) {
    GB_NEW(arena, *file, 1, error);
    (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t text_type = H5Tcopy(H5T_C_S1);
    **file = (gb_h5){.arena = arena, .id = H5I_INVALID_HID, .text_type = text_type};
    if (H5Tset_size(text_type, H5T_VARIABLE) < 0 || H5Tset_cset(text_type, H5T_CSET_UTF8) < 0)
        return GB_FAIL(error, "the HDF5 library does not start");
    return GB_OK;
}

hid_t gb_h5_item_type(const gb_h5 *file, gb_h5_type type) {
    switch (type) {
    case GB_H5_DOUBLE:
        return H5T_NATIVE_DOUBLE;
    case GB_H5_FLOAT:
        return H5T_NATIVE_FLOAT;
    case GB_H5_INTEGER:
        return H5T_NATIVE_INT64;
    default:
        return file->text_type;
    }
}

void gb_h5_release(hid_t id) {
    if (id >= 0)
        (void)H5Idec_ref(id);
}

static herr_t free_nothing(void *memory, H5FD_file_image_op_t step, void *context) {
    (void)memory, (void)step, (void)context;
    return 0;
}

static void *share(void *context) {
    return context;
}

static herr_t keep(void *context) {
    (void)context;
    return 0;
}

H5FD_file_image_callbacks_t gb_h5_borrowed_image(void *context) {
    return (H5FD_file_image_callbacks_t){
        .image_free = free_nothing, .udata_copy = share, .udata_free = keep, .udata = context};
}

bool gb_h5_has(gb_h5 *file, const char *path) {
    return H5LTpath_valid(file->id, path, true) > 0;
}

void gb_h5_close(gb_h5 *file) {
    if (!file)
        return;
    gb_h5_release(file->id);
    gb_h5_release(file->text_type);
    file->id = file->text_type = H5I_INVALID_HID;
}

#include "store/h5_outside.h"

#include "store/h5_file.h"

/* Asking how a dataset is stored opens none of its sources. Asking for its shape would. */
static herr_t look_at_storage(hid_t dataset, const char **found) {
    const hid_t storage = H5Dget_create_plist(dataset);
    if (storage < 0)
        return -1;
    if (H5Pget_layout(storage) == H5D_VIRTUAL)
        *found = "a virtual dataset";
    else if (H5Pget_external_count(storage) != 0)
        *found = "external storage";
    return H5Pclose(storage);
}

/* A soft link names a path within the file, whose own links are all visited. */
static herr_t look_at_link(hid_t root, const char *name, const H5L_info_t *link, void *context) {
    const char **found = context;
    if (link->type != H5L_TYPE_HARD) {
        *found = link->type == H5L_TYPE_SOFT ? NULL : "an external link";
        return *found != NULL;
    }
    const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
    if (object < 0)
        return -1;
    const herr_t result = H5Iget_type(object) == H5I_DATASET ? look_at_storage(object, found) : 0;
    (void)H5Oclose(object);
    return result < 0 ? result : *found != NULL;
}

/* With these two the library reads the bytes where they lie, and does not copy them. */
static void *give_bytes(size_t size, H5FD_file_image_op_t step, void *bytes) {
    (void)size, (void)step;
    return bytes;
}

static void *copy_nothing(void *to, const void *from, size_t size, H5FD_file_image_op_t step, void *bytes) {
    (void)from, (void)size, (void)step, (void)bytes;
    return to;
}

static hid_t open_in_place(void *bytes, size_t size) {
    H5FD_file_image_callbacks_t in_place = gb_h5_borrowed_image(bytes);
    in_place.image_malloc = give_bytes;
    in_place.image_memcpy = copy_nothing;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    hid_t file = H5I_INVALID_HID;
    if (H5Pset_fapl_core(access, 1, false) >= 0 && H5Pset_file_image_callbacks(access, &in_place) >= 0 &&
        H5Pset_file_image(access, bytes, size) >= 0)
        file = H5Fopen("/dev/null/image", H5F_ACC_RDONLY, access); /* the name must be that of no file */
    (void)H5Pclose(access);
    return file;
}

bool gb_h5_find_outside(void *bytes, size_t size, const char **found) {
    *found = NULL;
    (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = open_in_place(bytes, size);
    if (file < 0)
        return false;
    const herr_t result = H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, look_at_link, (void *)found);
    (void)H5Fclose(file);
    return result >= 0;
}

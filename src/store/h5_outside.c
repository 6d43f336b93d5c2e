#include "store/h5_outside.h"

#include <hdf5.h>
#include <hdf5_hl.h>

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

bool gb_h5_find_outside(void *bytes, size_t size, const char **found) {
    *found = NULL;
    (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file =
        H5LTopen_file_image(bytes, size, H5LT_FILE_IMAGE_DONT_COPY | H5LT_FILE_IMAGE_DONT_RELEASE);
    if (file < 0)
        return false;
    const herr_t result = H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, look_at_link, (void *)found);
    (void)H5Fclose(file);
    return result >= 0;
}

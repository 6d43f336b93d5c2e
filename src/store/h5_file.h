/* What the writing and the reading half of store/h5.h share. */
#ifndef GB_STORE_H5_FILE_H
#define GB_STORE_H5_FILE_H

#include <hdf5.h>
#include <hdf5_hl.h>

#include "store/h5.h"

struct gb_h5 {
    gb_arena *arena;
    hid_t id; /* negative once closed */
    hid_t text_type;
    const char *path; /* reading */
    void *image;      /* writing: the file's bytes, in the arena */
    size_t image_capacity;
    const char *currency; /* writing; may be NULL */
    bool failed;          /* writing: `fault` has the first message */
    gb_error fault;
};

/* A handle with no file yet. */
gb_status gb_h5_new(gb_arena *arena, gb_h5 **file, gb_error *error);
hid_t gb_h5_item_type(const gb_h5 *file, gb_h5_type type);
/* Callbacks for a file in memory that we own: the library frees neither its image nor `context`. */
H5FD_file_image_callbacks_t gb_h5_borrowed_image(void *context);
/* Closes an identifier of any sort, unless it is invalid. */
void gb_h5_release(hid_t id);

#endif

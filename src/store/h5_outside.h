/* Finds the parts of an HDF5 file that point to other files. The library follows them unasked, so a file from
 * elsewhere could make it read any local file, or wait for ever on a pipe. */
#ifndef GB_STORE_H5_OUTSIDE_H
#define GB_STORE_H5_OUTSIDE_H

#include <stdbool.h>
#include <stddef.h>

/* False if the bytes are damaged. `*found` is NULL, or the first such part in words: "an external link". */
bool gb_h5_find_outside(void *bytes, size_t size, const char **found);

#endif

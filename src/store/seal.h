/* A checksum of a whole HDF5 file, kept after its end, where the library ignores it.
 *
 * HDF5 has no checksum on strings, and one wrong byte among them can crash or hang it. A tool that edits or
 * repacks the file drops the seal, so such a file still opens. */
#ifndef GB_STORE_SEAL_H
#define GB_STORE_SEAL_H

#include <stdbool.h>
#include <stddef.h>

enum { GB_SEAL_BYTES = 24 };

/* Writes the seal after the `length` bytes of the image. */
void gb_seal_append(void *image, size_t length);

/* False for a file that has no seal. */
bool gb_seal_is_broken(const char *path);

#endif

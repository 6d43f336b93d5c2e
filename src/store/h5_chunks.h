/* Compresses a dataset's chunks as errands, since that is most of the time that a large file takes. */
#ifndef GB_STORE_H5_CHUNKS_H
#define GB_STORE_H5_CHUNKS_H

#include "store/h5_file.h"

/* Does what H5Dwrite would for a dataset with the filters deflate, at this level, and fletcher32. Each chunk
 * must lie in one piece in the array. */
enum { GB_H5_DEFLATE_LEVEL = 1 };
bool gb_h5_write_chunks(hid_t dataset, const gb_h5_array *array, const hsize_t *chunk, size_t item_bytes);

#endif

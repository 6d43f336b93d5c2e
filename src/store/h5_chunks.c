#include "store/h5_chunks.h"

#include <string.h>
#include <zlib.h>

#include "base/errands.h"
#include "base/numbers.h"

#if !H5_VERSION_GE(1, 10, 3)
#define H5Dwrite_chunk H5DOwrite_chunk
#endif

typedef struct {
    hid_t dataset;
    const gb_h5_array *array;
    const hsize_t *chunk;
    size_t item_bytes;
} chunked;

static void find_corner(const chunked *whole, size_t index, hsize_t *corner) {
    for (size_t axis = whole->array->rank; axis-- > 0;) {
        const size_t along = gb_pieces(whole->array->shape[axis], whole->chunk[axis]);
        corner[axis] = index % along * whole->chunk[axis];
        index /= along;
    }
}

/* A chunk at the array's edge is stored whole too, with zeros after its values. */
static bool pose(void *context, size_t index, gb_pack *question) {
    const chunked *whole = context;
    hsize_t corner[GB_H5_MAX_RANK] = {0};
    find_corner(whole, index, corner);
    size_t first = 0;
    size_t bytes = whole->item_bytes;
    size_t filled_bytes = whole->item_bytes;
    for (size_t axis = 0; axis < whole->array->rank; axis++) {
        first = first * whole->array->shape[axis] + corner[axis];
        bytes *= whole->chunk[axis];
        filled_bytes *= gb_size_min(whole->chunk[axis], whole->array->shape[axis] - corner[axis]);
    }
    GB_PACK(question, bytes);
    gb_text_append(&question->written, (const char *)whole->array->values + first * whole->item_bytes,
                   filled_bytes);
    return true;
}

/* Fletcher's sums over big-endian 16-bit words, modulo 65535. HDF5 gives 0 only where the sum itself is 0. */
static uint32_t fletcher32(const unsigned char *bytes, size_t length) {
    uint64_t sum = 0;
    uint64_t sum_of_sums = 0;
    for (size_t at = 0; at < length; at += 2) {
        sum += (uint64_t)bytes[at] << 8 | (at + 1 < length ? bytes[at + 1] : 0);
        sum_of_sums += sum;
    }
    return sum ? (uint32_t)(((sum_of_sums - 1) % 65535 + 1) << 16 | ((sum - 1) % 65535 + 1)) : 0;
}

static gb_status deflate_chunk(gb_arena *arena, gb_pack *question, gb_pack *answer, gb_error *error) {
    size_t bytes = 0;
    GB_PACK(question, bytes);
    uLongf length = compressBound(bytes);
    unsigned char *values;
    unsigned char *stored;
    GB_NEW(arena, values, bytes, error);
    GB_NEW(arena, stored, length + sizeof(uint32_t), error);
    memcpy(values, question->unread, question->unread_bytes);
    if (compress2(stored, &length, values, bytes, GB_H5_DEFLATE_LEVEL) != Z_OK)
        return GB_OUT_OF_MEMORY(error);
    const uint32_t checksum = fletcher32(stored, length);
    for (size_t i = 0; i < sizeof checksum; i++)
        stored[length++] = (unsigned char)(checksum >> 8 * i);
    gb_text_append(&answer->written, (const char *)stored, length);
    return GB_OK;
}

static gb_status take(void *context, size_t index, gb_pack *answer, gb_error *error) {
    const chunked *whole = context;
    hsize_t corner[GB_H5_MAX_RANK] = {0};
    find_corner(whole, index, corner);
    return H5Dwrite_chunk(whole->dataset, H5P_DEFAULT, 0, corner, answer->unread_bytes, answer->unread) < 0
               ? GB_OUT_OF_MEMORY(error)
               : GB_OK;
}

bool gb_h5_write_chunks(hid_t dataset, const gb_h5_array *array, const hsize_t *chunk, size_t item_bytes) {
    chunked whole = {dataset, array, chunk, item_bytes};
    gb_errands errands = {&whole, 1, pose, deflate_chunk, take, NULL};
    for (size_t axis = 0; axis < array->rank; axis++)
        errands.count *= gb_pieces(array->shape[axis], chunk[axis]);
    return gb_errands_run(&errands, &(gb_error){""}) == GB_OK;
}

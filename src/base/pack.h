/* Turns data into bytes and back. One description of the data serves both directions, so they agree. */
#ifndef GB_BASE_PACK_H
#define GB_BASE_PACK_H

#include <stdint.h>

#include "base/text.h"

/* For writing, `{.written = {.arena = arena}}`; for reading, `{.unread = bytes, .unread_bytes = length}`. */
typedef struct {
    gb_text written;
    char *unread;
    size_t unread_bytes;
    bool ran_out; /* of bytes to read */
} gb_pack;

/* For reading what was written to a text. */
static inline gb_pack gb_pack_of(const gb_text *text) {
    return (gb_pack){.unread = (char *)gb_text_string(text), .unread_bytes = text->length};
}

/* Writes `data`, or reads into it. */
void gb_pack_bytes(gb_pack *pack, void *data, size_t bytes);
#define GB_PACK(pack, value) gb_pack_bytes((pack), &(value), sizeof(value))

/* For reading: passes over an array, and returns where it lies; NULL if the bytes run out. */
void *gb_pack_take(gb_pack *pack, size_t count, size_t item_bytes);

/* Writes an array, which may be NULL, and returns it; or returns the array that lies in the bytes. */
void *gb_pack_array(gb_pack *pack, const void *items, size_t count, size_t item_bytes);
#define GB_PACK_ARRAY(pack, pointer, count)                                                                  \
    ((pointer) = gb_pack_array((pack), (pointer), (count), sizeof *(pointer)))

/* The same, giving the array to a caller that goes on to pack what its items point to. */
#define GB_PACK_NESTED(pack, pointer, count) (void *)GB_PACK_ARRAY(pack, pointer, count)

/* The same for a string, which reads as "" once the bytes have run out. */
const char *gb_pack_string(gb_pack *pack, const char *string);

/* A function's address differs between ranks. Its distance from another does not, so that stands for it. */
typedef void gb_function(void);
uintptr_t gb_function_number(gb_function *function);
gb_function *gb_function_of(uintptr_t number);

#endif

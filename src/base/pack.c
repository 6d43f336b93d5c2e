#include "base/pack.h"

#include <stdint.h>
#include <string.h>

#include "base/numbers.h"

/* Every item starts on a multiple of this, so that arrays can be used where they lie. */
enum { ALIGNMENT = 8 };

void *gb_pack_take(gb_pack *pack, size_t count, size_t item_bytes) {
    pack->ran_out |= count > pack->unread_bytes / ALIGNMENT * ALIGNMENT / item_bytes;
    if (pack->ran_out)
        return NULL;
    const size_t padded = gb_pieces(count * item_bytes, ALIGNMENT) * ALIGNMENT;
    pack->unread += padded;
    pack->unread_bytes -= padded;
    return pack->unread - padded;
}

static void put(gb_pack *pack, const void *data, size_t bytes) {
    static const char zeros[ALIGNMENT];
    gb_text_append(&pack->written, data, bytes);
    gb_text_append(&pack->written, zeros, (ALIGNMENT - bytes % ALIGNMENT) % ALIGNMENT);
}

void gb_pack_bytes(gb_pack *pack, void *data, size_t bytes) {
    if (!pack->unread) {
        put(pack, data, bytes);
        return;
    }
    const void *source = gb_pack_take(pack, bytes, 1);
    if (source)
        memcpy(data, source, bytes);
}

void *gb_pack_array(gb_pack *pack, const void *items, size_t count, size_t item_bytes) {
    uint64_t present = items != NULL;
    GB_PACK(pack, present);
    if (!present)
        return NULL;
    if (pack->unread)
        return gb_pack_take(pack, count, item_bytes);
    put(pack, items, count * item_bytes);
    return (void *)items;
}

const char *gb_pack_string(gb_pack *pack, const char *string) {
    uint64_t bytes = pack->unread ? 0 : strlen(string) + 1;
    GB_PACK(pack, bytes);
    const char *packed = gb_pack_array(pack, string, bytes, 1);
    return packed && bytes && !packed[bytes - 1] ? packed : "";
}

uintptr_t gb_function_number(gb_function *function) {
    return (uintptr_t)function - (uintptr_t)gb_function_of;
}

gb_function *gb_function_of(uintptr_t number) {
    return (gb_function *)((uintptr_t)gb_function_of + number); /* NOLINT(performance-no-int-to-ptr) */
}

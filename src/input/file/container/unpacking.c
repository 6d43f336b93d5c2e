#include "input/file/container/unpacking.h"

const gb_location *gb_member_find(const gb_location *archive, const gb_locations *members, const char *name) {
    const size_t skipped = strlen(archive->path);
    for (size_t i = 0; i < members->count; i++) {
        const char *own = members->items[i].path + skipped;
        if (*own && members->items[i].scratch && gb_span_same(gb_span_of(own + 1), gb_span_of(name)))
            return &members->items[i];
    }
    return NULL;
}

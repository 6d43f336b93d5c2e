#include "input/file/container/unpacking.h"

#include "input/file/limits.h"

gb_status gb_unpacking_check_room(const gb_unpacking *job, const char *path, double bytes, gb_error *error) {
    GB_TRY(gb_scratch_check_room(job->scratch, path, bytes, error));
    const double total = (double)(job->scratch->size - job->first_byte) + bytes;
    if (total <= 1e6 * GB_FREE_UNPACKED_MB || total <= GB_MAX_SWELLING * job->disk_bytes)
        return GB_OK;
    return GB_REFUSE(error,
                     "%s: unpacks to over %d MB, and to more than the limit of %d times its size: if it "
                     "does hold data, give that as a text table",
                     path, GB_FREE_UNPACKED_MB, GB_MAX_SWELLING);
}

const gb_location *gb_member_find(const gb_location *archive, const gb_locations *members, const char *name) {
    const size_t skipped = strlen(archive->path);
    for (size_t i = 0; i < members->count; i++) {
        const char *own = members->items[i].path + skipped;
        if (*own && members->items[i].scratch && gb_span_same(gb_span_of(own + 1), gb_span_of(name)))
            return &members->items[i];
    }
    return NULL;
}

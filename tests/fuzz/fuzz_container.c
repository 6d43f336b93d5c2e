/* Any archive, NetCDF, JSON or XML file gives tables or gets a message. Input that starts with T is instead a
 * count of eight bytes, and then the unit of a NetCDF time. */
#include <math.h>
#include <stdlib.h>

#include "input/file/container/container.h"
#include "input/file/container/time_axis.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

static void read_time(const uint8_t *bytes, size_t length) {
    double count = 0;
    if (length <= sizeof count)
        return;
    memcpy(&count, bytes, sizeof count);
    char *unit = strndup((const char *)bytes + sizeof count, length - sizeof count);
    gb_arena arena = {0};
    gb_text row = {.arena = &arena};
    gb_time_axis axis;
    if (unit && gb_time_axis_parse(unit, length % 2 ? "" : "proleptic_gregorian", &axis)) {
        if (!isfinite(axis.origin_s) || !(axis.count_s > 0))
            abort();
        gb_time_axis_add(&axis, count, "Z", &row);
    }
    free(unit);
    gb_arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const gb_row_filter filter = {"height", "80"};
    static const gb_source sources[] = {
        {.key = "data"},
        {.key = "data", .member = "a*", .sheet = "a", .filter_count = 1, .filters = &filter}};
    if (length && *bytes == 'T') {
        read_time(bytes + 1, length - 1);
        return 0;
    }
    FILE *file = tmpfile();
    if (!file || fwrite(bytes, 1, length, file) != length || fflush(file) != 0)
        abort();
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    for (size_t i = 0; i < GB_COUNT(sources); i++) {
        gb_arena arena = {0};
        gb_scratch_file scratch = {0};
        gb_unpacking job = {.arena = &arena, .source = &sources[i], .scratch = &scratch};
        gb_locations tables = {0};
        gb_error error = {""};
        const gb_status status = gb_container_list_tables(&job, path, &tables, &error);
        if (status != GB_OK && (status != GB_BAD_INPUT || !*error.message))
            abort();
        gb_scratch_close(&scratch);
        gb_arena_free(&arena);
    }
    (void)fclose(file);
    return 0;
}

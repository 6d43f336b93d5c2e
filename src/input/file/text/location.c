#include "input/file/text/location.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input/file/limits.h"
#include "input/file/text/span.h"

gb_status gb_location_remark(gb_arena *arena, gb_location *table, size_t column, gb_error *error,
                             const char *format, ...) {
    gb_text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(&text, format, arguments);
    va_end(arguments);
    gb_remark *remark = NULL;
    GB_NEW(arena, remark, 1, error);
    *remark = (gb_remark){.column = column, .text = gb_text_string(&text), .next = table->remarks};
    table->remarks = remark;
    return gb_text_status(&text, error);
}

static const char *scratch_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static gb_status fail_to_write(const char *path, gb_error *error) {
    return GB_FAIL(error, "%s: cannot be unpacked in %s: %s; set TMPDIR to a folder with room", path,
                   scratch_folder(), strerror(errno));
}

static gb_status open_scratch(gb_scratch_file *scratch, const char *path, gb_error *error) {
    if (scratch->file)
        return GB_OK;
    char name[PATH_MAX];
    (void)snprintf(name, sizeof name, "%s/gustbid-XXXXXX", scratch_folder());
    const int descriptor = mkstemp(name);
    if (descriptor < 0)
        return fail_to_write(path, error);
    (void)unlink(name);
    scratch->file = fdopen(descriptor, "w+b");
    if (scratch->file)
        return GB_OK;
    (void)close(descriptor);
    return GB_OUT_OF_MEMORY(error);
}

gb_status gb_scratch_check_room(const gb_scratch_file *scratch, const char *path, double bytes,
                                gb_error *error) {
    if ((double)scratch->size + bytes <= 1e6 * GB_MAX_UNPACKED_MB)
        return GB_OK;
    return GB_REFUSE(error,
                     "%s: unpacks to more than the limit of %d MB for one key: take fewer files or members, "
                     "or give the tables as text, plain or gzipped",
                     path, GB_MAX_UNPACKED_MB);
}

gb_status gb_scratch_write(gb_scratch_file *scratch, const char *path, const void *bytes, size_t length,
                           gb_error *error) {
    GB_TRY(gb_scratch_check_room(scratch, path, (double)length, error));
    GB_TRY(open_scratch(scratch, path, error));
    scratch->size += length;
    return fwrite(bytes, 1, length, scratch->file) == length ? GB_OK : fail_to_write(path, error);
}

gb_status gb_scratch_write_text(gb_scratch_file *scratch, const char *path, gb_text *text, gb_error *error) {
    GB_TRY(gb_text_status(text, error));
    const size_t length = text->length;
    text->length = 0;
    return length ? gb_scratch_write(scratch, path, text->bytes, length, error) : GB_OK;
}

gb_status gb_scratch_locate(gb_scratch_file *scratch, uint64_t start, gb_location *location,
                            gb_error *error) {
    GB_TRY(open_scratch(scratch, location->path, error));
    location->scratch = scratch->file;
    location->offset = start;
    location->size = scratch->size - start;
    return fflush(scratch->file) == 0 ? GB_OK : fail_to_write(location->path, error);
}

void gb_scratch_close(gb_scratch_file *scratch) {
    if (scratch->file)
        (void)fclose(scratch->file);
    *scratch = (gb_scratch_file){0};
}

void gb_row_add_text(gb_text *row, const char *bytes, size_t length) {
    const size_t start = row->length;
    if (length)
        gb_text_append(row, bytes, length);
    for (size_t i = start; i < row->length; i++)
        if (gb_is_one_of(row->bytes[i], "\t\r\n\""))
            row->bytes[i] = ' ';
}

void gb_row_add_number(gb_text *row, double number) {
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%.15g", number);
    if (strtod(digits, NULL) != number)
        (void)snprintf(digits, sizeof digits, "%.17g", number);
    const char *point = strchr(digits, '.');
    gb_text_add(row, "%s%s", digits, point && strlen(point) == 4 ? "0" : "");
}

gb_status gb_location_map(const gb_location *location, gb_mapping *mapping, gb_error *error) {
    const int descriptor =
        location->scratch ? dup(fileno(location->scratch)) : open(location->path, O_RDONLY);
    struct stat status;
    void *start = MAP_FAILED;
    *mapping = (gb_mapping){.lead = (size_t)(location->offset % (uint64_t)sysconf(_SC_PAGESIZE))};
    if (descriptor >= 0 && fstat(descriptor, &status) == 0) {
        mapping->size = location->scratch ? (size_t)location->size : (size_t)status.st_size;
        start = mmap(NULL, mapping->lead + mapping->size, PROT_READ, MAP_PRIVATE, descriptor,
                     (off_t)(location->offset - mapping->lead));
    }
    const int fault = errno;
    if (descriptor >= 0)
        (void)close(descriptor);
    if (start == MAP_FAILED)
        return GB_REFUSE(error, "%s: cannot be read: %s", location->path, strerror(fault));
    mapping->bytes = (char *)start + mapping->lead;
    return GB_OK;
}

void gb_mapping_close(gb_mapping *mapping) {
    if (mapping->bytes)
        (void)munmap(mapping->bytes - mapping->lead, mapping->lead + mapping->size);
    mapping->bytes = NULL;
}

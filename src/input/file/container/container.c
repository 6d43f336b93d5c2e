#include "input/file/container/container.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "input/file/container/archive.h"
#include "input/file/container/json_table.h"
#include "input/file/container/market_document.h"
#include "input/file/container/netcdf_table.h"
#include "input/file/container/workbook.h"
#include "input/file/limits.h"
#include "input/file/text/bytes.h"

enum { JUDGED_BYTES = 512, MOST_LISTED = 12 };

typedef enum { TEXT, SEEKABLE_ARCHIVE, STREAMED_ARCHIVE, NETCDF, JSON, XML } format;

/* By the first marks, since a table's header may well start with "[m/s]" or "<DATE>". */
static format format_by_marks(const char *start, size_t length) {
    char marks[JUDGED_BYTES + 1] = ""; /* without blanks, byte-order marks and the zeros of wide encodings */
    for (size_t i = 0, count = 0; i < length; i++)
        if (start[i] > ' ' && !(start[i] & 0x80))
            marks[count++] = start[i];
    if (gb_span_in((gb_span){marks, 2}, "{\"|{}|[{|[[|[]"))
        return JSON;
    const bool is_tag = *marks == '<' && (gb_is_one_of(marks[1], "?!") || strstr(marks, "MarketDocument"));
    return is_tag ? XML : TEXT;
}

static format format_by_magic(const char *start, size_t length) {
    static const struct {
        size_t at;
        const char *magic;
        format kind;
    } kinds[] = {{0, "PK\3\4", SEEKABLE_ARCHIVE},
                 {0, "7z\xBC\xAF", SEEKABLE_ARCHIVE},
                 {257, "ustar", STREAMED_ARCHIVE},
                 {4, "1AY&SY", STREAMED_ARCHIVE},
                 {0, "\3757zXZ", STREAMED_ARCHIVE},
                 {0, "\x28\xB5\x2F\xFD", STREAMED_ARCHIVE},
                 {0, "\x1F\x8B", STREAMED_ARCHIVE},
                 {0, "CDF\1", NETCDF},
                 {0, "CDF\2", NETCDF},
                 {0, "CDF\5", NETCDF},
                 {0, "\x89HDF", NETCDF}};
    /* A tar header is padded with zeros; a text may speak of mustard. */
    const bool binary = memchr(start, '\0', length);
    for (size_t i = 0; i < GB_COUNT(kinds); i++)
        if (length > kinds[i].at && (binary || kinds[i].at < 257) &&
            gb_span_starts(gb_span_between(start + kinds[i].at, start + length), kinds[i].magic))
            return kinds[i].kind;
    return format_by_marks(start, length);
}

static gb_status find_format(const gb_location *location, format *kind, gb_error *error) {
    GB_SCRATCH(arena);
    gb_bytes *bytes = NULL;
    char start[JUDGED_BYTES];
    size_t length = 0;
    gb_status status = gb_bytes_open(&arena, location, &bytes, error);
    if (status == GB_OK)
        status = gb_bytes_read(bytes, start, sizeof start, &length, error);
    *kind = status == GB_OK ? format_by_magic(start, length) : TEXT;
    if (*kind != TEXT && gb_bytes_are_gzipped(bytes))
        *kind = STREAMED_ARCHIVE;
    gb_bytes_close(bytes);
    return status;
}

static const char *base_name(const char *name) {
    const char *slash = strrchr(name, '/');
    return slash ? slash + 1 : name;
}

static bool has_extension(const char *name, const char *extensions) {
    const char *dot = strrchr(base_name(name), '.');
    return dot && gb_span_in(gb_span_of(dot + 1), extensions);
}

static bool is_litter(const char *name) {
    return *base_name(name) == '.' || strstr(name, "__MACOSX/") ||
           gb_span_starts(gb_span_of(base_name(name)), "~$");
}

static bool is_named(const char *member, const char *name) {
    const char *base = base_name(name);
    return !strcmp(member, name) || !strcmp(member, base) || !fnmatch(member, name, 0) ||
           !fnmatch(member, base, 0);
}

static bool is_table(const gb_source *source, const char *name) {
    const char *base = base_name(name);
    if (is_litter(name))
        return false;
    if (has_extension(name, "zip|7z|tar|tgz"))
        return true;
    if (source->member)
        return is_named(source->member, name);
    return !has_extension(name, "pdf|htm|html|xml|rels|json|md|png|jpg|doc|docx|ini|db") &&
           !gb_span_mentions(gb_span_of(base), "readme|license|licence|metadat|disclaimer|citation");
}

static bool is_wanted(const gb_source *source, const char *name) {
    return is_table(source, name) ||
           (gb_span_starts(gb_span_of(name), "xl/") && has_extension(name, "xml|rels"));
}

/* Beside other tables, JSON and XML are taken to describe them. */
static bool is_document(const gb_source *source, const char *name) {
    return !source->member && !is_litter(name) && has_extension(name, "json|jsonl|xml");
}

static gb_status add_table(gb_unpacking *job, const gb_location *table, gb_locations *tables,
                           gb_error *error) {
    if (tables->count == GB_MAX_FILES)
        return GB_REFUSE(error, "%s.file: holds more than the limit of %d tables: take fewer",
                         job->source->key, GB_MAX_FILES);
    GB_RESERVE(job->arena, tables->items, tables->capacity, tables->count + 1, error);
    tables->items[tables->count++] = *table;
    return GB_OK;
}

static gb_status refuse_members(const gb_unpacking *job, const gb_location *archive,
                                const gb_locations *members, gb_error *error) {
    const gb_source *source = job->source;
    if (!members->count)
        return GB_REFUSE(error, "%s: is an empty archive: download it again", archive->path);
    gb_error_set(error, "%s: holds no %s%s: set %s.member to one of", archive->path,
                 source->member ? "file named " : "table", source->member ? source->member : "", source->key);
    for (size_t i = 0; i < members->count && i <= MOST_LISTED; i++)
        gb_error_set(error, "%s%s '%.80s'", error->message, i ? "," : "",
                     i < MOST_LISTED ? base_name(members->items[i].path) : "...");
    return GB_BAD_INPUT;
}

static bool lists(const gb_location *archive, const gb_locations *members, const char *name) {
    for (size_t i = 0; i < members->count; i++) {
        const char *own = members->items[i].path + strlen(archive->path);
        if (*own && strcmp(own + 1, name) == 0)
            return true;
    }
    return false;
}

static int compare_paths(const void *first, const void *second) {
    return gb_compare_naturally(((const gb_location *)first)->path, ((const gb_location *)second)->path);
}

static gb_status add_tables(gb_unpacking *job, const gb_location *location, int depth, gb_locations *tables,
                            gb_error *error);

/* A member that is named, and is an archive itself, is meant whole. */
static gb_status add_member(gb_unpacking *job, const gb_location *member, int depth, gb_locations *tables,
                            gb_error *error) {
    const gb_source *source = job->source;
    gb_source whole = *source;
    whole.member = NULL;
    if (source->member && has_extension(source->member, "zip|7z|tar|tgz") &&
        is_named(source->member, member->path))
        job->source = &whole;
    const gb_status status = add_tables(job, member, depth, tables, error);
    job->source = source;
    return status;
}

static gb_status unpack_tables(gb_unpacking *job, const gb_location *archive, bool seekable,
                               gb_locations *members, gb_error *error) {
    const size_t seen_before = job->members_seen;
    GB_TRY(gb_archive_unpack(job, archive, seekable, is_wanted, members, error));
    for (size_t i = 0; i < members->count; i++)
        if (members->items[i].scratch)
            return GB_OK;
    job->members_seen = seen_before;
    members->count = 0;
    return gb_archive_unpack(job, archive, seekable, is_document, members, error);
}

static gb_status add_members(gb_unpacking *job, const gb_location *archive, format kind, int depth,
                             gb_locations *tables, gb_error *error) {
    if (depth == GB_MAX_NESTING)
        return GB_REFUSE(error, "%s: lies within %d archives, which is the limit: unpack it", archive->path,
                         GB_MAX_NESTING);
    gb_locations members = {0};
    GB_TRY(unpack_tables(job, archive, kind == SEEKABLE_ARCHIVE, &members, error));
    if (gb_member_find(archive, &members, "xl/workbook.xml")) {
        gb_location sheet;
        GB_TRY(gb_workbook_convert(job, archive, &members, &sheet, error));
        return add_table(job, &sheet, tables, error);
    }
    if (lists(archive, &members, "xl/workbook.bin") ||
        (lists(archive, &members, "mimetype") && lists(archive, &members, "content.xml")))
        return GB_REFUSE(error, "%s: is an ods or xlsb workbook: save it as xlsx, or save the sheet as CSV",
                         archive->path);
    if (members.count)
        qsort(members.items, members.count, sizeof *members.items, compare_paths);
    const size_t before = tables->count;
    for (size_t i = 0; i < members.count; i++)
        if (members.items[i].scratch)
            GB_TRY(add_member(job, &members.items[i], depth + 1, tables, error));
    for (size_t i = before; i < tables->count; i++)
        tables->items[i].one_of_several = tables->count > before + 1 && !job->source->member;
    return tables->count > before || depth ? GB_OK : refuse_members(job, archive, &members, error);
}

static gb_status add_tables(gb_unpacking *job, const gb_location *location, int depth, gb_locations *tables,
                            gb_error *error) {
    format kind = TEXT;
    GB_TRY(find_format(location, &kind, error));
    if (kind == SEEKABLE_ARCHIVE || kind == STREAMED_ARCHIVE)
        return add_members(job, location, kind, depth, tables, error);
    gb_location table = *location;
    if (kind == NETCDF)
        GB_TRY(gb_netcdf_convert(job, location, &table, error));
    if (kind == JSON)
        GB_TRY(gb_json_convert(job, location, &table, error));
    if (kind == XML)
        GB_TRY(gb_market_document_convert(job, location, &table, error));
    return add_table(job, &table, tables, error);
}

gb_status gb_container_list_tables(gb_unpacking *job, const char *path, gb_locations *tables,
                                   gb_error *error) {
    struct stat status;
    job->disk_bytes = stat(path, &status) == 0 ? (double)status.st_size : 0;
    job->first_byte = job->scratch->size;
    return add_tables(job, &(gb_location){.path = path, .disk_path = path}, 0, tables, error);
}

#include "input/file/container/archive.h"

#ifdef GUSTBID_LIBARCHIVE

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#include "input/file/container/shared_library.h"
#include "input/file/limits.h"
#include "input/file/text/bytes.h"

#define FUNCTIONS(F)                                                                                         \
    F(archive_read_new)                                                                                      \
    F(archive_read_free)                                                                                     \
    F(archive_read_open_memory)                                                                              \
    F(archive_read_next_header)                                                                              \
    F(archive_read_data)                                                                                     \
    F(archive_read_support_filter_gzip)                                                                      \
    F(archive_read_support_filter_bzip2)                                                                     \
    F(archive_read_support_filter_xz)                                                                        \
    F(archive_read_support_filter_zstd)                                                                      \
    F(archive_read_support_format_zip_seekable)                                                              \
    F(archive_read_support_format_7zip)                                                                      \
    F(archive_read_support_format_tar)                                                                       \
    F(archive_read_support_format_raw)                                                                       \
    F(archive_format)                                                                                        \
    F(archive_error_string)                                                                                  \
    F(archive_entry_pathname)                                                                                \
    F(archive_entry_filetype)                                                                                \
    F(archive_entry_size)                                                                                    \
    F(archive_entry_is_encrypted)

enum { BLOCK_BYTES = 1 << 16 };

typedef struct {
    struct {
        FUNCTIONS(GB_FUNCTION_POINTER)
    } call;
    gb_unpacking *job;
    const gb_location *location;
    bool seekable;
    gb_member_test *wanted;
    gb_mapping mapping;
    struct archive *archive;
} unpacker;

static gb_status refuse_encrypted(const unpacker *work, gb_error *error) {
    return GB_REFUSE(error, "%s: is protected by a password: unpack it first", work->location->path);
}

static gb_status refuse_damaged(const unpacker *work, gb_error *error) {
    const char *path = work->location->path;
    const char *said = work->call.archive_error_string(work->archive);
    const gb_span why = {said ? said : "", said ? strcspn(said, "\n") : 0};
    /* libarchive has one code for damage and for what it cannot do, so its words must tell. */
    if (gb_span_mentions(why, "encrypted|passphrase"))
        return refuse_encrypted(work, error);
    if (gb_span_mentions(why, "compression method|unknown codec|unsupported codec|not supported"))
        return GB_REFUSE(error,
                         "%s: is packed by a method that libarchive cannot unpack (%.*s): unpack it yourself",
                         path, GB_SHOW(why));
    return GB_REFUSE(
        error, "%s: the archive is damaged or cut short (%.*s): download it again, or unpack it yourself",
        path, GB_SHOW(why));
}

/* Without `members`, a stream counts as one file even if it holds a tar archive. */
static gb_status start(unpacker *work, bool members, gb_error *error) {
    struct archive *archive = work->archive = work->call.archive_read_new();
    if (!archive)
        return GB_OUT_OF_MEMORY(error);
    if (work->seekable) {
        (void)work->call.archive_read_support_format_zip_seekable(archive);
        (void)work->call.archive_read_support_format_7zip(archive);
    } else {
        (void)work->call.archive_read_support_filter_gzip(archive);
        (void)work->call.archive_read_support_filter_bzip2(archive);
        (void)work->call.archive_read_support_filter_xz(archive);
        (void)work->call.archive_read_support_filter_zstd(archive);
        if (members)
            (void)work->call.archive_read_support_format_tar(archive);
        (void)work->call.archive_read_support_format_raw(archive);
    }
    const int result = work->call.archive_read_open_memory(archive, work->mapping.bytes, work->mapping.size);
    return result == ARCHIVE_OK ? GB_OK : refuse_damaged(work, error);
}

static gb_status copy_member(const unpacker *work, gb_location *member, gb_error *error) {
    gb_scratch_file *scratch = work->job->scratch;
    const uint64_t offset = scratch->size;
    char block[BLOCK_BYTES];
    for (;;) {
        const la_ssize_t got = work->call.archive_read_data(work->archive, block, sizeof block);
        if (got < 0)
            return refuse_damaged(work, error);
        if (!got)
            return gb_scratch_locate(scratch, offset, member, error);
        GB_TRY(gb_unpacking_check_room(work->job, work->location->path, (double)got, error));
        GB_TRY(gb_scratch_write(scratch, work->location->path, block, (size_t)got, error));
    }
}

/* `name` is NULL for a lone compressed file. */
static gb_status add_member(const unpacker *work, const char *name, bool wanted, gb_locations *members,
                            gb_error *error) {
    GB_RESERVE(work->job->arena, members->items, members->capacity, members->count + 1, error);
    gb_location *member = &members->items[members->count++];
    *member = (gb_location){.disk_path = work->location->disk_path};
    GB_TRY(gb_string_format(work->job->arena, &member->path, error, "%s%s%.1000s", work->location->path,
                            name ? "/" : "", name ? name : ""));
    return wanted ? copy_member(work, member, error) : GB_OK;
}

/* Without `members`, it only holds the stated sizes and the count against the limits. */
static gb_status visit_members(unpacker *work, gb_locations *members, gb_error *error) {
    const char *path = work->location->path;
    size_t count = work->job->members_seen;
    double bytes = 0;
    struct archive_entry *entry = NULL;
    for (int result = 0;
         (result = work->call.archive_read_next_header(work->archive, &entry)) != ARCHIVE_EOF;) {
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return refuse_damaged(work, error);
        if (++count > GB_MAX_MEMBERS)
            return GB_REFUSE(
                error, "%s: has more than the limit of %d members for one key: unpack those that are needed",
                path, GB_MAX_MEMBERS);
        if (work->call.archive_entry_filetype(entry) != AE_IFREG)
            continue;
        const bool lone = work->call.archive_format(work->archive) == ARCHIVE_FORMAT_RAW;
        const char *name = work->call.archive_entry_pathname(entry);
        name = name ? name : "unnamed";
        const bool wanted = lone || work->wanted(work->job->source, name);
        if (wanted && work->call.archive_entry_is_encrypted(entry))
            return refuse_encrypted(work, error);
        bytes = (members ? 0 : bytes) + (wanted ? (double)work->call.archive_entry_size(entry) : 0);
        GB_TRY(gb_unpacking_check_room(work->job, path, bytes, error));
        if (members)
            GB_TRY(add_member(work, lone ? NULL : name, wanted, members, error));
    }
    if (members)
        work->job->members_seen = count;
    return GB_OK;
}

/* A stream states its size nowhere and its checksum at its very end, which a tar archive within it stops
 * short of. So it is first read through, with nothing written. libarchive ignores gzip's checksum, and zlib
 * does not. */
static gb_status check_stream(const unpacker *work, gb_bytes *gzipped, gb_error *error) {
    char block[BLOCK_BYTES];
    struct archive_entry *entry = NULL;
    if (!gzipped && work->call.archive_read_next_header(work->archive, &entry) != ARCHIVE_OK)
        return refuse_damaged(work, error);
    for (uint64_t total = 0;;) {
        size_t inflated = 0;
        if (gzipped)
            GB_TRY(gb_bytes_read(gzipped, block, sizeof block, &inflated, error));
        const la_ssize_t got =
            gzipped ? (la_ssize_t)inflated : work->call.archive_read_data(work->archive, block, sizeof block);
        if (got <= 0)
            return got ? refuse_damaged(work, error) : GB_OK;
        total += (uint64_t)got;
        GB_TRY(gb_unpacking_check_room(work->job, work->location->path, (double)total, error));
    }
}

/* Refuses what is too large before anything is written. */
static gb_status check_whole(unpacker *work, gb_error *error) {
    if (work->seekable)
        return visit_members(work, NULL, error);
    GB_SCRATCH(arena);
    gb_bytes *bytes = NULL;
    gb_status status = gb_bytes_open(&arena, work->location, &bytes, error);
    if (status == GB_OK)
        status = check_stream(work, gb_bytes_are_gzipped(bytes) ? bytes : NULL, error);
    gb_bytes_close(bytes);
    return status;
}

static gb_status go_through(unpacker *work, gb_locations *members, gb_error *error) {
    gb_status status = start(work, members != NULL, error);
    if (status == GB_OK)
        status = members ? visit_members(work, members, error) : check_whole(work, error);
    (void)work->call.archive_read_free(work->archive);
    return status;
}

gb_status gb_archive_unpack(gb_unpacking *job, const gb_location *archive, bool seekable,
                            gb_member_test *wanted, gb_locations *members, gb_error *error) {
    static const char *const names[] = {FUNCTIONS(GB_FUNCTION_NAME)};
    unpacker work = {.job = job, .location = archive, .seekable = seekable, .wanted = wanted};
    GB_TRY(gb_shared_library_open(GUSTBID_LIBARCHIVE, names, GB_COUNT(names), &work.call, archive->path,
                                  "libarchive", error));
    GB_TRY(gb_location_map(archive, &work.mapping, error));
    /* libarchive gives names in the locale's encoding, and the C locale has only ASCII. */
    static locale_t utf8;
    utf8 = utf8 ? utf8 : newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    const locale_t before = uselocale(utf8);
    gb_status status = go_through(&work, NULL, error);
    if (status == GB_OK)
        status = go_through(&work, members, error);
    (void)uselocale(before);
    gb_mapping_close(&work.mapping);
    return status;
}

#else

gb_status gb_archive_unpack(gb_unpacking *job, const gb_location *archive, bool seekable,
                            gb_member_test *wanted, gb_locations *members, gb_error *error) {
    (void)job, (void)seekable, (void)wanted, (void)members;
    return GB_REFUSE(error,
                     "%s: is an archive or a workbook, and this gustbid was built without libarchive: unpack "
                     "it or save the sheet as CSV, or install libarchive-dev and build again",
                     archive->path);
}

#endif

#include "input/file/container/archive.h"

#ifdef GUSTBID_LIBARCHIVE

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#include "input/file/container/shared_library.h"
#include "input/file/limits.h"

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

static gb_status refuse_damaged(const unpacker *work, gb_error *error) {
    const char *why = work->call.archive_error_string(work->archive);
    return GB_REFUSE(
        error, "%s: the archive is damaged or cut short (%.*s): download it again, or unpack it yourself",
        work->location->path, why ? (int)strcspn(why, "\n") : 0, why ? why : "");
}

static gb_status start(unpacker *work, gb_error *error) {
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
            return GB_REFUSE(error, "%s: is protected by a password: unpack it first", path);
        /* In a stream even a member that is passed over must be decompressed. */
        bytes += (wanted && !members) || (!wanted && !work->seekable)
                     ? (double)work->call.archive_entry_size(entry)
                     : 0;
        const double own_bytes = wanted && members ? (double)work->call.archive_entry_size(entry) : 0;
        GB_TRY(gb_scratch_check_room(work->job->scratch, path, bytes + own_bytes, error));
        if (members)
            GB_TRY(add_member(work, lone ? NULL : name, wanted, members, error));
    }
    if (members)
        work->job->members_seen = count;
    return GB_OK;
}

static gb_status go_through(unpacker *work, gb_locations *members, gb_error *error) {
    gb_status status = start(work, error);
    if (status == GB_OK)
        status = visit_members(work, members, error);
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
    gb_status status = seekable ? go_through(&work, NULL, error) : GB_OK;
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

#include "input/file/text/bytes.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/numbers.h"
#include "input/file/text/span.h"

enum { BLOCK_BYTES = 1 << 16, GZIP_WINDOW = 16 + MAX_WBITS };

struct gb_bytes {
    const char *path;
    const gb_location *location;
    FILE *file;      /* NULL for a part of the scratch file */
    z_stream stream; /* its input side serves plain files too */
    bool gzipped, member_ended;
    uLong crc;
    uint64_t size;
    unsigned char block[BLOCK_BYTES];
};

static gb_status refuse_unreadable(const char *path, gb_error *error) {
    return GB_REFUSE(error, "%s: cannot be read: %s", path, strerror(errno));
}

static gb_status read_block(gb_bytes *bytes, gb_error *error) {
    const gb_location *location = bytes->location;
    const ssize_t count = bytes->file ? (ssize_t)fread(bytes->block, 1, BLOCK_BYTES, bytes->file)
                                      : pread(fileno(location->scratch), bytes->block,
                                              gb_size_min(BLOCK_BYTES, location->size - bytes->size),
                                              (off_t)(location->offset + bytes->size));
    if (count < 0 || (bytes->file && ferror(bytes->file)))
        return refuse_unreadable(bytes->path, error);
    const uInt got = (uInt)count;
    bytes->crc = crc32(bytes->crc, bytes->block, got);
    bytes->size += got;
    bytes->stream.next_in = bytes->block;
    bytes->stream.avail_in = got;
    return GB_OK;
}

static gb_status open_file(const char *path, FILE **file, gb_error *error) {
    struct stat status;
    if (stat(path, &status) != 0)
        return refuse_unreadable(path, error);
    if (S_ISDIR(status.st_mode))
        return GB_REFUSE(error, "%s: is a folder: name a file in it, or several with a glob such as *.csv",
                         path);
    if (!S_ISREG(status.st_mode))
        return GB_REFUSE(error, "%s: is a pipe or device, which cannot be read twice: save it as a file",
                         path);
    *file = fopen(path, "rb");
    return *file ? GB_OK : refuse_unreadable(path, error);
}

gb_status gb_bytes_open(gb_arena *arena, const gb_location *location, gb_bytes **bytes, gb_error *error) {
    GB_NEW(arena, *bytes, 1, error);
    gb_bytes *opened = *bytes;
    opened->path = location->path;
    opened->location = location;
    if (!location->scratch)
        GB_TRY(open_file(location->path, &opened->file, error));
    GB_TRY(read_block(opened, error));
    if (opened->stream.avail_in >= 2 && opened->block[0] == 0x1F && opened->block[1] == 0x8B) {
        if (inflateInit2(&opened->stream, GZIP_WINDOW) != Z_OK)
            return GB_OUT_OF_MEMORY(error);
        opened->gzipped = true;
    }
    return GB_OK;
}

void gb_bytes_close(gb_bytes *bytes) {
    if (bytes && bytes->gzipped)
        (void)inflateEnd(&bytes->stream);
    if (bytes && bytes->file)
        (void)fclose(bytes->file);
}

bool gb_bytes_are_gzipped(const gb_bytes *bytes) {
    return bytes->gzipped;
}

static void copy_some(z_stream *stream) {
    const uInt count = (uInt)gb_size_min(stream->avail_in, stream->avail_out);
    memcpy(stream->next_out, stream->next_in, count);
    stream->next_in += count;
    stream->avail_in -= count;
    stream->next_out += count;
    stream->avail_out -= count;
}

static bool inflate_some(gb_bytes *bytes) {
    z_stream *stream = &bytes->stream;
    if (bytes->member_ended && *stream->next_in == 0) { /* padding */
        stream->next_in++;
        stream->avail_in--;
        return true;
    }
    if (bytes->member_ended) /* another follows, as after `cat a.gz b.gz` */
        (void)inflateReset(stream);
    const int result = inflate(stream, Z_NO_FLUSH);
    bytes->member_ended = result == Z_STREAM_END;
    return result == Z_OK || result == Z_STREAM_END;
}

gb_status gb_bytes_read(gb_bytes *bytes, char *into, size_t wanted, size_t *got, gb_error *error) {
    z_stream *stream = &bytes->stream;
    stream->next_out = (unsigned char *)into;
    stream->avail_out = (uInt)wanted;
    while (stream->avail_out) {
        if (!stream->avail_in)
            GB_TRY(read_block(bytes, error));
        if (!stream->avail_in && (!bytes->gzipped || bytes->member_ended))
            break;
        if (!bytes->gzipped)
            copy_some(stream);
        else if (!inflate_some(bytes))
            return GB_REFUSE(error, "%s: the gzip data is damaged or cut short: download or copy it again",
                             bytes->path);
    }
    *got = wanted - stream->avail_out;
    return GB_OK;
}

gb_status gb_bytes_refuse_foreign(const char *path, const char *start, size_t length, gb_error *error) {
    static const struct {
        const char *magic, *what, *remedy;
    } kinds[] = {
        {"\xD0\xCF\x11\xE0", "an old or password-protected Excel workbook",
         "save it as xlsx without a password, or save the sheet as CSV"},
        {"GRIB", "a GRIB file", "download it as NetCDF, or convert it with grib_to_netcdf"},
        {"PAR1\x15", "a Parquet file", "export it as CSV, for example with pandas"},
        {"MATLAB 5", "a MATLAB file", "export it as CSV with writematrix"},
        {"%PDF", "a PDF document", "download the data as CSV"},
        {"PK\5\6", "an empty archive", "download it again"},
        {"Rar!\x1A", "a RAR archive", "unpack it first"},
        {"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"},
    };
    for (size_t i = 0; i < GB_COUNT(kinds); i++)
        if (gb_span_starts((gb_span){start, length}, kinds[i].magic))
            return GB_REFUSE(error, "%s: is %s, not a text table: %s", path, kinds[i].what, kinds[i].remedy);
    return GB_OK;
}

void gb_bytes_checksum(const gb_bytes *bytes, gb_input_file *file) {
    (void)snprintf(file->checksum, sizeof file->checksum, "crc32:%08x", (unsigned)bytes->crc);
    file->bytes = bytes->size;
}

gb_status gb_bytes_checksum_file(const char *path, gb_input_file *file, gb_error *error) {
    GB_SCRATCH(arena);
    gb_bytes *bytes = NULL;
    const gb_location location = {.path = path};
    gb_status status = gb_bytes_open(&arena, &location, &bytes, error);
    while (status == GB_OK && bytes->stream.avail_in)
        status = read_block(bytes, error);
    if (status == GB_OK)
        gb_bytes_checksum(bytes, file);
    gb_bytes_close(bytes);
    return status;
}

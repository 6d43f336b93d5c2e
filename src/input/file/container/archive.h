/* Unpacks zip, 7z and tar archives and compressed files through libarchive. No member's name ever becomes a
 * path on disk. */
#ifndef GB_INPUT_FILE_CONTAINER_ARCHIVE_H
#define GB_INPUT_FILE_CONTAINER_ARCHIVE_H

#include "input/file/container/unpacking.h"

typedef bool gb_member_test(const gb_source *source, const char *name);

/* `seekable` says that it has a directory, as zip and 7z do, and not only a stream. The members come in the
 * archive's order, named "ARCHIVE/NAME"; a lone compressed file keeps its path. Those that are not `wanted`
 * are listed without being unpacked. */
gb_status gb_archive_unpack(gb_unpacking *job, const gb_location *archive, bool seekable,
                            gb_member_test *wanted, gb_locations *members, gb_error *error);

#endif

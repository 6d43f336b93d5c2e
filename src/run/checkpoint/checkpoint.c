#include "run/checkpoint/checkpoint.h"

#include <stdio.h>
#include <string.h>

#include <zlib.h>

#include "run/checkpoint/corrections.h"
#include "run/checkpoint/identity.h"

enum { FORMAT_VERSION = 3, MOST_COMPRESSION = 1100 /* of zlib */ };

/* A zlib stream follows, with a checksum of its own. It holds each field's name, length and bytes. */
typedef struct {
    char magic[24];
    uint64_t version, unpacked_bytes;
} header;

static const header fresh_header = {"gustbid checkpoint\n", FORMAT_VERSION, 0};

typedef struct gb_checkpoint_field {
    struct gb_checkpoint_field *next;
    char name[128];
    gb_pack values;
    bool used;
} stored_field;

#define START_AFRESH "; or run with --force and without --resume to start afresh"

/* `member` is "" for an array of plain numbers. */
static stored_field *find(const gb_checkpoint *checkpoint, const char *array, const char *member) {
    const size_t length = strlen(array);
    stored_field *stored = checkpoint->fields;
    while (stored &&
           (strncmp(stored->name, array, length) != 0 || stored->name[length] != (*member ? '.' : 0) ||
            (*member && strcmp(stored->name + length + 1, member) != 0)))
        stored = stored->next;
    return stored;
}

static gb_pack *add(gb_checkpoint *checkpoint, const char *array, const char *member) {
    stored_field *stored = gb_arena_alloc(checkpoint->arena, 1, sizeof *stored);
    if (!stored) {
        checkpoint->spare.written.failed = true;
        return &checkpoint->spare;
    }
    *stored = (stored_field){checkpoint->fields, .values = {.written = {.arena = checkpoint->arena}}};
    (void)snprintf(stored->name, sizeof stored->name, "%s%s%s", array, *member ? "." : "", member);
    checkpoint->fields = stored;
    return &stored->values;
}

gb_pack *gb_checkpoint_pack(gb_checkpoint *checkpoint, const char *name) {
    if (checkpoint->old.format)
        return &checkpoint->old.rest;
    stored_field *stored = find(checkpoint, name, "");
    return stored ? &stored->values : checkpoint->resuming ? &checkpoint->spare : add(checkpoint, name, "");
}

static void write_field(gb_checkpoint *checkpoint, const gb_named_array *array, const gb_field *field) {
    stored_field *stored = find(checkpoint, array->name, field->name);
    gb_text *text = &(stored ? &stored->values : add(checkpoint, array->name, field->name))->written;
    const size_t at_once = field->bytes == array->row_bytes ? array->count : 1;
    for (size_t row = 0; row < array->count; row += at_once)
        gb_text_append(text, (char *)array->rows + row * array->row_bytes + field->offset,
                       at_once * field->bytes);
}

/* The field's first value, and the bytes from one to the next. NULL if the file lacks it. */
static const char *take(gb_checkpoint *checkpoint, const gb_named_array *array, const gb_field *field,
                        size_t *stride) {
    stored_field *stored = find(checkpoint, array->name, field->name);
    if (!stored)
        return NULL;
    const size_t bytes = array->count * (*stride = field->bytes);
    stored->used = true;
    if ((stored->values.ran_out |= bytes > stored->values.unread_bytes))
        return NULL;
    stored->values.unread_bytes -= bytes;
    return (stored->values.unread += bytes) - bytes;
}

static void read_field(gb_checkpoint *checkpoint, const gb_named_array *array, size_t index,
                       const gb_field *field) {
    size_t stride = 0;
    const char *values = checkpoint->old.format
                             ? gb_old_checkpoint_field(&checkpoint->old, index, field, &stride)
                             : take(checkpoint, array, field, &stride);
    for (size_t row = 0; row < array->count; row++) {
        char *target = (char *)array->rows + row * array->row_bytes + field->offset;
        if (values)
            memcpy(target, values + row * stride, field->bytes);
        else /* a float or a double with every bit set is NaN */
            memset(target, field->zero_if_missing ? 0 : 0xff, field->bytes);
    }
}

/* An array of plain numbers has one field, which has no name. */
#define FIELDS_OF(array)                                                                                     \
    ((array)->fields ? (array)->fields : (const gb_field[]){{"", .bytes = (array)->row_bytes}, {0}})

void gb_checkpoint_arrays(gb_checkpoint *checkpoint, const gb_named_arrays *arrays) {
    if (checkpoint->old.format)
        gb_old_checkpoint_take(&checkpoint->old, arrays);
    for (const gb_named_array *array = arrays->of; array->name; array++) {
        size_t described_bytes = 0;
        for (const gb_field *field = FIELDS_OF(array); field->name; described_bytes += field++->bytes) {
            if (!field->bytes || !array->count)
                continue;
            if (checkpoint->resuming)
                read_field(checkpoint, array, (size_t)(array - arrays->of), field);
            else
                write_field(checkpoint, array, field);
        }
        if (described_bytes != array->row_bytes)
            checkpoint->fault = array->name;
    }
}

const char *gb_checkpoint_lacks(const gb_checkpoint *checkpoint, const gb_named_arrays *arrays) {
    for (const gb_named_array *array = arrays->of; array->name; array++)
        for (const gb_field *field = FIELDS_OF(array); array->count && field->name; field++)
            if (field->bytes && !field->zero_if_missing &&
                !(checkpoint->old.format ? gb_old_checkpoint_has(&checkpoint->old, array->name, field)
                                         : find(checkpoint, array->name, field->name) != NULL))
                return *field->name ? field->name : array->name;
    return NULL;
}

gb_status gb_checkpoint_check(const gb_checkpoint *checkpoint, bool plausible, bool end, gb_error *error) {
    bool whole = plausible && !checkpoint->spare.ran_out && !checkpoint->old.rest.ran_out &&
                 !(end && checkpoint->old.rest.unread_bytes);
    for (const stored_field *stored = checkpoint->fields; stored; stored = stored->next)
        whole = whole && !stored->values.ran_out && !(end && stored->used && stored->values.unread_bytes);
    return whole ? GB_OK
                 : GB_REFUSE(error, "%s: this is not a whole checkpoint: restore it from a copy" START_AFRESH,
                             checkpoint->path);
}

static gb_status write_file(gb_checkpoint *checkpoint, gb_folder *folder, const char *name, gb_error *error) {
    GB_SCRATCH(arena);
    gb_pack pack = {.written = {.arena = &arena}};
    GB_TRY(gb_text_status(&checkpoint->spare.written, error));
    for (stored_field *stored = checkpoint->fields; stored; stored = stored->next) {
        uint64_t bytes = stored->values.written.length;
        GB_TRY(gb_text_status(&stored->values.written, error));
        gb_pack_string(&pack, stored->name);
        GB_PACK(&pack, bytes);
        gb_pack_array(&pack, stored->values.written.bytes, bytes, 1);
    }
    gb_arena_free(checkpoint->arena); /* so that no more than two copies are held at once */
    GB_TRY(gb_text_status(&pack.written, error));
    uLongf length = compressBound(pack.written.length);
    header *file = gb_arena_alloc(&arena, sizeof *file + length, 1);
    if (!file || compress2((Bytef *)(file + 1), &length, (const Bytef *)pack.written.bytes,
                           pack.written.length, Z_BEST_SPEED) != Z_OK)
        return GB_OUT_OF_MEMORY(error);
    *file = fresh_header;
    file->unpacked_bytes = pack.written.length;
    return gb_folder_replace(folder, name, file, sizeof *file + length, error);
}

gb_status gb_checkpoint_write(gb_checkpoint *checkpoint, const gb_planner *planner, gb_folder *folder,
                              const char *name, gb_error *error) {
    if (checkpoint->fault)
        return GB_FAIL(error,
                       "the fields of the checkpoint's %s do not cover their struct: please report this",
                       checkpoint->fault);
    uint64_t corrections = gb_correction_count();
    GB_CHECKPOINT(checkpoint, GB_NAMED_VALUE("corrections", corrections));
    GB_TRY(gb_identity_write(checkpoint->arena, planner, gb_checkpoint_pack(checkpoint, "identity"), error));
    return write_file(checkpoint, folder, name, error);
}

static gb_status unpack(const header *file, size_t length, gb_checkpoint *checkpoint, gb_error *error) {
    GB_TRY(gb_checkpoint_check(checkpoint,
                               length >= sizeof *file &&
                                   !memcmp(file->magic, fresh_header.magic, sizeof file->magic) &&
                                   file->unpacked_bytes / MOST_COMPRESSION <= length,
                               false, error));
    if (file->version < 1 || file->version > FORMAT_VERSION)
        return GB_REFUSE(error,
                         "%s: this checkpoint has format %llu: resume it with a newer gustbid" START_AFRESH,
                         checkpoint->path, (unsigned long long)file->version);
    gb_pack pack = {0};
    uLongf unpacked = file->unpacked_bytes;
    GB_NEW(checkpoint->arena, pack.unread, unpacked, error);
    pack.ran_out =
        uncompress((Bytef *)pack.unread, &unpacked, (const Bytef *)(file + 1), length - sizeof *file) != Z_OK;
    pack.unread_bytes = unpacked;
    checkpoint->spare = (gb_pack){.unread = pack.unread};
    if (file->version < FORMAT_VERSION)
        checkpoint->old = (gb_old_checkpoint){file->version, .rest = pack};
    while (!checkpoint->old.format && pack.unread_bytes && !pack.ran_out) {
        gb_pack *values = add(checkpoint, gb_pack_string(&pack, ""), "");
        GB_TRY(gb_text_status(&checkpoint->spare.written, error));
        GB_PACK(&pack, values->unread_bytes);
        values->unread = gb_pack_array(&pack, NULL, values->unread_bytes, 1);
        pack.ran_out |= !values->unread;
    }
    return gb_checkpoint_check(checkpoint, !pack.ran_out, false, error);
}

gb_status gb_checkpoint_read(const gb_planner *planner, const gb_folder *folder, const char *name,
                             gb_checkpoint *checkpoint, uint64_t *corrections, gb_error *error) {
    gb_arena *arena = planner->arena;
    void *file;
    size_t length;
    GB_TRY(gb_folder_read(folder, name, arena, &file, &length, error));
    *checkpoint = (gb_checkpoint){arena, .resuming = file != NULL};
    if (!file)
        return GB_OK;
    GB_TRY(gb_string_format(arena, &checkpoint->path, error, "%s/%s", gb_folder_path(folder), name));
    GB_TRY(unpack(file, length, checkpoint, error));
    const gb_status status =
        gb_identity_check(arena, planner, gb_checkpoint_pack(checkpoint, "identity"), error);
    GB_CHECKPOINT(checkpoint, GB_NAMED_VALUE("corrections", *corrections));
    if (checkpoint->old.format)
        *corrections = gb_old_checkpoint_corrections(&checkpoint->old);
    GB_TRY(gb_checkpoint_check(checkpoint, *corrections != UINT64_MAX, false, error));
    if (status == GB_BAD_INPUT)
        return GB_REFUSE(error, "%s: cannot resume: %s: undo that" START_AFRESH, checkpoint->path,
                         error->message);
    return status;
}

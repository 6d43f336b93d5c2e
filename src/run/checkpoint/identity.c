#include "run/checkpoint/identity.h"

#include <string.h>

/* Defaults are left out, so that a release that adds a key still resumes the jobs of an earlier one. */
typedef struct {
    uint64_t key_count, file_count;
    gb_given_key *keys;
    gb_given_key *files; /* path and checksum, in the order of reading */
} identity;

static gb_status identify(gb_arena *arena, const gb_planner *planner, identity *found, gb_error *error) {
    const gb_given_key *keys;
    size_t key_count;
    GB_TRY(gb_study_given_keys(&planner->study, &keys, &key_count, error));
    *found = (identity){.key_count = key_count, .file_count = planner->log->file_count};
    GB_NEW(arena, found->keys, key_count, error);
    GB_NEW(arena, found->files, found->file_count, error);
    memcpy(found->keys, keys, key_count * sizeof *keys);
    for (size_t i = 0; i < found->file_count; i++)
        found->files[i] = (gb_given_key){planner->log->files[i].path, planner->log->files[i].checksum};
    return GB_OK;
}

static gb_status pack_entries(gb_arena *arena, gb_pack *pack, gb_given_key **entries, uint64_t *count,
                              gb_error *error) {
    GB_PACK(pack, *count);
    if (pack->unread) {
        *count = gb_size_min(*count, pack->unread_bytes);
        GB_NEW(arena, *entries, *count, error);
    }
    for (gb_given_key *entry = *entries; entry < *entries + *count; entry++) {
        entry->path = gb_pack_string(pack, entry->path);
        entry->value = gb_pack_string(pack, entry->value);
    }
    return GB_OK;
}

static gb_status pack_identity(gb_arena *arena, gb_pack *pack, identity *packed, gb_error *error) {
    GB_TRY(pack_entries(arena, pack, &packed->keys, &packed->key_count, error));
    return pack_entries(arena, pack, &packed->files, &packed->file_count, error);
}

gb_status gb_identity_write(gb_arena *arena, const gb_planner *planner, gb_pack *pack, gb_error *error) {
    identity now;
    GB_TRY(identify(arena, planner, &now, error));
    return pack_identity(arena, pack, &now, error);
}

static const char *value_of(const identity *study, const char *path) {
    for (size_t i = 0; i < study->key_count; i++)
        if (!strcmp(study->keys[i].path, path))
            return study->keys[i].value;
    return "not given";
}

static bool is_swept(const gb_given_key *key) {
    return !strncmp(key->path, "sweep.", strlen("sweep."));
}

/* These keys change no result, so they may be edited before a job is resumed. */
static bool is_only_words(const char *path) {
    return !strcmp(path, "description") || !strcmp(path, "market.currency");
}

/* The order of keys matters only in the sweep, where it numbers the cases. */
static gb_status compare_keys(const identity *then, const identity *now, gb_error *error) {
    for (size_t i = 0; i < then->key_count + now->key_count; i++) {
        const char *path = i < then->key_count ? then->keys[i].path : now->keys[i - then->key_count].path;
        if (!is_only_words(path) && strcmp(value_of(then, path), value_of(now, path)) != 0)
            return GB_REFUSE(error, "%s was %.300s and is now %.300s", path, value_of(then, path),
                             value_of(now, path));
    }
    for (size_t i = 0, j = 0; i < then->key_count; i++) {
        if (!is_swept(&then->keys[i]))
            continue;
        while (!is_swept(&now->keys[j]))
            j++;
        if (strcmp(then->keys[i].path, now->keys[j++].path) != 0)
            return GB_REFUSE(error, "%s has moved within the sweep", then->keys[i].path);
    }
    return GB_OK;
}

static const char *file_name(const gb_given_key *file) {
    const char *slash = strrchr(file->path, '/');
    return slash ? slash + 1 : file->path;
}

static gb_status compare_files(const identity *then, const identity *now, gb_error *error) {
    size_t i = 0;
    while (i < then->file_count && i < now->file_count && !strcmp(then->files[i].value, now->files[i].value))
        i++;
    if (i < now->file_count && now->file_count > then->file_count)
        return GB_REFUSE(error, "the input file %s is new", now->files[i].path);
    if (i < then->file_count &&
        (i == now->file_count || strcmp(file_name(&then->files[i]), file_name(&now->files[i])) != 0))
        return GB_REFUSE(error, "the input file %s is no longer read", then->files[i].path);
    return i < now->file_count ? GB_REFUSE(error, "the input file %s has changed", now->files[i].path)
                               : GB_OK;
}

gb_status gb_identity_check(gb_arena *arena, const gb_planner *planner, gb_pack *pack, gb_error *error) {
    identity then = {0};
    identity now;
    GB_TRY(pack_identity(arena, pack, &then, error));
    GB_TRY(identify(arena, planner, &now, error));
    GB_TRY(compare_keys(&then, &now, error));
    return compare_files(&then, &now, error);
}

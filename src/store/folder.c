/* Files are staged in a hidden folder of the job's own. Renaming that folder is the commit: from then on the
 * files are moved into place, by this job or, if it is killed, by the next. */
#include "store/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/claim.h"

#define STAGING_PREFIX ".gustbid-staged-"
static const char committed_name[] = ".gustbid-committed";
/* Stands for '/' in staged names, which keeps the staging folder flat. */
enum { SLASH = '%' };

struct gb_folder {
    const char *path;
    const char *const *outputs;
    int directory;
    size_t created_from; /* the length of the shortest part of `path` that had to be created; 0 if none */
    gb_claim claim;
    char staging[sizeof STAGING_PREFIX + 6]; /* empty while there is none */
};

typedef struct {
    char text[NAME_MAX + 1];
} short_path;

static short_path swapped(const char *name, char from, char to) {
    short_path result;
    (void)snprintf(result.text, sizeof result.text, "%s", name);
    for (char *at = result.text; (at = strchr(at, from));)
        *at = to;
    return result;
}

/* The subfolder that holds `name`; empty if there is none. */
static short_path parent_of(const char *name) {
    const char *slash = strrchr(name, '/');
    short_path result;
    (void)snprintf(result.text, sizeof result.text, "%.*s", slash ? (int)(slash - name) : 0, name);
    return result;
}

static short_path path_within(const char *staging, const char *name) {
    short_path result;
    (void)snprintf(result.text, sizeof result.text, "%s/%.200s", staging, swapped(name, '/', SLASH).text);
    return result;
}

static bool exists(const gb_folder *folder, const char *name) {
    struct stat facts;
    return fstatat(folder->directory, name, &facts, AT_SYMLINK_NOFOLLOW) == 0;
}

static void close_keeping_errno(int file) {
    const int fault = errno;
    (void)close(file);
    errno = fault;
}

/* Calls `act` on each entry of the subfolder `name`. False, with errno, at the first fault. */
typedef bool entry_action(const gb_folder *folder, int parent, const char *entry);

static bool for_each_entry(const gb_folder *folder, const char *name, entry_action *act) {
    const int parent = openat(folder->directory, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (parent < 0)
        return false;
    DIR *listing = fdopendir(parent);
    if (!listing) {
        close_keeping_errno(parent);
        return false;
    }
    bool fine = true;
    for (const struct dirent *entry; fine && (entry = readdir(listing));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            fine = act(folder, parent, entry->d_name);
    const int fault = errno;
    (void)closedir(listing);
    errno = fault;
    return fine;
}

static bool remove_entry(const gb_folder *folder, int parent, const char *entry) {
    (void)folder;
    return unlinkat(parent, entry, 0) == 0;
}

static bool remove_if_staging(const gb_folder *folder, int parent, const char *entry) {
    if (strncmp(entry, STAGING_PREFIX, strlen(STAGING_PREFIX)) == 0) {
        (void)for_each_entry(folder, entry, remove_entry);
        (void)unlinkat(parent, entry, AT_REMOVEDIR);
    }
    return true;
}

static bool sync_entry(const gb_folder *folder, int parent, const char *entry) {
    (void)folder;
    const int file = openat(parent, entry, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const bool synced = fsync(file) == 0 || errno == EINVAL; /* EINVAL: this file system has no syncing */
    close_keeping_errno(file);
    return synced;
}

static bool publish_entry(const gb_folder *folder, int parent, const char *entry) {
    const short_path name = swapped(entry, SLASH, '/');
    const short_path subfolder = parent_of(name.text);
    if (subfolder.text[0])
        (void)mkdirat(folder->directory, subfolder.text, 0777);
    return renameat(parent, entry, folder->directory, name.text) == 0;
}

static gb_status publish(const gb_folder *folder, gb_error *error) {
    if (!for_each_entry(folder, committed_name, publish_entry))
        return GB_FAIL(error, "cannot move the results from %s/%s into place: %s", folder->path,
                       committed_name, strerror(errno));
    (void)unlinkat(folder->directory, committed_name, AT_REMOVEDIR);
    (void)fsync(folder->directory);
    return GB_OK;
}

static bool create(gb_folder *folder, const char *part) {
    const bool created = mkdir(part, 0777) == 0;
    if (created && !folder->created_from)
        folder->created_from = strlen(part);
    return created;
}

/* From the innermost outward. A folder in which anything was written stays. */
static void remove_created(const gb_folder *folder) {
    char part[PATH_MAX];
    for (size_t length = strlen(folder->path); folder->created_from && length >= folder->created_from;
         length--) {
        (void)snprintf(part, sizeof part, "%.*s", (int)length, folder->path);
        if ((folder->path[length] == '/' || !folder->path[length]) && rmdir(part) != 0 && errno != ENOENT)
            return;
    }
}

static gb_status make_directory(gb_folder *folder, gb_error *error) {
    char partial[PATH_MAX];
    if ((size_t)snprintf(partial, sizeof partial, "%s", folder->path) + NAME_MAX >= sizeof partial)
        return GB_REFUSE(error, "the output folder's path is too long; choose another with -o");
    int parent_fault = 0;
    for (char *slash = partial; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (!create(folder, partial) && errno != EEXIST && errno != ENOENT)
            parent_fault = errno;
        *slash = '/';
    }
    if (create(folder, folder->path) || errno == EEXIST)
        folder->directory = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->directory < 0)
        return GB_REFUSE(error, "cannot create the output folder %s: %s; choose another with -o",
                         folder->path, strerror(errno == ENOENT && parent_fault ? parent_fault : errno));
    return GB_OK;
}

/* Finds now what would otherwise stop the commit after the work. */
static gb_status check_output(const gb_folder *folder, const char *name, bool force, gb_error *error) {
    struct stat facts;
    const short_path subfolder = parent_of(name);
    if (exists(folder, subfolder.text) &&
        (fstatat(folder->directory, subfolder.text, &facts, 0) != 0 || !S_ISDIR(facts.st_mode) ||
         faccessat(folder->directory, subfolder.text, W_OK | X_OK, 0) != 0))
        return GB_REFUSE(error, "%s/%s is not a writable folder; move it, or choose another folder with -o",
                         folder->path, subfolder.text);
    if (fstatat(folder->directory, name, &facts, AT_SYMLINK_NOFOLLOW) != 0)
        return GB_OK;
    if (S_ISDIR(facts.st_mode))
        return GB_REFUSE(error, "%s/%s is a folder; move it, or choose another folder with -o", folder->path,
                         name);
    if (!force)
        return GB_REFUSE(error,
                         "%s already holds results (%s); replace them all with --force, or choose "
                         "another folder with -o",
                         folder->path, name);
    return GB_OK;
}

static gb_status take_over(gb_folder *folder, bool force, gb_error *error) {
    GB_TRY(make_directory(folder, error));
    GB_TRY(gb_claim_take(folder->directory, folder->path, &folder->claim, error));
    (void)for_each_entry(folder, ".", remove_if_staging);
    if (exists(folder, committed_name))
        GB_TRY(publish(folder, error));
    for (const char *const *name = folder->outputs; *name; name++)
        GB_TRY(check_output(folder, *name, force, error));
    return GB_OK;
}

gb_status gb_folder_open(gb_arena *arena, const char *path, const char *const *outputs, bool force,
                         gb_folder **folder, gb_error *error) {
    gb_folder *opened = NULL;
    *folder = NULL;
    GB_NEW(arena, opened, 1, error);
    *opened = (gb_folder){.path = path, .outputs = outputs, .directory = -1, .claim.lock = -1};
    const gb_status status = take_over(opened, force, error);
    if (status == GB_OK)
        *folder = opened;
    else
        gb_folder_close(opened);
    return status;
}

void gb_folder_close(gb_folder *folder) {
    if (!folder || folder->directory < 0)
        return;
    (void)remove_if_staging(folder, folder->directory, folder->staging);
    gb_claim_release(folder->directory, &folder->claim);
    (void)close(folder->directory);
    folder->directory = -1;
    remove_created(folder);
}

const char *gb_folder_path(const gb_folder *folder) {
    return folder->path;
}

static gb_status check_claim(const gb_folder *folder, gb_error *error) {
    if (!gb_claim_stands(folder->directory, &folder->claim))
        return GB_FAIL(error,
                       "the output folder %s was removed, or another job has taken it over; give each "
                       "job its own folder with -o",
                       folder->path);
    return GB_OK;
}

static gb_status write_fault(const gb_folder *folder, const char *name, gb_error *error) {
    const int fault = errno;
    GB_TRY(check_claim(folder, error));
    return GB_FAIL(error, "cannot write %s/%s: %s; earlier results are unchanged", folder->path, name,
                   strerror(fault));
}

static bool make_staging(gb_folder *folder) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/" STAGING_PREFIX "XXXXXX", folder->path);
    if (!mkdtemp(path))
        return false;
    memcpy(folder->staging, strrchr(path, '/') + 1, sizeof folder->staging);
    return true;
}

static bool append(gb_folder *folder, const char *name, const char *bytes, size_t length) {
    if (!folder->staging[0] && !make_staging(folder))
        return false;
    const int file = openat(folder->directory, path_within(folder->staging, name).text,
                            O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    for (size_t done = 0; done < length;) {
        const ssize_t written = write(file, bytes + done, length - done);
        if (written < 0 && errno != EINTR) {
            close_keeping_errno(file);
            return false;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return close(file) == 0;
}

gb_status gb_folder_stage(gb_folder *folder, const char *name, const void *bytes, size_t length,
                          gb_error *error) {
    return append(folder, name, bytes, length) ? GB_OK : write_fault(folder, name, error);
}

gb_status gb_folder_stage_text(gb_folder *folder, const char *name, const gb_text *text, gb_error *error) {
    GB_TRY(gb_text_status(text, error));
    return gb_folder_stage(folder, name, gb_text_string(text), text->length, error);
}

static void remove_stale_outputs(const gb_folder *folder) {
    for (const char *const *name = folder->outputs; *name; name++)
        if (!exists(folder, path_within(committed_name, *name).text) &&
            unlinkat(folder->directory, *name, 0) == 0)
            (void)unlinkat(folder->directory, parent_of(*name).text, AT_REMOVEDIR);
}

gb_status gb_folder_commit(gb_folder *folder, gb_error *error) {
    if (!folder->staging[0])
        return GB_OK;
    if (!for_each_entry(folder, folder->staging, sync_entry) ||
        !gb_claim_stands(folder->directory, &folder->claim) ||
        renameat(folder->directory, folder->staging, folder->directory, committed_name) != 0)
        return write_fault(folder, "", error);
    folder->staging[0] = '\0';
    remove_stale_outputs(folder);
    return publish(folder, error);
}

gb_status gb_folder_replace(gb_folder *folder, const char *name, const void *bytes, size_t length,
                            gb_error *error) {
    const bool written = append(folder, name, bytes, length);
    const short_path staged = path_within(folder->staging, name);
    if (written && sync_entry(folder, folder->directory, staged.text) &&
        gb_claim_stands(folder->directory, &folder->claim) &&
        renameat(folder->directory, staged.text, folder->directory, name) == 0) {
        (void)fsync(folder->directory);
        return GB_OK;
    }
    const gb_status status = write_fault(folder, name, error);
    if (folder->staging[0])
        (void)unlinkat(folder->directory, staged.text, 0);
    return status;
}

static bool read_whole(int file, gb_arena *arena, void **bytes, size_t *length) {
    struct stat facts;
    if (fstat(file, &facts) != 0)
        return false;
    const size_t size = (size_t)facts.st_size;
    char *buffer = gb_arena_alloc(arena, size, 1);
    for (ssize_t got = 1; buffer && got != 0 && *length < size;) {
        got = read(file, buffer + *length, size - *length);
        if (got < 0 && errno != EINTR)
            return false;
        *length += got > 0 ? (size_t)got : 0;
    }
    *bytes = buffer;
    return buffer != NULL;
}

gb_status gb_folder_read(const gb_folder *folder, const char *name, gb_arena *arena, void **bytes,
                         size_t *length, gb_error *error) {
    *bytes = NULL;
    *length = 0;
    const int file = openat(folder->directory, name, O_RDONLY | O_CLOEXEC);
    const bool fine = file < 0 ? errno == ENOENT : read_whole(file, arena, bytes, length);
    if (file >= 0)
        close_keeping_errno(file);
    return fine ? GB_OK : GB_REFUSE(error, "cannot read %s/%s: %s", folder->path, name, strerror(errno));
}

void gb_folder_remove(const gb_folder *folder, const char *name) {
    if (gb_claim_stands(folder->directory, &folder->claim))
        (void)unlinkat(folder->directory, name, 0);
}

/* The output folder. Files are staged out of sight and appear together at the commit, so a kill or a
 * full disk leaves earlier results whole. One process (rank 0) holds a folder at a time. */
#ifndef GB_STORE_FOLDER_H
#define GB_STORE_FOLDER_H

#include "base/text.h"

typedef struct gb_folder gb_folder;

/* Creates and locks the folder and proves it writable: call it before any work. `outputs` lists, up to a
 * NULL, every file that the command can write, such as "bids.csv" or "figures/bids.svg". If one exists the
 * folder is refused, unless `force` is set; the commit removes those that were not written anew. */
gb_status gb_folder_open(gb_arena *arena, const char *path, const char *const *outputs, bool force,
                         gb_folder **folder, gb_error *error);

/* Drops what was not committed and unlocks. Call it on every path, before freeing the arena; takes NULL. */
void gb_folder_close(gb_folder *folder);

const char *gb_folder_path(const gb_folder *folder);

/* Adds bytes to the staged file `name`, creating it at the first call. */
gb_status gb_folder_stage(gb_folder *folder, const char *name, const void *bytes, size_t length,
                          gb_error *error);
/* The same for a text, whose own failure is reported too. */
gb_status gb_folder_stage_text(gb_folder *folder, const char *name, const gb_text *text, gb_error *error);

/* Syncs the staged files and puts them in place. */
gb_status gb_folder_commit(gb_folder *folder, gb_error *error);

/* For a file outside `outputs`, such as a checkpoint: replaces it at once, whole or not at all. */
gb_status gb_folder_replace(gb_folder *folder, const char *name, const void *bytes, size_t length,
                            gb_error *error);
/* `*bytes` is NULL if there is no such file. */
gb_status gb_folder_read(const gb_folder *folder, const char *name, gb_arena *arena, void **bytes,
                         size_t *length, gb_error *error);
void gb_folder_remove(const gb_folder *folder, const char *name);

#endif

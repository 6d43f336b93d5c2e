/* A source from a study's `file` key and its companions. */
#ifndef GB_INPUT_KEYS_FILE_H
#define GB_INPUT_KEYS_FILE_H

#include "input/source.h"
#include "input/study.h"

/* `path` is that of a mapping with the group gb_file_keys, such as "wind". Refuses one without `file`. */
gb_status gb_source_from_study(gb_arena *arena, const gb_study *study, const char *path, gb_source *source,
                               gb_error *error);
/* The same with `max_gap_s`, which only a recording uses. */
gb_status gb_source_of_recording(gb_arena *arena, const gb_study *study, const char *path, gb_source *source,
                                 gb_error *error);

#endif

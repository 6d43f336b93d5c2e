/* What was taken from the user's files, for `check`, the results, the report and --resume. */
#ifndef GB_INPUT_LOG_H
#define GB_INPUT_LOG_H

#include <stdint.h>

#include "base/text.h"

typedef struct {
    const char *key; /* the study key that named it, such as "wind.file" */
    const char *path;
    char checksum[16]; /* "crc32:" and eight hex digits, of the bytes on disk */
    uint64_t bytes;
    const char *layout; /* in words: encoding, separator, columns, unit, rows, span; "" if it is no table */
} gb_input_file;

typedef struct {
    const char *name;       /* as in the header */
    const char *unit;       /* as read, such as "kW" */
    const char *kept_unit;  /* that of the mean and deviation, such as "MW" */
    size_t missing;         /* rows with no value or a fill value */
    double mean, deviation; /* of the values kept; for a recording, of its kept steps */
} gb_input_column;

/* One reading of one `file:` key, over all its files. What does not apply is NaN or 0. */
typedef struct {
    const char *key;
    size_t file_count;
    const char *const *paths;
    size_t column_count;
    const gb_input_column *columns;
    size_t rows, doubled_stamps;
    double step_s, start_s, end_s; /* of the files' own rows */
    size_t gaps, gaps_bridged;
    double longest_gap_s;
    size_t periods_kept, periods_dropped;
    const char *summary; /* all of the above in words: short lines, each ending in a newline */
} gb_input_reading;

/* Starts as `gb_input_log log = {.arena = arena}`, and copies what it is given into that arena. A file,
 * reading or warning that is already there is not added again. Every function that adds accepts NULL. */
typedef struct gb_input_log {
    gb_arena *arena;
    gb_input_file *files;
    gb_input_reading *readings;
    const char **warnings;
    const char **notes; /* "key: what was made of its data" */
    size_t file_count, reading_count, warning_count, note_count;
    size_t file_capacity, reading_capacity, warning_capacity, note_capacity;
    bool has_corrected_files; /* release 0.2 may have read one of them otherwise */
} gb_input_log;

gb_status gb_input_log_warn(gb_input_log *log, gb_error *error, const char *format, ...) GB_PRINTF(3, 4);
/* One line on what was made of a key's data, such as a fitted model. */
gb_status gb_input_log_note(gb_input_log *log, const char *key, gb_error *error, const char *format, ...)
    GB_PRINTF(4, 5);

/* Records the checksum of an input that is not a table, such as a trained model. */
gb_status gb_input_log_checksum(gb_input_log *log, const char *key, const char *path, gb_error *error);

/* For the readers. A reading is not copied: it must lie in the arena of the log, which cannot be NULL. */
gb_status gb_input_log_add_file(gb_input_log *log, const gb_input_file *file, gb_error *error);
gb_status gb_input_log_add_reading(gb_input_log *log, const gb_input_reading *reading, gb_error *error);

/* Every reading with its files, then the notes, as `gustbid check` shows them. Without the warnings. */
void gb_input_log_describe(const gb_input_log *log, gb_text *text);

#endif

#include "input/log.h"

#include <string.h>

#include "input/file/text/bytes.h"

/* A glob of many files is shown by its first and last few. */
enum { FILES_SHOWN_AT_EACH_END = 12 };

static gb_status add_once(const gb_text *line, const char ***lines, size_t *count, size_t *capacity,
                          gb_error *error) {
    GB_TRY(gb_text_status(line, error));
    for (size_t i = 0; i < *count; i++)
        if (strcmp((*lines)[i], gb_text_string(line)) == 0)
            return GB_OK;
    GB_RESERVE(line->arena, *lines, *capacity, *count + 1, error);
    (*lines)[(*count)++] = gb_text_string(line);
    return GB_OK;
}

gb_status gb_input_log_warn(gb_input_log *log, gb_error *error, const char *format, ...) {
    if (!log)
        return GB_OK;
    gb_text line = {.arena = log->arena};
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(&line, format, arguments);
    va_end(arguments);
    return add_once(&line, &log->warnings, &log->warning_count, &log->warning_capacity, error);
}

gb_status gb_input_log_note(gb_input_log *log, const char *key, gb_error *error, const char *format, ...) {
    if (!log)
        return GB_OK;
    gb_text line = {.arena = log->arena};
    gb_text_add(&line, "%s: ", key);
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(&line, format, arguments);
    va_end(arguments);
    return add_once(&line, &log->notes, &log->note_count, &log->note_capacity, error);
}

static gb_input_file *find_file(const gb_input_log *log, const char *key, const char *path) {
    for (size_t i = 0; i < log->file_count; i++)
        if (strcmp(log->files[i].path, path) == 0 && strcmp(log->files[i].key, key) == 0)
            return &log->files[i];
    return NULL;
}

/* Cases may take different columns of one file. A layout names them after its lines on rows and time. */
static gb_status add_columns(gb_arena *arena, gb_input_file *known, const char *layout, gb_error *error) {
    for (const char *line = strchr(layout, '\n'); line && line[1]; line = strchr(line + 1, '\n')) {
        const int length = (int)strcspn(line + 1, "\n");
        const char *column;
        GB_TRY(gb_string_format(arena, &column, error, "\n%.*s\n", length, line + 1));
        if (!strstr(column, "\ntime: ") && !strstr(known->layout, column))
            GB_TRY(gb_string_format(arena, &known->layout, error, "%s%s", known->layout, column + 1));
    }
    return GB_OK;
}

gb_status gb_input_log_add_file(gb_input_log *log, const gb_input_file *file, gb_error *error) {
    if (!log)
        return GB_OK;
    gb_input_file *known = find_file(log, file->key, file->path);
    if (known)
        return add_columns(log->arena, known, file->layout, error);
    gb_input_file copy = *file;
    GB_TRY(gb_string_format(log->arena, &copy.key, error, "%s", file->key));
    GB_TRY(gb_string_format(log->arena, &copy.path, error, "%s", file->path));
    GB_TRY(gb_string_format(log->arena, &copy.layout, error, "%s", file->layout));
    GB_RESERVE(log->arena, log->files, log->file_capacity, log->file_count + 1, error);
    log->files[log->file_count++] = copy;
    return GB_OK;
}

gb_status gb_input_log_checksum(gb_input_log *log, const char *key, const char *path, gb_error *error) {
    gb_input_file file = {.key = key, .path = path, .layout = ""};
    GB_TRY(gb_bytes_checksum_file(path, &file, error));
    return gb_input_log_add_file(log, &file, error);
}

static bool same_files(const gb_input_reading *a, const gb_input_reading *b) {
    bool same = a->file_count == b->file_count && !strcmp(a->key, b->key);
    for (size_t i = 0; same && i < a->file_count; i++)
        same = strcmp(a->paths[i], b->paths[i]) == 0;
    return same;
}

gb_status gb_input_log_add_reading(gb_input_log *log, const gb_input_reading *reading, gb_error *error) {
    for (size_t i = 0; i < log->reading_count; i++)
        if (same_files(&log->readings[i], reading) && !strcmp(log->readings[i].summary, reading->summary))
            return GB_OK;
    GB_RESERVE(log->arena, log->readings, log->reading_capacity, log->reading_count + 1, error);
    log->readings[log->reading_count++] = *reading;
    return GB_OK;
}

static void add_indented(gb_text *text, int indent, const char *lines) {
    while (*lines) {
        const size_t length = strcspn(lines, "\n");
        gb_text_add(text, "%*s%.*s\n", indent, "", (int)length, lines);
        lines += length + (lines[length] == '\n');
    }
}

/* Readings of the same files under the same key are shown together, with the first. */
static void describe_reading(const gb_input_log *log, const gb_input_reading *reading, gb_text *text) {
    for (const gb_input_reading *earlier = log->readings; earlier < reading; earlier++)
        if (same_files(earlier, reading))
            return;
    gb_text_add(text, "%s\n", reading->key);
    for (size_t i = 0; i < reading->file_count; i++) {
        const gb_input_file *file = find_file(log, reading->key, reading->paths[i]);
        if (i < FILES_SHOWN_AT_EACH_END || reading->file_count - i <= FILES_SHOWN_AT_EACH_END) {
            gb_text_add(text, "  %s\n", reading->paths[i]);
            add_indented(text, 4, file ? file->layout : "");
        } else if (i == FILES_SHOWN_AT_EACH_END) {
            gb_text_add(text, "  ... and %zu more ...\n", reading->file_count - 2 * i);
        }
    }
    for (const gb_input_reading *other = reading; other < log->readings + log->reading_count; other++)
        if (same_files(other, reading))
            add_indented(text, 2, other->summary);
}

void gb_input_log_describe(const gb_input_log *log, gb_text *text) {
    for (size_t i = 0; i < log->reading_count; i++)
        describe_reading(log, &log->readings[i], text);
    for (size_t i = 0; i < log->file_count; i++)
        if (!*log->files[i].layout)
            gb_text_add(text, "%s\n  %s\n", log->files[i].key, log->files[i].path);
    for (size_t i = 0; i < log->note_count; i++)
        gb_text_add(text, "%s\n", log->notes[i]);
}

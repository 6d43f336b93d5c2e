#include "input/file/reading.h"

#include <math.h>
#include <stdio.h>

#include "input/file/limits.h"

void gb_incidents_add(gb_incidents *tally, size_t line, gb_span text) {
    if (tally->count++)
        return;
    tally->line = line;
    (void)snprintf(tally->text, sizeof tally->text, "%.*s", GB_SHOW(text));
}

void gb_reading_close(gb_reading *reading) {
    gb_scratch_close(&reading->scratch);
    gb_arena_free(&reading->arena);
}

/* What an earlier try has put into the log since it stood as `before` is forgotten. */
static gb_status try_reading(const gb_reading *wanted, const gb_input_log *before, bool sorts_rows,
                             gb_timed_read *read, void *context, bool *jumped, gb_error *error) {
    gb_reading reading = *wanted;
    reading.timed = true;
    reading.sorts_rows = sorts_rows;
    if (reading.log) {
        reading.log->file_count = before->file_count;
        reading.log->reading_count = before->reading_count;
        reading.log->warning_count = before->warning_count;
    }
    const gb_status status = read(&reading, context, error);
    *jumped = status == GB_OK ? reading.has_strays : status == GB_BAD_INPUT && reading.jumped;
    gb_reading_close(&reading);
    return status;
}

gb_status gb_reading_run_timed(const gb_reading *wanted, gb_timed_read *read, void *context,
                               gb_error *error) {
    const gb_input_log before = wanted->log ? *wanted->log : (gb_input_log){0};
    bool jumped = false;
    const gb_status streamed = try_reading(wanted, &before, false, read, context, &jumped, error);
    if (!jumped)
        return streamed;
    const gb_status sorted = try_reading(wanted, &before, true, read, context, &jumped, error);
    /* A few rows that fit nowhere are mistyped, and stay left out. */
    return sorted == GB_BAD_INPUT && streamed == GB_OK
               ? try_reading(wanted, &before, false, read, context, &jumped, error)
               : sorted;
}

gb_status gb_reading_refuse_empty(const gb_reading *reading, const char *path, gb_error *error) {
    return GB_REFUSE(
        error,
        "%s: has no rows of numbers in its first %d lines: %s.file needs a table with one row a line, "
        "its cells parted by commas, semicolons, tabs or spaces",
        path, GB_HEAD_LINES, reading->source->key);
}

gb_status gb_reading_check_size(const gb_reading *reading, size_t values, gb_error *error) {
    if (values <= GB_MAX_KEPT_VALUES)
        return GB_OK;
    return GB_REFUSE(
        error, "%s.file: gives more than the limit of %d values to keep: take fewer files or longer steps",
        reading->source->key, GB_MAX_KEPT_VALUES);
}

bool gb_reading_has_value(const gb_reading *reading, const double *values) {
    for (size_t i = 0; i < reading->request_count; i++)
        if (!isnan(values[i]))
            return true;
    return false;
}

gb_status gb_reading_keep_zone(const gb_reading *reading, gb_arena *arena, const gb_zone **zone,
                               gb_error *error) {
    return gb_zone_copy(arena, reading->zone ? reading->zone : reading->header_zone, zone, error);
}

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

gb_status gb_reading_run_timed(const gb_reading *wanted, gb_timed_read *read, void *context,
                               gb_error *error) {
    gb_reading reading = *wanted;
    reading.timed = true;
    const gb_status status = read(&reading, context, error);
    gb_reading_close(&reading);
    if (status != GB_BAD_INPUT || !reading.jumped)
        return status;
    gb_error second;
    reading = *wanted;
    reading.timed = reading.sorts_late_rows = true;
    const bool mended = read(&reading, context, &second) == GB_OK;
    gb_reading_close(&reading);
    return mended ? GB_OK : status;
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

#include "input/file/time/late_rows.h"

#include <math.h>
#include <stdlib.h>

#include "input/file/limits.h"

typedef struct {
    gb_instant instant;
    size_t index; /* in the file's order */
    bool late;
} held_row;

typedef struct {
    gb_arena arena;
    const gb_reading *reading;
    gb_file *file;
    held_row *rows;
    double *values; /* [index][request] */
    size_t count, row_capacity, value_capacity;
    int64_t latest_us;
} holder;

static gb_status hold(void *context, const gb_instant *instant, const double *values, gb_error *error) {
    holder *held = context;
    const size_t columns = held->reading->request_count;
    const bool late = instant->time_us < held->latest_us;
    GB_TRY(gb_reading_check_size(held->reading,
                                 (held->count + 1) * (columns + sizeof(held_row) / sizeof(double)), error));
    GB_RESERVE(&held->arena, held->rows, held->row_capacity, held->count + 1, error);
    GB_RESERVE(&held->arena, held->values, held->value_capacity, (held->count + 1) * columns, error);
    memcpy(&held->values[held->count * columns], values, columns * sizeof *values);
    held->rows[held->count] = (held_row){*instant, held->count, late};
    held->count++;
    if (late)
        gb_incidents_add(
            &held->file->late_rows, instant->line,
            gb_span_of(gb_time_format(held->file->clock.zone, gb_seconds(instant->time_us)).text));
    else
        held->latest_us = instant->time_us;
    return GB_OK;
}

static int compare_rows(const void *first, const void *second) {
    const held_row *a = first;
    const held_row *b = second;
    if (a->instant.time_us != b->instant.time_us)
        return a->instant.time_us < b->instant.time_us ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* Whether the row lies in a gap, or repeats the one before it. */
static bool fits(const holder *held, const held_row *row) {
    const size_t columns = held->reading->request_count;
    if (row == held->rows)
        return false;
    const int64_t distance_us = row->instant.time_us - row[-1].instant.time_us;
    for (size_t i = 0; i < columns && !distance_us; i++)
        if (fabs(held->values[row->index * columns + i] - held->values[row[-1].index * columns + i]) > 0)
            return false;
    return !distance_us || 4 * distance_us > 3 * held->file->clock.step_us;
}

static gb_status visit_sorted(holder *held, gb_instant_visit *visit, void *context, gb_error *error) {
    const bool few =
        held->file->clock.dated && held->file->late_rows.count <= held->count / GB_ROWS_PER_LATE_ROW;
    if (held->file->late_rows.count)
        qsort(held->rows, held->count, sizeof *held->rows, compare_rows);
    for (size_t i = 0; i < held->count; i++) {
        const held_row *row = &held->rows[i];
        if (row->late && !(few && fits(held, row)))
            return GB_REFUSE(error, "%s:%zu: is out of order", held->file->layout.path, row->instant.line);
        GB_TRY(
            visit(context, &row->instant, &held->values[row->index * held->reading->request_count], error));
    }
    return GB_OK;
}

gb_status gb_late_rows_visit(gb_reading *reading, gb_file *file, int64_t start_us, gb_instant_visit *visit,
                             void *context, gb_error *error) {
    holder held = {.reading = reading, .file = file, .latest_us = INT64_MIN};
    gb_status status = gb_instants_visit(reading, file, start_us, hold, &held, error);
    if (status == GB_OK)
        status = visit_sorted(&held, visit, context, error);
    gb_arena_free(&held.arena);
    return status;
}

#include "input/file/time/sorted_rows.h"

#include <stdlib.h>

#include "input/file/limits.h"

typedef struct {
    gb_instant instant;
    uint32_t index, file; /* as it was read */
} held_row;

typedef struct {
    gb_arena arena;
    const gb_reading *reading;
    gb_file *file;
    held_row *rows;
    double *values; /* [index][request] */
    size_t count, row_capacity, value_capacity;
    int64_t previous_us, latest_us; /* the second within this file */
} holder;

static gb_status hold(void *context, const gb_instant *instant, const double *values, gb_error *error) {
    holder *held = context;
    gb_file *file = held->file;
    const size_t columns = held->reading->request_count;
    const int64_t distance_us = instant->time_us - held->previous_us;
    if ((held->count + 1) * (columns + sizeof(held_row) / sizeof(double)) > GB_MAX_KEPT_VALUES)
        return GB_REFUSE(error,
                         "%s.file: the rows are out of order, and more than the limit of %zu that can be "
                         "sorted: put them in order",
                         held->reading->source->key, held->count);
    if (instant->by_order && held->count && (distance_us < 0 || 2 * distance_us > 3 * file->clock.step_us))
        return GB_REFUSE(
            error,
            "%s:%zu: the rows are out of order, and only their order could place this one, since the "
            "clocks change then or it lacks seconds: put the rows in order, or give the stamps in full with "
            "their offsets",
            file->layout.path, instant->line);
    GB_RESERVE(&held->arena, held->rows, held->row_capacity, held->count + 1, error);
    GB_RESERVE(&held->arena, held->values, held->value_capacity, (held->count + 1) * columns, error);
    memcpy(&held->values[held->count * columns], values, columns * sizeof *values);
    held_row *row = &held->rows[held->count];
    *row = (held_row){*instant, (uint32_t)held->count++, (uint32_t)(file - held->reading->files)};
    row->instant.late = instant->time_us < held->latest_us;
    held->previous_us = instant->time_us;
    held->latest_us = row->instant.late ? held->latest_us : instant->time_us;
    /* Rows that state their own ends would show it if two series had been shuffled together. */
    if (row->instant.late && !instant->length_us)
        gb_incidents_add(
            &file->late_rows, instant->line,
            gb_span_of(file->late_rows.count
                           ? ""
                           : gb_time_format(file->clock.zone, gb_seconds(instant->time_us)).text));
    return GB_OK;
}

static int compare_rows(const void *first, const void *second) {
    const held_row *a = first;
    const held_row *b = second;
    if (a->instant.time_us != b->instant.time_us)
        return a->instant.time_us < b->instant.time_us ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

gb_status gb_sorted_rows_visit(gb_reading *reading, gb_file **file, gb_instant_visit *visit, void *context,
                               gb_error *error) {
    holder held = {.reading = reading, .previous_us = INT64_MIN / 4};
    gb_status status = GB_OK;
    for (size_t i = 0; i < reading->file_count && status == GB_OK; i++) {
        held.file = &reading->files[i];
        held.latest_us = INT64_MIN;
        status = gb_instants_visit(reading, held.file, held.previous_us + held.file->clock.step_us, hold,
                                   &held, error);
    }
    if (held.count)
        qsort(held.rows, held.count, sizeof *held.rows, compare_rows);
    for (size_t i = 0; i < held.count && status == GB_OK; i++) {
        const held_row *row = &held.rows[i];
        *file = &reading->files[row->file];
        status = visit(context, &row->instant, &held.values[row->index * reading->request_count], error);
    }
    gb_arena_free(&held.arena);
    return status;
}

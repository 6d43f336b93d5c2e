#include "input/series.h"

#include <math.h>

#include "input/file/kept.h"
#include "input/file/time/timeline.h"

typedef struct {
    gb_arena *arena;
    gb_series *series;
} series_job;

typedef struct {
    gb_kept kept;
    double *start_s, *end_s;
    size_t start_capacity, end_capacity;
} series_builder;

static gb_status add_interval(void *context, const gb_timed_row *interval, gb_error *error) {
    series_builder *series = context;
    const size_t index = series->kept.rows;
    if (!gb_reading_has_value(series->kept.reading, interval->values))
        return GB_OK;
    GB_RESERVE(series->kept.arena, series->start_s, series->start_capacity, index + 1, error);
    GB_RESERVE(series->kept.arena, series->end_s, series->end_capacity, index + 1, error);
    series->start_s[index] = gb_seconds(interval->start_us);
    series->end_s[index] = gb_seconds(interval->end_us);
    return gb_kept_add(&series->kept, interval->values, error);
}

static gb_status read_series(gb_reading *reading, void *context, gb_error *error) {
    gb_arena *arena = ((series_job *)context)->arena;
    gb_series *series = ((series_job *)context)->series;
    series_builder built = {.kept = {.arena = arena, .reading = reading}};
    const gb_timeline_reader reader = {.visit = add_interval, .context = &built, .alignment_us = 1};
    GB_TRY(gb_kept_start(&built.kept, error));
    GB_TRY(gb_timeline_read(reading, &reader, error));
    GB_TRY(gb_kept_finish(&built.kept, error));
    *series = (gb_series){.rows = built.kept.rows,
                          .column_count = reading->request_count,
                          .start_s = built.start_s,
                          .end_s = built.end_s,
                          .values = built.kept.values,
                          .names = built.kept.names,
                          .step_s = reading->found.step_s,
                          .dated = reading->files[0].clock.dated,
                          .zoned = true};
    for (size_t i = 0; i < reading->file_count; i++)
        series->zoned &= reading->files[i].clock.zoned || !reading->files[i].rows;
    GB_TRY(gb_string_format(arena, &series->key, error, "%s", reading->source->key));
    return gb_reading_keep_zone(reading, arena, &series->zone, error);
}

gb_status gb_series_read(gb_arena *arena, const gb_source *source, const gb_column_request *requests,
                         size_t request_count, gb_input_log *log, gb_series *series, gb_error *error) {
    const gb_reading reading = {
        .source = source, .requests = requests, .request_count = request_count, .log = log};
    return gb_reading_run_timed(&reading, read_series, &(series_job){arena, series}, error);
}

static size_t first_row_ending_after(const gb_series *series, double time_s) {
    size_t low = 0;
    size_t high = series->rows;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (series->end_s[middle] > time_s)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double gb_series_mean(const gb_series *series, size_t column, double from_s, double to_s) {
    const double *values = series->values[column];
    const size_t first = first_row_ending_after(series, from_s);
    double reached_s = from_s;
    double sum = 0; /* of differences from the first row, so that a held value comes back exactly */
    for (size_t row = first; reached_s < to_s; row++) {
        if (!values || row == series->rows || series->start_s[row] > reached_s)
            return NAN;
        const double end_s = fmin(series->end_s[row], to_s);
        sum += (values[row] - values[first]) * (end_s - reached_s);
        reached_s = end_s;
    }
    return to_s > from_s ? values[first] + sum / (to_s - from_s) : NAN;
}

size_t gb_series_resample(const gb_series *series, size_t column, double start_s, double step_s, size_t count,
                          double *values) {
    size_t missing = 0;
    for (size_t i = 0; i < count; i++) {
        values[i] =
            gb_series_mean(series, column, start_s + (double)i * step_s, start_s + (double)(i + 1) * step_s);
        missing += isnan(values[i]) != 0;
    }
    return missing;
}

gb_status gb_series_require(const gb_series *series, size_t column, const gb_zone *zone, double start_s,
                            double step_s, size_t count, double *values, gb_error *error) {
    if (!gb_series_resample(series, column, start_s, step_s, count, values))
        return GB_OK;
    size_t first = 0;
    while (!isnan(values[first]))
        first++;
    const double from_s = start_s + (double)first * step_s;
    const double end_s = series->end_s[series->rows - 1];
    if (!series->dated)
        return GB_REFUSE(
            error, "%s.file: '%s' has no value for hour %.6g; the file has no dates, and covers %.6g hours",
            series->key, series->names[column], from_s / GB_HOUR_S, end_s / GB_HOUR_S);
    gb_error_set(error, "%s.file: '%s' has no value for %s; the data runs from %s to %s", series->key,
                 series->names[column], gb_time_format(zone, from_s).text,
                 gb_time_format(zone, series->start_s[0]).text, gb_time_format(zone, end_s).text);
    if (from_s < series->start_s[0] && from_s >= series->start_s[0] - series->step_s)
        gb_error_set(error, "%s; if its stamps mark the end of each row, set %s.stamps: end", error->message,
                     series->key);
    if (!series->zoned)
        gb_error_set(error, "%s; its stamps name no zone, which %s.timezone can give", error->message,
                     series->key);
    return GB_BAD_INPUT;
}

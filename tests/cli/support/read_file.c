/* Reads a `file` as a table, a series or a recording, and prints every value that was taken, which no command
 * of the program does. reading.py runs it for the tests of the reader. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/file/text/span.h"
#include "input/keys/file.h"
#include "input/recording.h"
#include "input/series.h"
#include "input/table.h"

enum { MOST_REQUESTS = 32 };

typedef struct {
    gb_arena arena;
    gb_input_log log;
    gb_source source;
    gb_column_request requests[MOST_REQUESTS];
    size_t request_count;
    bool prints_values;
} job;

static void print_rows(const job *work, size_t rows, const double *start_s, const double *end_s,
                       double *const *values) {
    for (size_t row = 0; work->prints_values && row < rows; row++) {
        if (start_s)
            printf("%.17g,%.17g,", start_s[row], end_s[row]);
        for (size_t i = 0; i < work->request_count; i++)
            printf("%.17g%c", values[i][row], i + 1 < work->request_count ? ',' : '\n');
    }
}

static gb_status read_recording(job *work, const char *shape, gb_error *error) {
    char *rest = NULL;
    const double step_s = strtod(shape, &rest);
    const size_t steps = *rest ? strtoul(rest + 1, NULL, 10) : 0;
    gb_recording recording;
    GB_TRY(gb_recording_read(&work->arena, &work->source, work->requests, step_s, steps, &work->log,
                             &recording, error));
    for (size_t period = 0; work->prints_values && period < recording.periods; period++) {
        printf("%.17g", recording.start_s[period]);
        for (size_t step = 0; step < steps; step++)
            printf(",%.17g", recording.values[period * steps + step]);
        printf("\n");
    }
    return GB_OK;
}

static gb_status read_as(job *work, const char *shape, gb_error *error) {
    if (strcmp(shape, "table") == 0) {
        gb_table table;
        GB_TRY(gb_table_read(&work->arena, &work->source, work->requests, work->request_count, &work->log,
                             &table, error));
        print_rows(work, table.rows, NULL, NULL, table.values);
        return GB_OK;
    }
    if (strcmp(shape, "series") != 0)
        return read_recording(work, shape, error);
    gb_series series;
    GB_TRY(gb_series_read(&work->arena, &work->source, work->requests, work->request_count, &work->log,
                          &series, error));
    print_rows(work, series.rows, series.start_s, series.end_s, series.values);
    return GB_OK;
}

static gb_status run(job *work, char **arguments, gb_error *error) {
    static const gb_key keys[] = {{"data", GB_KEY_MAPPING, .group = gb_file_keys, .help = ""}, {0}};
    static const gb_key *const tables[] = {gb_common_keys, keys, NULL};
    static const gb_schema schema = {"read_file", tables};
    for (char *word = strtok(arguments[2], ","); word; word = strtok(NULL, ",")) {
        const int quantity =
            gb_span_index(gb_span_of(word), "plain|frequency|speed|power|price|capacity_price");
        const bool of_capacity = quantity > GB_QUANTITY_PRICE;
        if (quantity < 0 || work->request_count == MOST_REQUESTS)
            return GB_REFUSE(error, "unknown or too many quantities: %s", word);
        work->requests[work->request_count++] =
            (gb_column_request){.quantity = (gb_quantity)(quantity - of_capacity),
                                .of_capacity = of_capacity,
                                .rated_mw = strtod(arguments[3], NULL)};
    }
    gb_study study;
    GB_TRY(gb_study_parse(&work->arena, &schema, "arguments", arguments[4], strlen(arguments[4]), NULL, 0,
                          &study, error));
    GB_TRY(gb_source_of_recording(&work->arena, &study, "data", &work->source, error));
    GB_TRY(read_as(work, arguments[1], error));
    gb_text text = {.arena = &work->arena};
    gb_input_log_describe(&work->log, &text);
    for (size_t i = 0; i < work->log.warning_count; i++)
        gb_text_add(&text, "warning: %s\n", work->log.warnings[i]);
    (void)fputs(gb_text_string(&text), stderr);
    return gb_text_status(&text, error);
}

int main(int count, char **arguments) {
    job work = {.prints_values = count == 6};
    work.log.arena = &work.arena;
    gb_error error = {
        "usage: read_file table|series|STEP_S:STEPS QUANTITY,... RATED_MW 'data: {file: ...}' [--values]"};
    const gb_status status = count == 5 || count == 6 ? run(&work, arguments, &error) : GB_BAD_INPUT;
    if (status != GB_OK)
        (void)fprintf(stderr, "%s\n", error.message);
    gb_arena_free(&work.arena);
    return (int)status;
}

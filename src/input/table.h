/* Plain numeric tables: power curves, scenarios, SCADA scatter. Time columns are ignored. */
#ifndef GB_INPUT_TABLE_H
#define GB_INPUT_TABLE_H

#include "input/log.h"
#include "input/source.h"

/* The first file's columns. */
typedef struct {
    size_t count;
    const char *const *names; /* header rows joined by a space, without a unit in brackets; "" if unnamed */
    const char *const *units; /* from brackets or a row of units; "" if none */
    const bool *numeric;      /* holds numbers and is no time stamp */
    const bool *stamps;       /* holds dates or clock times */
    bool has_time;            /* gb_series_read would find time stamps */
} gb_header;

gb_status gb_header_read(gb_arena *arena, const gb_source *source, gb_header *header, gb_error *error);

typedef struct {
    size_t rows, column_count; /* at least one row; rows with no wanted value at all are left out */
    double *const *values;     /* [request][row], in the files' order; NaN where missing */
    const char *const *names;  /* [request], as in the header */
    const char *const *paths;  /* [row], with `lines`: where it stands, for the caller's messages */
    const size_t *lines;
} gb_table;

gb_status gb_table_read(gb_arena *arena, const gb_source *source, const gb_column_request *requests,
                        size_t request_count, gb_input_log *log, gb_table *table, gb_error *error);

/* Refuses a table with a missing value, by file and line. */
gb_status gb_table_require_complete(const gb_table *table, gb_error *error);

#endif

/* Where a file's data starts, and what its columns are. */
#ifndef GB_INPUT_FILE_LAYOUT_LAYOUT_H
#define GB_INPUT_FILE_LAYOUT_LAYOUT_H

#include <stdint.h>

#include "base/text.h"
#include "input/file/layout/head.h"

#define GB_NO_COLUMN SIZE_MAX

typedef struct {
    const char *label;     /* as written, header rows joined: "Wind speed [m/s]"; "" if unnamed */
    const char *name;      /* without the unit */
    const char *last_name; /* the lowest header row's part of the name */
    const char *unit;      /* from brackets or a row of units; "" if none */
    gb_cell_kind kind;     /* of most of its cells */
    bool is_time;          /* holds time, whether or not it gives the stamps */
} gb_column;

typedef struct {
    const char *path;
    char separator;
    bool quoted_rows;
    int day_shift;    /* as in its location */
    size_t width;     /* 0 if the file has no data */
    size_t first_row; /* its place among the head's lines */
    size_t first_line_number;
    size_t header_rows;
    gb_column *columns;
    /* The lines above the data, terminated; they recur where files were joined. The first are the titles. */
    gb_span *preamble;
    size_t preamble_lines, title_lines;
} gb_file_layout;

gb_status gb_file_layout_find(gb_arena *arena, const gb_location *location, const gb_head *head,
                              gb_file_layout *layout, gb_error *error);

/* Names the columns from the lines above the first row (header.c). */
gb_status gb_file_layout_read_header(gb_arena *arena, const gb_head *head, gb_file_layout *layout,
                                     gb_error *error);

/* The column that the user's `name` means, or GB_NO_COLUMN; `*several` if it could mean more than one. */
size_t gb_file_layout_match(const gb_file_layout *layout, const char *name, bool *several);
/* The same, but with a message that lists the columns and blames the key `prefix` + `suffix`. */
gb_status gb_file_layout_lookup(const gb_file_layout *layout, const char *name, const char *prefix,
                                const char *suffix, size_t *column, gb_error *error);

/* What a title says of a column, as in "time in UTC, power in kW"; empty if none does. */
gb_span gb_file_layout_said_of(const gb_file_layout *layout, size_t column);

/* 'Wind speed [m/s]', or column 2. Returned by value, so that a call fits in an argument list. */
typedef struct {
    char text[96];
} gb_column_text;

gb_column_text gb_file_layout_show(const gb_file_layout *layout, size_t column);

/* Ends the message with the columns for which `listed` is true, or with all named ones if it is NULL. */
void gb_file_layout_list(const gb_file_layout *layout, const bool *listed, gb_error *error);

#endif

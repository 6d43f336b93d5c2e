/* A table of named columns, and its forms for programs (CSV, HDF5) and for readers (the rest).
 * Text stays text in every form. NaN is an empty cell. */
#ifndef GB_OUTPUT_SHEET_H
#define GB_OUTPUT_SHEET_H

#include "base/field.h"
#include "output/digits.h"
#include "store/h5.h"

/* Starts as `gb_sheet sheet = {.arena = arena, .rows = rows}`. Running out of memory is remembered. */
typedef struct {
    gb_arena *arena;
    size_t rows;
    const char *note; /* under the table in the terminal and in HTML; may be NULL */
    gb_field *columns;
    size_t column_count;
    bool failed;
} gb_sheet;

/* The sheet keeps the column's pointers. */
void gb_sheet_add(gb_sheet *sheet, gb_field column);
/* Adds a column whose numbers are copied from an array of structs, and says whether any is not NaN. */
bool gb_sheet_add_field(gb_sheet *sheet, gb_field column, const void *rows, size_t row_bytes);
/* Adds a column whose value in each row is that at `indices[row] * stride`. One that has both numbers and
 * texts becomes text if any number is NaN. */
void gb_sheet_add_picked(gb_sheet *sheet, gb_field column, const double *indices, size_t stride);

gb_status gb_sheet_stage_csv(const gb_sheet *sheet, gb_folder *folder, const char *name, gb_error *error);
/* One dataset per column in `group`, along the axis `row`. The attribute `columns` gives their order. */
void gb_sheet_store(const gb_sheet *sheet, gb_h5 *file, const char *group);
/* Reads the values of one such column. `*rows` is 0 if any length will do. Unless it is `required`, a column
 * of numbers that the file lacks takes its default. */
gb_status gb_sheet_load_column(gb_arena *arena, gb_h5 *file, const char *group, bool required, size_t *rows,
                               gb_field *column, gb_error *error);

/* These append to `text`. */
void gb_sheet_terminal(const gb_sheet *sheet, gb_text *text);
void gb_sheet_markdown(const gb_sheet *sheet, gb_text *text);
void gb_sheet_latex(const gb_sheet *sheet, gb_text *text);
void gb_sheet_html(const gb_sheet *sheet, gb_text *text);

#endif

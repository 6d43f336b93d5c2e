/* A table of named columns, and its forms for programs (CSV, HDF5) and for readers (the rest).
 * Text stays text in every form. NaN is an empty cell. */
#ifndef GB_OUTPUT_SHEET_H
#define GB_OUTPUT_SHEET_H

#include "output/digits.h"
#include "store/h5.h"

/* After a cell's value: nothing, a question mark, or an asterisk with bold where there is bold. */
typedef enum { GB_FLAG_NONE, GB_FLAG_DOUBT, GB_FLAG_ALERT } gb_flag;

/* The sheet keeps the pointers. */
typedef struct {
    const char *name; /* in CSV and HDF5 */
    const char *units, *description;
    const double *numbers; /* [row]; one of these two is set */
    const char *const *texts;
    /* The rest is optional, and only for readers. */
    const char *heading;  /* default: `name` */
    const char *group;    /* a heading above neighbours of the same group */
    int decimals;         /* GB_AS_NEEDED for up to six significant digits */
    const double *ci95;   /* [row]: shown after a plus-minus sign */
    const gb_flag *flags; /* [row] */
} gb_sheet_column;

/* Starts as `gb_sheet sheet = {.arena = arena, .rows = rows}`. Running out of memory is remembered. */
typedef struct {
    gb_arena *arena;
    size_t rows;
    const char *note; /* under the table in the terminal and in HTML; may be NULL */
    gb_sheet_column *columns;
    size_t column_count;
    bool failed;
} gb_sheet;

void gb_sheet_add(gb_sheet *sheet, gb_sheet_column column);

gb_status gb_sheet_stage_csv(const gb_sheet *sheet, gb_folder *folder, const char *name, gb_error *error);
/* One dataset per column in `group`, along the axis `row`. The attribute `columns` gives their order. */
void gb_sheet_store(const gb_sheet *sheet, gb_h5 *file, const char *group);

/* These append to `text`. */
void gb_sheet_terminal(const gb_sheet *sheet, gb_text *text);
void gb_sheet_markdown(const gb_sheet *sheet, gb_text *text);
void gb_sheet_latex(const gb_sheet *sheet, gb_text *text);
void gb_sheet_html(const gb_sheet *sheet, gb_text *text);

#endif

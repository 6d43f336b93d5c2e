/* Tables of scores, filled row by row. */
#ifndef GB_TRAIN_ROWS_H
#define GB_TRAIN_ROWS_H

#include "output/sheet.h"

enum { GB_ROWS_MAX_COLUMNS = 16 };

/* The columns of text, those without units, come first. */
typedef struct {
    gb_sheet sheet;
    size_t text_count;
    const char **texts[GB_ROWS_MAX_COLUMNS];
    double *numbers[GB_ROWS_MAX_COLUMNS]; /* [number column][row] */
} gb_rows;

gb_status gb_rows_create(gb_arena *arena, const gb_sheet_column *columns, size_t column_count,
                         size_t capacity, gb_rows *rows, gb_error *error);

typedef struct {
    const char *texts[GB_ROWS_MAX_COLUMNS];
    double numbers[GB_ROWS_MAX_COLUMNS];
} gb_row;

void gb_rows_add(gb_rows *rows, const gb_row *row);

/* The row with the least value among `count` from `first`. */
size_t gb_least_of(const double *values, size_t first, size_t count);
/* The value that lies farthest from 0, with its sign. */
double gb_worst_of(const double *values, size_t count);

#endif

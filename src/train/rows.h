/* Tables of scores, filled row by row. */
#ifndef GB_TRAIN_ROWS_H
#define GB_TRAIN_ROWS_H

#include "output/sheet.h"

enum { GB_MAX_SCORE_COLUMNS = 16 };

/* The columns of text, those without units, come first. */
typedef struct {
    gb_sheet sheet;
    size_t text_count;
    const char **texts[GB_MAX_SCORE_COLUMNS];
    double *numbers[GB_MAX_SCORE_COLUMNS]; /* [number column][row] */
} gb_score_table;

gb_status gb_score_table_create(gb_arena *arena, const gb_field *columns, size_t column_count,
                                size_t capacity, gb_score_table *rows, gb_error *error);

typedef struct {
    const char *texts[GB_MAX_SCORE_COLUMNS];
    double numbers[GB_MAX_SCORE_COLUMNS];
} gb_score_row;

void gb_score_table_add(gb_score_table *rows, const gb_score_row *row);

/* The row with the least value among `count` from `first`. */
size_t gb_least_of(const double *values, size_t first, size_t count);
/* The value that lies farthest from 0, with its sign. */
double gb_worst_of(const double *values, size_t count);

#endif

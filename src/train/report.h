/* What `gustbid train` writes: the models, the tables, the page and the terminal's summary. */
#ifndef GB_TRAIN_REPORT_H
#define GB_TRAIN_REPORT_H

#include "output/page.h"
#include "train/job.h"

/* Every file that the command can write; ends with NULL. */
extern const char *const gb_train_outputs[];

/* Judges the trained models and stages everything in `folder`. */
gb_status gb_train_write(const gb_train_job *job, const char *command_line, gb_folder *folder,
                         gb_text *summary, gb_error *error);

/* The rest is for the tasks. */

typedef struct gb_train_report {
    gb_arena *arena;
    gb_folder *folder;
    gb_page page;
    gb_text *summary;
} gb_train_report;

/* A finding, for the page and the terminal. */
void gb_train_report_finding(gb_train_report *report, const char *lead, const char *format, ...)
    GB_PRINTF(3, 4);
/* A table, for both likewise. */
void gb_train_report_sheet(gb_train_report *report, const gb_sheet *sheet);

enum { GB_ROWS_MAX_COLUMNS = 16 };

/* A sheet that is filled row by row. Its columns of text, those without units, come first. */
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

/* NaN where nothing is expected. */
double gb_deviation_pct(double actual, double expected);

#endif

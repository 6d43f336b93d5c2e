/* The cells of one sheet of a workbook, as lines of text. */
#ifndef GB_INPUT_FILE_CONTAINER_SHEET_H
#define GB_INPUT_FILE_CONTAINER_SHEET_H

#include "input/file/container/unpacking.h"

/* A date is a number that its style shows as one. These combine. */
enum { GB_SHOWS_DATE = 1, GB_SHOWS_CLOCK = 2, GB_SHOWS_SUBSECONDS = 4, GB_SHOWS_PERCENT = 8 };

enum { GB_DAYS_FROM_1900_TO_1904 = 1462 };

/* What a cell's format shows. */
typedef struct {
    unsigned char shows;
    bool in_thousands; /* it shows a thousandth of the number, or less */
    char words[30];    /* beside the number, as in 0.0 "km/h" */
} gb_cell_style;

/* What the sheets of a workbook share. */
typedef struct {
    bool counts_from_1904;
    bool recalculates; /* its writer left the formulas for the spreadsheet to compute */
    gb_text texts;
    size_t *text_ends; /* [text], in `texts` */
    gb_cell_style *styles;
    size_t text_count, text_capacity, style_count, style_capacity;
} gb_workbook;

/* Cells that are merged downward. Rows and columns count from 1. */
typedef struct {
    size_t row, column, last_row;
} gb_merged_cells;

typedef struct {
    const char *name, *relation;
    bool hidden;
    const gb_location *part; /* NULL for a chart */
    size_t width, rows_with_digits;
    gb_merged_cells *merged;
    size_t merged_count, merged_capacity;
} gb_worksheet;

/* Sets the sheet's width, its count of rows and its merged cells, which lie in `arena`. */
gb_status gb_worksheet_measure(gb_arena *arena, const gb_workbook *book, gb_worksheet *sheet,
                               const char *path, gb_error *error);
/* Writes the rows of a measured sheet to the job's scratch file, and gives `table` its remarks. */
gb_status gb_worksheet_write(gb_unpacking *job, const gb_workbook *book, gb_worksheet *sheet,
                             gb_location *table, gb_error *error);

/* Adds a workbook's text to a row. A control character, which it writes like _x000D_, becomes a space. */
void gb_workbook_add_text(gb_text *row, gb_span text);

#endif

/* The cells of one sheet of a workbook, as lines of text. */
#ifndef GB_INPUT_FILE_CONTAINER_SHEET_H
#define GB_INPUT_FILE_CONTAINER_SHEET_H

#include "input/file/text/location.h"

/* A date is a number that its style shows as one. These combine. */
enum { GB_SHOWS_DATE = 1, GB_SHOWS_CLOCK = 2, GB_SHOWS_SUBSECONDS = 4, GB_SHOWS_PERCENT = 8 };

/* What the sheets of a workbook share. */
typedef struct {
    bool counts_from_1904;
    gb_text texts;
    size_t *text_ends; /* [text], in `texts` */
    unsigned *styles;
    size_t text_count, text_capacity, style_count, style_capacity;
} gb_workbook;

typedef struct {
    const char *name, *relation;
    bool hidden;
    const gb_location *part; /* NULL for a chart */
    size_t width, rows_with_digits;
} gb_worksheet;

/* Sets the sheet's width and count of rows. With a `scratch` file, which needs that width, it writes the rows
 * there. `path` names the sheet in messages. */
gb_status gb_worksheet_read(const gb_workbook *book, gb_worksheet *sheet, const char *path,
                            gb_scratch_file *scratch, gb_error *error);

#endif

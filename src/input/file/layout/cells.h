/* Splits a line into cells, and tells whether a cell is a number, a stamp, text or missing. */
#ifndef GB_INPUT_FILE_LAYOUT_CELLS_H
#define GB_INPUT_FILE_LAYOUT_CELLS_H

#include "input/file/text/span.h"

/* Cells come trimmed and without their quotes. A space as `separator` stands for any run of blanks.
 * Returns how many there are, which may be more than the `room` that was filled. */
size_t gb_cells_split(gb_span line, char separator, gb_span *cells, size_t room);

/* A comment, a rule of dashes, a record of type HDR or FTR, or nothing but separators. */
bool gb_cells_are_filler(gb_span line);

typedef enum { GB_CELL_MISSING, GB_CELL_NUMBER, GB_CELL_STAMP, GB_CELL_TEXT, GB_CELL_KINDS } gb_cell_kind;

/* `pattern` is as for gb_stamp_parse. */
gb_cell_kind gb_cell_kind_of(gb_span cell, const char *pattern);

#endif

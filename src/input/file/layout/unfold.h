/* Tables with the hours of a day, or the speeds of a power curve, along a row. They are written out again
 * with one value a line. */
#ifndef GB_INPUT_FILE_LAYOUT_UNFOLD_H
#define GB_INPUT_FILE_LAYOUT_UNFOLD_H

#include "input/file/layout/head.h"

/* Moves `location` to the new table, if this is such a one. `is_curve` says that speeds and powers are
 * wanted, and `timed` that hours without a day are of no use. */
gb_status gb_table_unfold(const gb_source *source, const gb_head *head, bool is_curve, bool timed,
                          gb_scratch_file *scratch, gb_location *location, gb_error *error);

#endif

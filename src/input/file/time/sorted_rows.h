/* Holds the rows of all files of a source, to give them in the order of time whatever order they stand in. */
#ifndef GB_INPUT_FILE_TIME_SORTED_ROWS_H
#define GB_INPUT_FILE_TIME_SORTED_ROWS_H

#include "input/file/time/instants.h"

/* The files have dates. `*file` is set to each row's own before it is visited. Rows with one time keep their
 * order. */
gb_status gb_sorted_rows_visit(gb_reading *reading, gb_file **file, gb_instant_visit *visit, void *context,
                               gb_error *error);

#endif

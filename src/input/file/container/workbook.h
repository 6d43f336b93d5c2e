/* An xlsx workbook as a table: its list of sheets, its styles and shared texts, and the choice of a sheet. */
#ifndef GB_INPUT_FILE_CONTAINER_WORKBOOK_H
#define GB_INPUT_FILE_CONTAINER_WORKBOOK_H

#include "input/file/container/unpacking.h"

/* Writes the chosen sheet, with each row on the line of its number. */
gb_status gb_workbook_convert(gb_unpacking *job, const gb_location *workbook, const gb_locations *members,
                              gb_location *table, gb_error *error);

#endif

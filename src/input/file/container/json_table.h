/* A JSON file as a table. The table is its list of records or rows, or its object with a list for each
 * column. What else the file states, such as a zone or a unit, becomes the table's titles. */
#ifndef GB_INPUT_FILE_CONTAINER_JSON_TABLE_H
#define GB_INPUT_FILE_CONTAINER_JSON_TABLE_H

#include "input/file/container/unpacking.h"

gb_status gb_json_convert(gb_unpacking *job, const gb_location *file, gb_location *table, gb_error *error);

#endif

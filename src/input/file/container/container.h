/* Tells archives, workbooks, NetCDF, JSON and XML by their content. Each is turned into text tables in a
 * scratch file, which the one reader then takes like any other. */
#ifndef GB_INPUT_FILE_CONTAINER_CONTAINER_H
#define GB_INPUT_FILE_CONTAINER_CONTAINER_H

#include "input/file/container/unpacking.h"

/* Adds the tables that the file holds; a text file is its own. */
gb_status gb_container_list_tables(gb_unpacking *job, const char *path, gb_locations *tables,
                                   gb_error *error);

#endif

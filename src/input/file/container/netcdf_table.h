/* A NetCDF file as a table with a row for each time, by the CF conventions. */
#ifndef GB_INPUT_FILE_CONTAINER_NETCDF_TABLE_H
#define GB_INPUT_FILE_CONTAINER_NETCDF_TABLE_H

#include "input/file/container/unpacking.h"

/* Writes the variables along time, at the place that `where` chooses. */
gb_status gb_netcdf_convert(gb_unpacking *job, const gb_location *file, gb_location *table, gb_error *error);

#endif

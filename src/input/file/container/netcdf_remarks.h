/* What the attributes of a NetCDF file say of time, unit or validity beyond those that are applied. */
#ifndef GB_INPUT_FILE_CONTAINER_NETCDF_REMARKS_H
#define GB_INPUT_FILE_CONTAINER_NETCDF_REMARKS_H

#include "input/file/container/netcdf_file.h"
#include "input/file/container/unpacking.h"

#ifdef GUSTBID_LIBNETCDF

/* Gives the table a remark on each such attribute of the variable in `column`. */
gb_status gb_netcdf_remark_on_values(const gb_netcdf *netcdf, const gb_netcdf_variable *of, size_t column,
                                     gb_arena *arena, gb_location *table, gb_error *error);

/* The attribute of the time, or else of the file, that names a zone other than UTC; "" if none does. */
gb_netcdf_text gb_netcdf_zone_attribute(const gb_netcdf *netcdf, const gb_netcdf_variable *time);

#endif

#endif

/* Checks the header of a classic NetCDF file before the netCDF library sees it. The library trusts the counts
 * there, and damaged ones make it allocate or copy without bound. */
#ifndef GB_INPUT_FILE_CONTAINER_CLASSIC_HEADER_H
#define GB_INPUT_FILE_CONTAINER_CLASSIC_HEADER_H

#include <stddef.h>

/* The length of the header of a file that starts with "CDF" and its version; 0 unless all that it lists lies
 * within the file. */
size_t gb_classic_header_check(const char *bytes, size_t size);

#endif

/* An open NetCDF file: its variables, their attributes and how their values are packed. The library gets the
 * file's bytes and never its name, since it would fetch a name that looks like a web address. */
#ifndef GB_INPUT_FILE_CONTAINER_NETCDF_FILE_H
#define GB_INPUT_FILE_CONTAINER_NETCDF_FILE_H

#include "base/arena.h"

#ifdef GUSTBID_LIBNETCDF

#include <netcdf.h>
#include <netcdf_mem.h>
#include <stdbool.h>

#include "input/file/container/shared_library.h"
#include "input/file/container/time_axis.h"

#define GB_NETCDF_FUNCTIONS(F)                                                                               \
    F(nc_open_mem)                                                                                           \
    F(nc_close)                                                                                              \
    F(nc_strerror)                                                                                           \
    F(nc_inq_nvars)                                                                                          \
    F(nc_inq_varndims)                                                                                       \
    F(nc_inq_var)                                                                                            \
    F(nc_inq_varid)                                                                                          \
    F(nc_inq_dim)                                                                                            \
    F(nc_inq_attname)                                                                                        \
    F(nc_inq_att)                                                                                            \
    F(nc_get_att_text)                                                                                       \
    F(nc_get_att_string)                                                                                     \
    F(nc_get_att_double)                                                                                     \
    F(nc_get_vara_double)                                                                                    \
    F(nc_get_vara_text)                                                                                      \
    F(nc_get_vara_string)                                                                                    \
    F(nc_free_string)

enum { GB_NETCDF_MOST_DIMENSIONS = 8, GB_NETCDF_MOST_MARKS = 8, GB_NETCDF_TEXT_BYTES = 256 };

typedef struct {
    char text[GB_NETCDF_TEXT_BYTES + 1];
} gb_netcdf_text;

typedef struct {
    int id, rank, dimensions[GB_NETCDF_MOST_DIMENSIONS];
    nc_type type;
    char name[NC_MAX_NAME + 1];
    size_t start[GB_NETCDF_MOST_DIMENSIONS]; /* the chosen place */
    /* A stored value is missing if it is one of the marks; else it is unpacked by the other three. */
    double marks[2 * GB_NETCDF_MOST_MARKS], wrap, factor, offset;
    size_t mark_count;
    double valid[2],
        valid_unpacked[2];  /* the lowest and highest that are not missing, before and after that */
    const char *unreadable; /* one of the attributes that these come from, if it holds no such numbers */
    bool is_time;
    gb_time_axis axis;
    double *block;
} gb_netcdf_variable;

typedef struct {
    struct {
        GB_NETCDF_FUNCTIONS(GB_FUNCTION_POINTER)
    } call;
    gb_arena arena;
    const char *path; /* for messages */
    int file;
    gb_netcdf_variable *variables;
    size_t variable_count;
} gb_netcdf;

gb_status gb_netcdf_load_library(gb_netcdf *netcdf, gb_error *error);
gb_status gb_netcdf_check(const gb_netcdf *netcdf, int result, gb_error *error);
/* "" if it is absent, and "unreadable" if it is no short text. */
gb_netcdf_text gb_netcdf_text_attribute(const gb_netcdf *netcdf, const gb_netcdf_variable *of,
                                        const char *name);
/* The name of attribute `index`, from 0; "" after the last. The id NC_GLOBAL gives the file's own. */
gb_netcdf_text gb_netcdf_attribute_name(const gb_netcdf *netcdf, const gb_netcdf_variable *of, int index);
/* By `units`, or by a misspelling of that. */
gb_netcdf_text gb_netcdf_unit(const gb_netcdf *netcdf, const gb_netcdf_variable *of);
bool gb_netcdf_is_numeric(const gb_netcdf_variable *of);
double gb_netcdf_unpack(const gb_netcdf_variable *of, double stored);
gb_status gb_netcdf_list_variables(gb_netcdf *netcdf, gb_error *error);
gb_netcdf_variable *gb_netcdf_find_variable(const gb_netcdf *netcdf, const char *name);
size_t gb_netcdf_length_of(const gb_netcdf *netcdf, int dimension);
gb_status gb_netcdf_open(gb_netcdf *netcdf, char *bytes, size_t size, gb_error *error);

#endif

#endif

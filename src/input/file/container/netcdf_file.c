#include "input/file/container/netcdf_file.h"

#ifdef GUSTBID_LIBNETCDF

#include <math.h>
#include <stdio.h>

#include "input/file/container/classic_header.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"
#include "store/h5_outside.h"

enum { HEADER_BLOCK_BYTES = 1 << 14 };

gb_status gb_netcdf_load_library(gb_netcdf *netcdf, gb_error *error) {
    static const char *const names[] = {GB_NETCDF_FUNCTIONS(GB_FUNCTION_NAME)};
    return gb_shared_library_open(GUSTBID_LIBNETCDF, names, GB_COUNT(names), &netcdf->call, netcdf->path,
                                  "libnetcdf", error);
}

gb_status gb_netcdf_check(const gb_netcdf *netcdf, int result, gb_error *error) {
    if (result == NC_NOERR)
        return GB_OK;
    return GB_REFUSE(
        error, "%s: is damaged, cut short or not NetCDF (%s): download it again, or export the data as CSV",
        netcdf->path, netcdf->call.nc_strerror(result));
}

gb_netcdf_text gb_netcdf_text_attribute(const gb_netcdf *netcdf, const gb_netcdf_variable *of,
                                        const char *name) {
    gb_netcdf_text result = {""};
    nc_type type = NC_NAT;
    size_t length = 0;
    char *string = NULL;
    if (netcdf->call.nc_inq_att(netcdf->file, of->id, name, &type, &length) != NC_NOERR)
        return result;
    if (type == NC_CHAR && length <= GB_NETCDF_TEXT_BYTES)
        (void)netcdf->call.nc_get_att_text(netcdf->file, of->id, name, result.text);
    else if (type != NC_STRING || length != 1)
        (void)snprintf(result.text, sizeof result.text, "unreadable");
    if (type == NC_STRING && length == 1 &&
        netcdf->call.nc_get_att_string(netcdf->file, of->id, name, &string) == NC_NOERR) {
        (void)snprintf(result.text, sizeof result.text, "%s", string ? string : "");
        (void)netcdf->call.nc_free_string(1, &string);
    }
    return result;
}

gb_netcdf_text gb_netcdf_attribute_name(const gb_netcdf *netcdf, const gb_netcdf_variable *of, int index) {
    _Static_assert(GB_NETCDF_TEXT_BYTES >= NC_MAX_NAME, "a name must fit");
    gb_netcdf_text name = {""};
    const int result = netcdf->call.nc_inq_attname(netcdf->file, of->id, index, name.text);
    return result == NC_NOERR ? name : (gb_netcdf_text){""};
}

gb_netcdf_text gb_netcdf_unit(const gb_netcdf *netcdf, const gb_netcdf_variable *of) {
    static const char *const names[] = {"units", "unit", "Units", "Unit", "UNITS"};
    gb_netcdf_text unit = {""};
    for (size_t i = 0; i < GB_COUNT(names) && !*unit.text; i++)
        unit = gb_netcdf_text_attribute(netcdf, of, names[i]);
    return unit;
}

/* Returns how many it put into `numbers`, from `least` to `most`. Some writers give a number as text. */
static size_t number_attribute(const gb_netcdf *netcdf, gb_netcdf_variable *of, const char *name,
                               size_t least, size_t most, double *numbers) {
    nc_type type = NC_NAT;
    size_t length = 0;
    if (netcdf->call.nc_inq_att(netcdf->file, of->id, name, &type, &length) != NC_NOERR)
        return 0;
    const gb_netcdf_text text = gb_netcdf_text_attribute(netcdf, of, name);
    if (type == NC_CHAR || type == NC_STRING) {
        if (least == 1 && gb_number_parse(gb_span_trim(gb_span_of(text.text)), '.', numbers))
            return 1;
        if (gb_number_is_missing(gb_span_of(text.text)))
            return 0;
    } else if (length >= least && length <= most &&
               netcdf->call.nc_get_att_double(netcdf->file, of->id, name, numbers) == NC_NOERR) {
        return length;
    }
    of->unreadable = name;
    return 0;
}

/* CF gives the range in stored values. Some writers give it unpacked, which its type then shows. */
static void read_valid(const gb_netcdf *netcdf, gb_netcdf_variable *of, const char *name, size_t first,
                       size_t count) {
    nc_type type = NC_NAT;
    double limits[2];
    if (!number_attribute(netcdf, of, name, count, count, limits))
        return;
    (void)netcdf->call.nc_inq_att(netcdf->file, of->id, name, &type, NULL);
    const bool unpacked = type != of->type && (type == NC_FLOAT || type == NC_DOUBLE) && of->type != NC_FLOAT;
    for (size_t i = 0; i < count; i++)
        if (unpacked)
            of->valid_unpacked[first + i] = limits[i];
        else if (of->type == NC_FLOAT && fabs(limits[i]) < 3e38)
            of->valid[first + i] = (float)limits[i];
        else
            of->valid[first + i] = limits[i] + (limits[i] < 0 ? of->wrap : 0);
}

bool gb_netcdf_is_numeric(const gb_netcdf_variable *of) {
    return of->type >= NC_BYTE && of->type <= NC_UINT64 && of->type != NC_CHAR;
}

static void read_packing(const gb_netcdf *netcdf, gb_netcdf_variable *of) {
    static const double unwritten[NC_UINT64 + 1] = {[NC_BYTE] = NAN,
                                                    [NC_UBYTE] = NAN,
                                                    [NC_SHORT] = NC_FILL_SHORT,
                                                    [NC_INT] = NC_FILL_INT,
                                                    [NC_FLOAT] = NC_FILL_FLOAT,
                                                    [NC_DOUBLE] = NC_FILL_DOUBLE,
                                                    [NC_USHORT] = NC_FILL_USHORT,
                                                    [NC_UINT] = NC_FILL_UINT,
                                                    [NC_INT64] = (double)NC_FILL_INT64,
                                                    [NC_UINT64] = (double)NC_FILL_UINT64};
    of->marks[0] = unwritten[of->type];
    (void)number_attribute(netcdf, of, "_FillValue", 1, 1, of->marks);
    of->mark_count =
        1 + number_attribute(netcdf, of, "missing_value", 1, GB_NETCDF_MOST_MARKS, of->marks + 1);
    for (size_t i = 0; i < of->mark_count && of->type == NC_FLOAT; i++)
        of->marks[i] = fabs(of->marks[i]) < 3e38 ? (float)of->marks[i] : of->marks[i];
    of->factor = 1;
    (void)number_attribute(netcdf, of, "scale_factor", 1, 1, &of->factor);
    (void)number_attribute(netcdf, of, "add_offset", 1, 1, &of->offset);
    if (gb_span_in(gb_span_of(gb_netcdf_text_attribute(netcdf, of, "_Unsigned").text), "true"))
        of->wrap = of->type == NC_BYTE    ? 0x1p8
                   : of->type == NC_SHORT ? 0x1p16
                   : of->type == NC_INT   ? 0x1p32
                                          : 0;
    of->valid[0] = of->valid_unpacked[0] = -INFINITY;
    of->valid[1] = of->valid_unpacked[1] = INFINITY;
    read_valid(netcdf, of, "valid_range", 0, 2);
    read_valid(netcdf, of, "valid_min", 0, 1);
    read_valid(netcdf, of, "valid_max", 1, 1);
}

double gb_netcdf_unpack(const gb_netcdf_variable *of, double stored) {
    for (size_t i = 0; i < of->mark_count; i++)
        if (stored == of->marks[i])
            return NAN;
    stored += stored < 0 ? of->wrap : 0;
    const double value = stored * of->factor + of->offset;
    const bool valid = stored >= of->valid[0] && stored <= of->valid[1] && value >= of->valid_unpacked[0] &&
                       value <= of->valid_unpacked[1];
    return valid ? value : NAN;
}

gb_status gb_netcdf_list_variables(gb_netcdf *netcdf, gb_error *error) {
    int count = 0;
    GB_TRY(gb_netcdf_check(netcdf, netcdf->call.nc_inq_nvars(netcdf->file, &count), error));
    if (count > GB_MAX_COLUMNS)
        return GB_REFUSE(error, "%s: has more than the limit of %d variables: keep only those needed",
                         netcdf->path, GB_MAX_COLUMNS);
    GB_NEW(&netcdf->arena, netcdf->variables, (size_t)count, error);
    for (int id = 0; id < count; id++) {
        gb_netcdf_variable *next = &netcdf->variables[netcdf->variable_count];
        GB_TRY(gb_netcdf_check(netcdf, netcdf->call.nc_inq_varndims(netcdf->file, id, &next->rank), error));
        if (next->rank < 1 || next->rank > GB_NETCDF_MOST_DIMENSIONS)
            continue;
        next->id = id;
        GB_TRY(gb_netcdf_check(
            netcdf,
            netcdf->call.nc_inq_var(netcdf->file, id, next->name, &next->type, NULL, next->dimensions, NULL),
            error));
        if (gb_netcdf_is_numeric(next))
            read_packing(netcdf, next);
        netcdf->variable_count++;
    }
    return GB_OK;
}

gb_netcdf_variable *gb_netcdf_find_variable(const gb_netcdf *netcdf, const char *name) {
    for (size_t i = 0; i < netcdf->variable_count; i++)
        if (gb_span_same(gb_span_of(netcdf->variables[i].name), gb_span_of(name)))
            return &netcdf->variables[i];
    return NULL;
}

size_t gb_netcdf_length_of(const gb_netcdf *netcdf, int dimension) {
    size_t length = 0;
    return netcdf->call.nc_inq_dim(netcdf->file, dimension, NULL, &length) == NC_NOERR ? length : 0;
}

/* The library reads a classic header in whole blocks, and fails if the last reaches past the file's end. */
gb_status gb_netcdf_open(gb_netcdf *netcdf, char *bytes, size_t size, gb_error *error) {
    const size_t header = *bytes == 'C' ? gb_classic_header_check(bytes, size) : 0;
    const char *outside = NULL;
    if (*bytes == 'C' ? !header : !gb_h5_find_outside(bytes, size, &outside))
        return gb_netcdf_check(netcdf, NC_ENOTNC, error);
    if (outside)
        return GB_REFUSE(error,
                         "%s: points to other files through %s, which is not followed: if you trust it, "
                         "gather its data in one file with nccopy",
                         netcdf->path, outside);
    if (header && size < 2 * header + HEADER_BLOCK_BYTES) {
        char *padded = NULL;
        GB_NEW(&netcdf->arena, padded, 2 * header + HEADER_BLOCK_BYTES, error);
        bytes = memcpy(padded, bytes, size);
        size = 2 * header + HEADER_BLOCK_BYTES;
    }
    return gb_netcdf_check(netcdf, netcdf->call.nc_open_mem("memory", NC_NOWRITE, size, bytes, &netcdf->file),
                           error);
}

#endif

#include "input/file/container/netcdf_remarks.h"

#ifdef GUSTBID_LIBNETCDF

static const char applied[] =
    "_FillValue|missing_value|scale_factor|add_offset|_Unsigned|valid_range|valid_min|valid_max";
static const char telling_words[] =
    "unit|valid|missing|fill|nodata|scale|scaling|offset|factor|multiplier|gain|flag|ancillary|quality";

/* Attributes are found by their exact names, but for the unit. */
static bool is_applied(gb_span name) {
    return gb_span_in(name, "units|unit") || (gb_span_in(name, applied) && strstr(applied, name.bytes));
}

gb_status gb_netcdf_remark_on_values(const gb_netcdf *netcdf, const gb_netcdf_variable *of, size_t column,
                                     gb_arena *arena, gb_location *table, gb_error *error) {
    gb_netcdf_text attribute;
    for (int i = 0; *(attribute = gb_netcdf_attribute_name(netcdf, of, i)).text; i++) {
        const gb_span name = gb_span_of(attribute.text);
        const gb_netcdf_text text = gb_netcdf_text_attribute(netcdf, of, attribute.text);
        const gb_span value = gb_span_of(text.text);
        const bool describes = gb_span_in(name, "standard_name|long_name");
        /* Those of GRIB describe the file that this one was converted from. */
        const bool unapplied =
            (of->unreadable && gb_span_in(name, of->unreadable)) ||
            (gb_span_mentions(name, telling_words) && !gb_span_starts(name, "GRIB_") && !is_applied(name));
        if (unapplied) {
            GB_TRY(gb_location_remark(arena, table, column, error,
                                      "has the attribute %s, which is not applied: check what it says",
                                      attribute.text));
        } else if (describes &&
                   gb_span_has_word(value, "eastward|northward|upward|x_wind|y_wind|component")) {
            GB_TRY(gb_location_remark(
                arena, table, column, error,
                "is one component of the wind: list both under `column`, or choose the speed"));
            table->remarks->if_alone = true;
        } else if (gb_span_in(name, "cell_methods") &&
                   gb_span_has_word(value, "maximum|minimum|standard_deviation|variance|range")) {
            GB_TRY(gb_location_remark(arena, table, column, error,
                                      "is read like a mean, though its cell_methods are '%s'", text.text));
        }
    }
    return GB_OK;
}

gb_netcdf_text gb_netcdf_zone_attribute(const gb_netcdf *netcdf, const gb_netcdf_variable *time) {
    const gb_netcdf_variable *owners[] = {time, &(gb_netcdf_variable){.id = NC_GLOBAL}};
    gb_netcdf_text attribute;
    for (size_t owner = 0; owner < GB_COUNT(owners); owner++)
        for (int i = 0; *(attribute = gb_netcdf_attribute_name(netcdf, owners[owner], i)).text; i++)
            if (gb_span_mentions(gb_span_of(attribute.text),
                                 "timezone|tz|utc_offset|gmt_offset|time_reference") &&
                !gb_span_in(gb_span_of(gb_netcdf_text_attribute(netcdf, owners[owner], attribute.text).text),
                            "utc|gmt|z|+00:00|0"))
                return attribute;
    return attribute;
}

#endif

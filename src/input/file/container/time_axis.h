/* The time of a NetCDF variable whose unit is such as "hours since 1900-01-01 00:00:00". */
#ifndef GB_INPUT_FILE_CONTAINER_TIME_AXIS_H
#define GB_INPUT_FILE_CONTAINER_TIME_AXIS_H

#include "base/text.h"

typedef struct {
    double count_s, origin_s; /* the origin since 1970, UTC */
    bool has_zone;            /* the origin names it */
} gb_time_axis;

/* Whether the unit counts from some moment, be that understood or not. */
bool gb_time_axis_has_origin(const char *unit);

/* False for another unit, or for a calendar whose days are not the real ones. `calendar` may be "". */
bool gb_time_axis_parse(const char *unit, const char *calendar, gb_time_axis *axis);

/* Adds the stamp to the millisecond, and `zone` after it; nothing for NaN. */
void gb_time_axis_add(const gb_time_axis *axis, double count, const char *zone, gb_text *row);

#endif

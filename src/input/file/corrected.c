/* Which files release 0.2 may have read otherwise, so that its checkpoints do not mix two readings. It errs
 * on the side of starting afresh. docs/reference/upgrading.md lists the corrections. */
#include "input/file/reading.h"

static bool is_time_corrected(const gb_reading *reading, const gb_file *file) {
    const gb_file_clock *clock = &file->clock;
    const char *pattern = gb_source_pattern(reading->source);
    bool corrected = clock->names_origin || clock->stamp_zone || clock->has_zoned_intervals ||
                     reading->sorts_rows ||
                     (clock->zone && clock->zone == reading->header_zone &&
                      !gb_span_in(gb_span_of(gb_zone_name(clock->zone)), "UTC|CET")) ||
                     clock->zone_is_in_column || (pattern && strpbrk(pattern, "ZUG")) ||
                     (clock->has_ends && reading->found.gaps);
    for (size_t i = 0; i < clock->columns[0]; i++)
        corrected |=
            file->layout.columns[i].is_time &&
            (gb_column_is_event(&file->layout.columns[i]) ||
             gb_span_mentions(gb_span_of(file->layout.columns[clock->columns[0]].name), GB_VALID_WORDS));
    return corrected;
}

static bool is_unit_corrected(const gb_file *file, const gb_selection *selection) {
    const gb_conversion *scale = &selection->scale;
    if (!scale->unit || strcmp(scale->origin, "as set") == 0)
        return scale->unit && scale->unit->times == 10;
    return gb_span_in(gb_span_of(scale->unit->name), "cents per kWh|mph|km/h") ||
           (scale->unit->basis == GB_UNIT_PER_ROW && file->clock.has_ends) ||
           (scale->times != scale->over &&
            gb_span_in(gb_span_of(scale->origin), "from the title|from its rows"));
}

bool gb_file_is_read_anew(const gb_reading *reading, const gb_file *file) {
    bool anew = file->location.day_shift || file->doubtful_fills.count ||
                (reading->timed && is_time_corrected(reading, file)) ||
                (file->location.made_from && strcmp(file->location.made_from, "NetCDF") == 0);
    for (size_t i = 0; i < reading->request_count; i++)
        anew |= is_unit_corrected(file, &file->selections[i]);
    return anew;
}

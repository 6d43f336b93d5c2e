/* The zone of stamps that carry no offset. */
#include "input/file/reading.h"

#include "input/file/time/stated_zone.h"

/* The zone that a header such as "MTU (CET/CEST)", "HourUTC" or "Time [UTC+1]" names, or NULL. */
static const char *zone_in_header(const gb_file_layout *layout, size_t column) {
    const char *unit = layout->columns[column].unit;
    const gb_span label = gb_span_of(layout->columns[column].label);
    int offset_s = 0;
    if (gb_offset_parse(gb_span_of(unit), &offset_s))
        return unit;
    for (const char *rest = label.bytes; *rest; rest++)
        if (gb_is_letter(*rest) && gb_offset_parse(gb_span_of(rest), &offset_s) && offset_s)
            return rest;
    if (gb_span_mentions(label, "cet|mez"))
        return "CET";
    if (gb_span_mentions(label, "eet"))
        return "EET";
    if (gb_span_mentions(label, GB_UTC_WORDS))
        return "UTC";
    return strchr(unit, '/') && !strchr(unit, ':') ? unit : NULL;
}

static bool adopt(gb_reading *reading, const char *name, gb_file_clock *clock) {
    gb_error unknown;
    const gb_zone *zone = reading->header_zone;
    if (!(zone && strcmp(gb_zone_name(zone), name) == 0) &&
        gb_zone_load(&reading->arena, name, &zone, &unknown) != GB_OK)
        return false;
    reading->header_zone = clock->zone = zone;
    clock->zoned = true;
    return true;
}

static bool is_local(const gb_column *column) {
    return gb_span_mentions(gb_span_of(column->label), "local|lokal|ortszeit");
}

/* A column of local time that reads otherwise suggests that these stamps are in UTC. */
static gb_stated_zone zone_by_contrast(const gb_head *head, const gb_file_layout *layout, size_t column) {
    const gb_head_line *row = &head->lines[layout->first_row];
    gb_stamp own;
    gb_stamp other;
    for (size_t i = 0; i < layout->width && !is_local(&layout->columns[column]); i++)
        if (is_local(&layout->columns[i]) && gb_stamp_parse(gb_head_cell(row, column), NULL, &own) &&
            gb_stamp_parse(gb_head_cell(row, i), NULL, &other) && own.has_clock && other.has_clock &&
            own.clock_us != other.clock_us)
            return (gb_stated_zone){"UTC", gb_span_of(layout->columns[i].label), true};
    return (gb_stated_zone){.words = {"", 0}};
}

static gb_stated_zone stated_zone(const gb_head *head, const gb_file *file) {
    const gb_file_layout *layout = &file->layout;
    const size_t column = file->clock.columns[0];
    gb_stated_zone zone = {0};
    for (size_t i = 0; i < file->clock.column_count && !zone.words.length; i++)
        zone = gb_zone_in_text(gb_span_of(layout->columns[file->clock.columns[i]].label));
    if (zone.words.length)
        return zone;
    zone = gb_zone_in_titles(layout, column);
    if (is_local(&layout->columns[column]) && strcmp(zone.name, "UTC") == 0)
        *zone.name = '\0';
    return zone.words.length ? zone : zone_by_contrast(head, layout, column);
}

static bool has_other_stamps(const gb_head *head, const gb_file *file) {
    const gb_head_line *row = &head->lines[file->layout.first_row];
    size_t count = 0;
    gb_stamp stamp;
    for (size_t i = 0; i < file->layout.width; i++)
        count += gb_stamp_parse(gb_head_cell(row, i), NULL, &stamp) && stamp.has_clock;
    return count > 1;
}

gb_status gb_clock_choose_zone(gb_reading *reading, const gb_head *head, gb_file *file, bool has_offsets,
                               gb_error *error) {
    gb_file_clock *clock = &file->clock;
    const char *name = NULL;
    for (size_t i = 0; i < clock->column_count && !name; i++)
        name = zone_in_header(&file->layout, clock->columns[i]);
    if (clock->zoned) /* epoch seconds */
        return GB_OK;
    clock->zone = reading->zone ? reading->zone : reading->assumed_zone;
    clock->zoned = reading->zone != NULL;
    /* `timezone` overrules a header, except that a column in UTC may stand beside one in that zone. */
    if (name && (!reading->zone || strcmp(name, "UTC") == 0))
        (void)adopt(reading, name, clock);
    if (name && reading->zone && strcmp(gb_zone_name(clock->zone), gb_zone_name(reading->zone)) != 0 &&
        !has_offsets && !has_other_stamps(head, file))
        return gb_input_log_warn(reading->log, error,
                                 "%s: the stamps are read in UTC, as their header says, and not in "
                                 "%s.timezone. If they are local times, rename the column",
                                 file->layout.path, reading->source->key);
    if (clock->zoned || has_offsets || !(clock->kind == GB_CLOCK_STAMPS || clock->dated))
        return GB_OK;
    const gb_stated_zone zone = stated_zone(head, file);
    const bool adopted = *zone.name && adopt(reading, zone.name, clock);
    if (!zone.words.length || (adopted && !zone.doubtful))
        return GB_OK;
    return gb_input_log_warn(
        reading->log, error, "%s: the stamps are read in %s, %s '%.*s'; set %s.timezone to be sure",
        file->layout.path, gb_zone_name(clock->zone), adopted ? "going by" : "though the file says",
        GB_SHOW(zone.words), reading->source->key);
}

/* The zone of stamps that carry no offset. */
#include "input/file/reading.h"

#include <stdio.h>

#include "input/file/time/row_stamp.h"

/* As in "MTU (CET/CEST)", "HourUTC" or "Time [UTC+1]". */
gb_stated_zone gb_zone_in_header(const gb_column *column) {
    const gb_span label = gb_span_of(column->label);
    gb_stated_zone zone = gb_zone_in_text(label);
    int offset_s = 0;
    const bool is_offset = gb_offset_parse(gb_span_of(column->unit), &offset_s);
    if (!is_offset && !zone.doubtful && zone.words.length > strlen("UTC") + 1)
        return zone;
    const char *name = is_offset                               ? column->unit
                       : gb_span_mentions(label, "cet|mez")    ? "CET"
                       : gb_span_mentions(label, "eet")        ? "EET"
                       : gb_span_mentions(label, GB_UTC_WORDS) ? "UTC"
                                                               : "";
    (void)snprintf(zone.name, sizeof zone.name, "%s", name);
    return zone;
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

/* A column such as "timezone". Only a name that every row repeats is sure: an offset may change further down.
 */
static gb_stated_zone zone_in_column(const gb_head *head, const gb_file *file) {
    const gb_file_layout *layout = &file->layout;
    const gb_head_line *row = &head->lines[layout->first_row];
    for (size_t i = 0; i < layout->width; i++) {
        const gb_span cell = gb_head_cell(row, i);
        const gb_span name = gb_span_of(layout->columns[i].name);
        const bool follows_clock = i == file->clock.columns[file->clock.column_count - 1] + 1 &&
                                   !name.length &&
                                   (gb_zone_in_text(cell).words.length || gb_is_like_zone(cell));
        const bool is_offset = gb_span_in(name, "offset") && cell.length && gb_is_one_of(*cell.bytes, "+-0");
        if (layout->columns[i].is_time || !cell.length ||
            !(gb_names_zone(name) || follows_clock || is_offset))
            continue;
        gb_stated_zone zone = gb_zone_in_text(cell);
        bool sure =
            !gb_span_starts(gb_span_of(zone.name), "UTC+") && !gb_span_starts(gb_span_of(zone.name), "UTC-");
        for (const gb_head_line *line = row; line < head->lines + head->count; line++)
            sure &= line->count <= i || !strcmp(gb_zone_in_text(line->cells[i]).name, zone.name);
        zone.doubtful |= gb_span_mentions(name, "local|site|station");
        return sure && *zone.name ? zone : (gb_stated_zone){.words = cell};
    }
    return (gb_stated_zone){.words = {"", 0}};
}

/* A column that tells summer time from winter time shows that the stamps are on some local clock. */
static gb_stated_zone zone_by_summer_time(const gb_file *file) {
    for (size_t i = 0; i < file->layout.width && !file->clock.zone; i++)
        if (gb_name_has_word(file->layout.columns[i].name, "dst|fold|summer time|sommerzeit"))
            return (gb_stated_zone){.words = gb_span_of(file->layout.columns[i].label)};
    return (gb_stated_zone){.words = {"", 0}};
}

static gb_stated_zone stated_zone(const gb_head *head, gb_file *file) {
    const gb_file_layout *layout = &file->layout;
    const size_t column = file->clock.columns[0];
    gb_stated_zone zone = {0};
    for (size_t i = 0; i < file->clock.column_count && !zone.words.length; i++)
        zone = gb_zone_in_text(gb_span_of(layout->columns[file->clock.columns[i]].label));
    if (!zone.words.length) {
        zone = zone_in_column(head, file);
        file->clock.zone_is_in_column = *zone.name;
    }
    if (zone.words.length)
        return zone;
    zone = gb_zone_in_titles(layout, column);
    if (is_local(&layout->columns[column]) && strcmp(zone.name, "UTC") == 0)
        *zone.name = '\0';
    zone = zone.words.length ? zone : zone_by_contrast(head, layout, column);
    return zone.words.length ? zone : zone_by_summer_time(file);
}

static bool has_other_stamps(const gb_head *head, const gb_file *file) {
    const gb_head_line *row = &head->lines[file->layout.first_row];
    size_t count = 0;
    gb_stamp stamp;
    for (size_t i = 0; i < file->layout.width; i++)
        count += gb_stamp_parse(gb_head_cell(row, i), NULL, &stamp) && stamp.has_clock;
    return count > 1;
}

/* A zone that the stamps name themselves counts first, like an offset. Only the user can explain an unknown
 * one. */
static gb_status take_stamp_zone(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    gb_file_clock *clock = &file->clock;
    const gb_head_line *line = &head->lines[file->layout.first_row];
    gb_row_stamp row;
    if (clock->kind != GB_CLOCK_STAMPS ||
        !gb_row_stamp_of_line(file, line, gb_source_pattern(reading->source), &row) || !row.stamp.zone_length)
        return GB_OK;
    const gb_span words = gb_stamp_zone(&row.stamp, row.text);
    GB_TRY(
        gb_string_format(&reading->arena, &clock->stamp_zone, error, "%.*s", (int)words.length, words.bytes));
    const gb_stated_zone zone = gb_zone_in_text(words);
    const bool is_whole = zone.words.bytes == words.bytes &&
                          (zone.words.length == words.length ||
                           gb_span_in(gb_span_of(clock->stamp_zone + zone.words.length), " time"));
    if ((is_whole && !zone.doubtful && adopt(reading, zone.name, clock)) || reading->zone)
        return GB_OK;
    return GB_REFUSE(
        error,
        "%s:%zu: '%s' after the time is no zone that is known for sure: set %s.timezone to the zone "
        "of the stamps, such as Europe/Copenhagen or \"+01:00\"",
        file->layout.path, line->number, clock->stamp_zone, reading->source->key);
}

static gb_status warn_of_zone(const gb_reading *reading, const gb_file *file, const char *how, gb_span words,
                              gb_error *error) {
    return gb_input_log_warn(
        reading->log, error, "%s: the stamps are read in %s, %s '%.*s'; set %s.timezone to be sure",
        file->layout.path, gb_zone_name(file->clock.zone), how, GB_SHOW(words), reading->source->key);
}

static gb_status warn_of_header(const gb_reading *reading, const gb_file *file, gb_error *error) {
    for (size_t i = 0; i < file->clock.column_count; i++) {
        const gb_column *column = &file->layout.columns[file->clock.columns[i]];
        const gb_span words = gb_time_header_leftover(column);
        if (words.length || (is_local(column) && !file->clock.zone))
            return warn_of_zone(reading, file, "though their header says",
                                words.length ? words : gb_span_of(column->label), error);
    }
    return GB_OK;
}

gb_status gb_clock_choose_zone(gb_reading *reading, const gb_head *head, gb_file *file, bool has_offsets,
                               gb_error *error) {
    gb_file_clock *clock = &file->clock;
    gb_stated_zone zone = {0};
    for (size_t i = 0; i < clock->column_count && !*zone.name; i++)
        zone = gb_zone_in_header(&file->layout.columns[clock->columns[i]]);
    if (clock->zoned) /* epoch seconds */
        return clock->names_origin || reading->zone ? GB_OK : warn_of_header(reading, file, error);
    clock->zone = reading->zone ? reading->zone : reading->assumed_zone;
    clock->zoned = reading->zone != NULL;
    GB_TRY(take_stamp_zone(reading, head, file, error));
    if (clock->stamp_zone)
        return GB_OK;
    /* `timezone` overrules a header, except that a column in UTC may stand beside one in that zone. */
    if (*zone.name && (!reading->zone || strcmp(zone.name, "UTC") == 0))
        (void)adopt(reading, zone.name, clock);
    if (*zone.name && reading->zone && strcmp(gb_zone_name(clock->zone), gb_zone_name(reading->zone)) != 0 &&
        !has_offsets && !has_other_stamps(head, file))
        return gb_input_log_warn(reading->log, error,
                                 "%s: the stamps are read in UTC, as their header says, and not in "
                                 "%s.timezone. If they are local times, rename the column",
                                 file->layout.path, reading->source->key);
    if (reading->zone || has_offsets || !(clock->kind == GB_CLOCK_STAMPS || clock->dated))
        return GB_OK;
    zone = clock->zoned ? (gb_stated_zone){0} : stated_zone(head, file);
    const bool adopted = *zone.name && adopt(reading, zone.name, clock);
    if (zone.words.length && !(adopted && !zone.doubtful))
        return warn_of_zone(reading, file, adopted ? "going by" : "though the file says", zone.words, error);
    return clock->names_origin ? GB_OK : warn_of_header(reading, file, error);
}

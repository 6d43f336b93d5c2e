/* Takes each of a source's files through the stages that come before its rows are read. */
#include "input/file/reading.h"

#include <math.h>

#include "input/file/container/container.h"
#include "input/file/layout/unfold.h"
#include "input/file/text/bytes.h"

/* The head lies in `scratch`. */
static gb_status lay_out(gb_reading *reading, gb_arena *scratch, const gb_location *location, gb_head *head,
                         gb_file *file, gb_error *error) {
    size_t needed = 0;
    unsigned quantities = 0;
    for (size_t i = 0; i < reading->request_count; i++) {
        needed += !reading->requests[i].optional;
        quantities |= 1U << reading->requests[i].quantity;
    }
    *file = (gb_file){.location = *location};
    GB_TRY(gb_head_read(scratch, reading->source, location, needed != 1, head, error));
    const bool is_curve =
        !reading->timed && quantities >> GB_QUANTITY_SPEED & quantities >> GB_QUANTITY_POWER & 1;
    GB_TRY(gb_table_unfold(reading->source, head, is_curve, reading->timed, &reading->scratch,
                           &file->location, error));
    if (file->location.unfolded_after)
        GB_TRY(gb_head_read(scratch, reading->source, &file->location, true, head, error));
    GB_TRY(gb_file_layout_find(&reading->arena, location, head, &file->layout, error));
    return file->layout.width ? gb_clock_choose(reading, head, file, error) : GB_OK;
}

static gb_status choose_columns(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    const gb_source *source = reading->source;
    GB_NEW(&reading->arena, file->missing, reading->request_count, error);
    GB_NEW(&reading->arena, file->filter_columns, source->filter_count, error);
    for (size_t i = 0; i < source->filter_count; i++)
        GB_TRY(gb_file_layout_lookup(&file->layout, source->filters[i].column, source->key, ".where",
                                     &file->filter_columns[i], error));
    GB_TRY(gb_selections_choose(reading, head, file, error));
    file->is_long = gb_file_is_long(reading, head, file);
    gb_statements_find(reading, head, file);
    return GB_OK;
}

static gb_status add_file(gb_reading *reading, const gb_location *location, gb_error *error) {
    GB_SCRATCH(scratch);
    gb_head head;
    gb_file *file = &reading->files[reading->file_count];
    GB_TRY(lay_out(reading, &scratch, location, &head, file, error));
    if (!file->layout.width)
        return GB_OK;
    const gb_status status = choose_columns(reading, &head, file, error);
    reading->file_count++;
    return status;
}

static gb_status check_source(gb_reading *reading, gb_error *error) {
    const gb_source *source = reading->source;
    const gb_status status = gb_zone_load(&reading->arena, source->timezone, &reading->zone, error);
    if (status != GB_OK)
        gb_error_prefix(error, "%s.timezone: ", source->key);
    GB_TRY(status);
    GB_TRY(gb_zone_load(&reading->arena, source->assumed_timezone, &reading->assumed_zone, error));
    const gb_quantity main_quantity = reading->requests[0].quantity;
    for (size_t i = 0; i < source->units.count; i++) {
        bool fits = main_quantity == GB_QUANTITY_PLAIN;
        for (size_t j = 0; j < reading->request_count; j++)
            fits |= gb_unit_find(reading->requests[j].quantity, source->units.items[i]) != NULL;
        if (!fits)
            return GB_REFUSE(error, "%s.unit: '%s' is no unit of %s: use %s", source->key,
                             source->units.items[i], gb_quantities[main_quantity].name,
                             gb_quantities[main_quantity].choices);
    }
    return GB_OK;
}

static gb_status list_tables(gb_reading *reading, const gb_names *paths, gb_locations *tables,
                             gb_error *error) {
    gb_unpacking job = {.arena = &reading->arena, .source = reading->source, .scratch = &reading->scratch};
    for (size_t i = 0; i < paths->count; i++)
        GB_TRY(gb_container_list_tables(&job, paths->items[i], tables, error));
    return GB_OK;
}

gb_status gb_reading_open_first(gb_reading *reading, gb_file *file, gb_error *error) {
    gb_names paths;
    GB_TRY(gb_source_paths(&reading->arena, reading->source, &paths, error));
    for (size_t i = 0; i < paths.count; i++) {
        gb_locations tables = {0};
        GB_TRY(list_tables(reading, &(gb_names){1, &paths.items[i]}, &tables, error));
        for (size_t j = 0; j < tables.count; j++) {
            gb_head head;
            GB_TRY(lay_out(reading, &reading->arena, &tables.items[j], &head, file, error));
            if (file->layout.width)
                return GB_OK;
        }
    }
    return gb_reading_refuse_empty(reading, paths.items[0], error);
}

static gb_status add_files(gb_reading *reading, const gb_locations *tables, gb_error *error) {
    gb_input_file whole = {.path = ""}; /* what was unpacked has the checksum of the file on disk */
    GB_NEW(&reading->arena, reading->files, tables->count, error);
    for (const gb_location *table = tables->items; table < tables->items + tables->count; table++) {
        gb_file *file = &reading->files[reading->file_count];
        GB_TRY(add_file(reading, table, error));
        if (file->location.scratch && whole.path != table->disk_path) {
            whole.path = table->disk_path;
            GB_TRY(gb_bytes_checksum_file(whole.path, &whole, error));
        }
        file->logged = whole;
        if (!file->layout.width) {
            GB_TRY(gb_input_log_checksum(reading->log, reading->found.key, table->disk_path, error));
            GB_TRY(gb_input_log_warn(reading->log, error, "%s: has no rows of numbers, and is left out",
                                     table->path));
        }
    }
    if (!reading->file_count)
        return gb_reading_refuse_empty(reading, tables->count ? tables->items[0].path : "", error);
    GB_TRY(gb_survey_files(reading, error));
    return gb_files_compare(reading, error);
}

/* Only dates show that the tables of an archive continue each other. */
static gb_status check_members(const gb_reading *reading, gb_error *error) {
    for (const gb_file *file = reading->files; file < reading->files + reading->file_count; file++)
        if (file->location.one_of_several && reading->file_count > 1 &&
            !(reading->timed && file->clock.dated))
            return GB_REFUSE(error, "%s: is one of several tables, which no dates put in order",
                             file->layout.path);
    return GB_OK;
}

gb_status gb_reading_open(gb_reading *reading, gb_error *error) {
    gb_arena *arena = &reading->arena;
    const char *key = NULL;
    gb_names paths;
    gb_locations tables = {0};
    GB_TRY(gb_string_format(arena, &key, error, "%s.file", reading->source->key));
    reading->found = (gb_input_reading){.key = key, .step_s = NAN, .start_s = NAN, .end_s = NAN};
    GB_TRY(check_source(reading, error));
    GB_TRY(gb_source_paths(arena, reading->source, &paths, error));
    GB_TRY(list_tables(reading, &paths, &tables, error));
    GB_NEW(arena, reading->columns, reading->request_count, error);
    gb_status status = add_files(reading, &tables, error);
    if (status == GB_OK)
        status = check_members(reading, error);
    if (status == GB_BAD_INPUT && tables.count && tables.items[0].one_of_several)
        gb_error_set(error, "%s; %s.member chooses among the files of an archive, by a name or a glob",
                     error->message, reading->source->key);
    return status;
}

#include "input/table.h"

#include <math.h>

#include "input/file/kept.h"
#include "input/file/rows.h"

static gb_status copy_header(gb_arena *arena, const gb_file *file, gb_header *header, gb_error *error) {
    const gb_file_layout *layout = &file->layout;
    const char **names = NULL;
    const char **units = NULL;
    bool *numeric = NULL;
    bool *stamps = NULL;
    GB_NEW(arena, stamps, layout->width, error);
    GB_NEW(arena, units, layout->width, error);
    GB_NEW(arena, names, layout->width, error);
    GB_NEW(arena, numeric, layout->width, error);
    for (size_t i = 0; i < layout->width; i++) {
        GB_TRY(gb_string_format(arena, &names[i], error, "%s", layout->columns[i].name));
        GB_TRY(gb_string_format(arena, &units[i], error, "%s", layout->columns[i].unit));
        numeric[i] = layout->columns[i].kind == GB_CELL_NUMBER && !layout->columns[i].is_time;
        stamps[i] = layout->columns[i].kind == GB_CELL_STAMP;
    }
    *header = (gb_header){layout->width, names, units, numeric, stamps, file->clock.column_count > 0};
    return GB_OK;
}

static gb_status read_header(gb_arena *arena, gb_reading *reading, gb_header *header, gb_error *error) {
    gb_file file;
    GB_TRY(gb_reading_open_first(reading, &file, error));
    return copy_header(arena, &file, header, error);
}

gb_status gb_header_read(gb_arena *arena, const gb_source *source, gb_header *header, gb_error *error) {
    static const gb_column_request any = {.quantity = GB_QUANTITY_PLAIN};
    gb_reading reading = {.source = source, .requests = &any, .request_count = 1};
    const gb_status status = read_header(arena, &reading, header, error);
    gb_reading_close(&reading);
    return status;
}

typedef struct {
    gb_kept kept;
    const char *path;
    const char **paths;
    size_t *lines;
    size_t path_capacity, line_capacity;
} table_builder;

static gb_status add_row(void *context, const gb_row *row, bool *enough, gb_error *error) {
    table_builder *table = context;
    const size_t index = table->kept.rows;
    *enough = false;
    if (!gb_reading_has_value(table->kept.reading, row->values))
        return GB_OK;
    GB_RESERVE(table->kept.arena, table->paths, table->path_capacity, index + 1, error);
    GB_RESERVE(table->kept.arena, table->lines, table->line_capacity, index + 1, error);
    table->paths[index] = table->path;
    table->lines[index] = row->line;
    return gb_kept_add(&table->kept, row->values, error);
}

static gb_status read_table(gb_arena *arena, gb_reading *reading, gb_table *table, gb_error *error) {
    table_builder built = {.kept = {.arena = arena, .reading = reading}};
    GB_TRY(gb_kept_start(&built.kept, error));
    for (gb_file *file = reading->files; file < reading->files + reading->file_count; file++) {
        GB_TRY(gb_string_format(arena, &built.path, error, "%s", file->layout.path));
        GB_TRY(gb_rows_visit(reading, file, add_row, &built, error));
    }
    GB_TRY(gb_kept_finish(&built.kept, error));
    *table = (gb_table){.rows = built.kept.rows,
                        .column_count = reading->request_count,
                        .values = built.kept.values,
                        .names = built.kept.names,
                        .paths = built.paths,
                        .lines = built.lines};
    return GB_OK;
}

gb_status gb_table_read(gb_arena *arena, const gb_source *source, const gb_column_request *requests,
                        size_t request_count, gb_input_log *log, gb_table *table, gb_error *error) {
    gb_reading reading = {.source = source, .requests = requests, .request_count = request_count, .log = log};
    const gb_status status = read_table(arena, &reading, table, error);
    gb_reading_close(&reading);
    return status;
}

gb_status gb_table_require_complete(const gb_table *table, gb_error *error) {
    for (size_t row = 0; row < table->rows; row++)
        for (size_t column = 0; column < table->column_count; column++)
            if (table->values[column] && isnan(table->values[column][row]))
                return GB_REFUSE(error, "%s:%zu: '%s' has no value: fill it in, or delete the row",
                                 table->paths[row], table->lines[row], table->names[column]);
    return GB_OK;
}

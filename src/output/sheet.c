/* A sheet's forms for programs. */
#include "output/sheet.h"

#include <stdio.h>
#include <string.h>

#include "output/csv.h"

void gb_sheet_add(gb_sheet *sheet, gb_sheet_column column) {
    gb_sheet_column *columns =
        gb_arena_resize(sheet->arena, sheet->columns, sheet->column_count + 1, sizeof *columns);
    if (columns) {
        sheet->columns = columns;
        columns[sheet->column_count++] = column;
    }
    sheet->failed = sheet->failed || !columns;
}

gb_status gb_sheet_stage_csv(const gb_sheet *sheet, gb_folder *folder, const char *name, gb_error *error) {
    if (sheet->failed)
        return GB_OUT_OF_MEMORY(error);
    gb_csv *csv = NULL;
    GB_TRY(gb_csv_start(sheet->arena, folder, name, &csv, error));
    for (size_t c = 0; c < sheet->column_count; c++)
        gb_csv_text(csv, sheet->columns[c].name);
    for (size_t row = 0; gb_csv_end_row(csv) && row < sheet->rows; row++)
        for (size_t c = 0; c < sheet->column_count; c++) {
            const gb_sheet_column *column = &sheet->columns[c];
            if (column->texts)
                gb_csv_text(csv, column->texts[row]);
            else
                gb_csv_number(csv, column->numbers[row]);
        }
    return gb_csv_finish(csv, error);
}

typedef struct {
    char text[256];
} dataset_path;

static dataset_path path_of(const char *group, const char *name) {
    dataset_path path;
    (void)snprintf(path.text, sizeof path.text, "%s/%s", group, name);
    return path;
}

void gb_sheet_store(const gb_sheet *sheet, gb_h5 *file, const char *group) {
    gb_text names = {.arena = sheet->arena};
    int64_t *rows = gb_arena_alloc(sheet->arena, sheet->rows, sizeof *rows);
    for (size_t c = 0; c < sheet->column_count; c++)
        gb_text_add(&names, "%s%s", c ? "," : "", sheet->columns[c].name);
    if (!rows || names.failed || sheet->failed) {
        gb_h5_fail(file, group);
        return;
    }
    for (size_t row = 0; row < sheet->rows; row++)
        rows[row] = (int64_t)row;
    gb_h5_array array = {
        .type = GB_H5_INTEGER, .rank = 1, .shape = {sheet->rows}, .values = rows, .axes = {"row"}};
    gb_h5_put(file, path_of(group, "row").text, &array);
    gb_h5_set_text(file, group, "columns", gb_text_string(&names));
    for (size_t c = 0; c < sheet->column_count; c++) {
        const gb_sheet_column *column = &sheet->columns[c];
        array.type = column->texts ? GB_H5_TEXT : GB_H5_DOUBLE;
        array.values = column->texts ? (const void *)column->texts : column->numbers;
        array.units = column->units ? column->units : "";
        array.description = column->description ? column->description : "";
        gb_h5_put(file, path_of(group, column->name).text, &array);
    }
}

static gb_status load_column(gb_h5 *file, const char *group, const char *name, gb_sheet *sheet,
                             gb_error *error) {
    const dataset_path path = path_of(group, name);
    const bool is_text = gb_h5_is_text(file, path.text);
    gb_h5_array array = {.type = is_text ? GB_H5_TEXT : GB_H5_DOUBLE, .rank = 1};
    GB_TRY(gb_h5_get(file, path.text, &array, error));
    if (sheet->column_count && array.shape[0] != sheet->rows)
        return gb_h5_refuse(file, path.text, "has the wrong shape", error);
    sheet->rows = array.shape[0];
    gb_sheet_column column = {.name = name,
                              .numbers = is_text ? NULL : array.values,
                              .texts = is_text ? array.values : NULL,
                              .decimals = GB_AS_NEEDED};
    GB_TRY(gb_h5_attribute_text(file, path.text, "units", &column.units, error));
    GB_TRY(gb_h5_attribute_text(file, path.text, "long_name", &column.description, error));
    gb_sheet_add(sheet, column);
    return sheet->failed ? GB_OUT_OF_MEMORY(error) : GB_OK;
}

gb_status gb_sheet_load(gb_arena *arena, gb_h5 *file, const char *group, gb_sheet *sheet, gb_error *error) {
    *sheet = (gb_sheet){.arena = arena};
    const char *names = NULL;
    GB_TRY(gb_h5_attribute_text(file, group, "columns", &names, error));
    while (*names) {
        const size_t length = strcspn(names, ",");
        const char *name = NULL;
        GB_TRY(gb_string_format(arena, &name, error, "%.*s", (int)length, names));
        GB_TRY(load_column(file, group, name, sheet, error));
        names += length + (names[length] == ',');
    }
    return GB_OK;
}

/* A sheet's forms for programs. */
#include "output/sheet.h"

#include <stdio.h>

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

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

void gb_sheet_store(const gb_sheet *sheet, gb_h5 *file, const char *group) {
    if (sheet->failed)
        gb_h5_fail(file, group);
    for (size_t c = 0; c < sheet->column_count; c++) {
        const gb_sheet_column *column = &sheet->columns[c];
        char path[256];
        (void)snprintf(path, sizeof path, "%s/%s", group, column->name);
        gb_h5_put(file, path,
                  &(gb_h5_array){.type = column->texts ? GB_H5_TEXT : GB_H5_DOUBLE,
                                 .rank = 1,
                                 .shape = {sheet->rows},
                                 .values = column->texts ? (const void *)column->texts : column->numbers,
                                 .units = column->units,
                                 .description = column->description,
                                 .axes = {sheet->columns[0].name}});
    }
}

gb_status gb_sheet_load(gb_sheet *sheet, gb_h5 *file, const char *group, gb_sheet_column column, bool is_text,
                        gb_error *error) {
    char path[256];
    (void)snprintf(path, sizeof path, "%s/%s", group, column.name);
    gb_h5_array array = {.type = is_text ? GB_H5_TEXT : GB_H5_DOUBLE, .rank = 1, .shape = {sheet->rows}};
    GB_TRY(gb_h5_get(file, path, &array, error));
    sheet->rows = array.shape[0];
    column.texts = is_text ? array.values : NULL;
    column.numbers = is_text ? NULL : array.values;
    gb_sheet_add(sheet, column);
    return sheet->failed ? GB_OUT_OF_MEMORY(error) : GB_OK;
}

/* A sheet's forms for programs. */
#include "output/sheet.h"

#include <math.h>
#include <string.h>

#include "output/csv.h"

void gb_sheet_add(gb_sheet *sheet, gb_field column) {
    gb_field *columns =
        gb_arena_resize(sheet->arena, sheet->columns, sheet->column_count + 1, sizeof *columns);
    if (columns) {
        sheet->columns = columns;
        columns[sheet->column_count++] = column;
    }
    sheet->failed = sheet->failed || !columns;
}

bool gb_sheet_add_field(gb_sheet *sheet, gb_field column, const void *rows, size_t row_bytes) {
    double *numbers = gb_arena_alloc(sheet->arena, sheet->rows, sizeof *numbers);
    bool any = false;
    for (size_t row = 0; numbers && row < sheet->rows; row++) {
        memcpy(&numbers[row], (const char *)rows + row * row_bytes + column.offset, sizeof *numbers);
        any = any || !isnan(numbers[row]);
    }
    sheet->failed = sheet->failed || !numbers;
    column.numbers = numbers;
    gb_sheet_add(sheet, column);
    return any && !sheet->failed;
}

void gb_sheet_add_picked(gb_sheet *sheet, gb_field column, const double *indices, size_t stride) {
    double *numbers = gb_arena_alloc(sheet->arena, sheet->rows, sizeof *numbers);
    const char **texts = gb_arena_alloc(sheet->arena, sheet->rows, sizeof *texts);
    sheet->failed = sheet->failed || !numbers || !texts;
    bool numeric = column.numbers != NULL;
    for (size_t row = 0; numbers && texts && row < sheet->rows; row++) {
        numbers[row] = column.numbers ? column.numbers[(size_t)indices[row] * stride] : NAN;
        texts[row] = column.texts ? column.texts[(size_t)indices[row] * stride] : "";
        numeric = numeric && (!column.texts || !isnan(numbers[row]));
    }
    column.numbers = numeric ? numbers : NULL;
    column.texts = numeric ? NULL : texts;
    gb_sheet_add(sheet, column);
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
            const gb_field *column = &sheet->columns[c];
            if (column->texts)
                gb_csv_text(csv, column->texts[row]);
            else
                gb_csv_number(csv, column->numbers[row]);
        }
    return gb_csv_finish(csv, error);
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
    const gb_h5_axis axis = {"row", sheet->rows};
    gb_h5_put_field(file, group, (gb_field){.name = "row"}, GB_H5_INTEGER, rows, axis, NULL);
    gb_h5_set_text(file, group, "columns", gb_text_string(&names));
    for (const gb_field *column = sheet->columns; column < sheet->columns + sheet->column_count; column++)
        gb_h5_put_field(file, group,
                        (gb_field){column->name, column->units ? column->units : "",
                                   .description = column->description ? column->description : ""},
                        column->texts ? GB_H5_TEXT : GB_H5_DOUBLE,
                        column->texts ? (const void *)column->texts : column->numbers, axis, NULL);
}

gb_status gb_sheet_load_column(gb_arena *arena, gb_h5 *file, const char *group, bool required, size_t *rows,
                               gb_field *column, gb_error *error) {
    const gb_h5_path path = gb_h5_path_in(group, column->name);
    if (!column->units)
        return gb_h5_get_texts(file, path.text, rows, 0, &column->texts, error);
    if (required || gb_h5_has(file, path.text))
        return gb_h5_get_numbers(file, path.text, rows, 0, &column->numbers, error);
    double *defaults;
    GB_NEW(arena, defaults, *rows, error);
    for (size_t row = 0; !column->zero_if_missing && row < *rows; row++)
        defaults[row] = NAN;
    column->numbers = defaults;
    return GB_OK;
}

#include "train/rows.h"

#include <math.h>

gb_status gb_score_table_create(gb_arena *arena, const gb_field *columns, size_t column_count,
                                size_t capacity, gb_score_table *rows, gb_error *error) {
    *rows = (gb_score_table){.sheet = {.arena = arena}};
    for (size_t i = 0; i < column_count; i++) {
        gb_field column = columns[i];
        if (column.units) {
            GB_NEW(arena, rows->numbers[i - rows->text_count], capacity, error);
            column.numbers = rows->numbers[i - rows->text_count];
        } else {
            GB_NEW(arena, rows->texts[i], capacity, error);
            column.texts = rows->texts[rows->text_count++];
        }
        gb_sheet_add(&rows->sheet, column);
    }
    return rows->sheet.failed ? GB_OUT_OF_MEMORY(error) : GB_OK;
}

void gb_score_table_add(gb_score_table *rows, const gb_score_row *row) {
    const size_t at = rows->sheet.rows++;
    for (size_t i = 0; i < rows->text_count; i++)
        rows->texts[i][at] = row->texts[i];
    for (size_t i = 0; i < rows->sheet.column_count - rows->text_count; i++)
        rows->numbers[i][at] = row->numbers[i];
}

size_t gb_least_of(const double *values, size_t first, size_t count) {
    size_t least = first;
    for (size_t i = first; i < first + count; i++)
        least = values[i] < values[least] ? i : least;
    return least;
}

double gb_worst_of(const double *values, size_t count) {
    double worst = values[0];
    for (size_t i = 1; i < count; i++)
        worst = fabs(values[i]) > fabs(worst) || isnan(worst) ? values[i] : worst;
    return worst;
}

/* In a long table several places or products share each stamp. A message may name the column that parts them,
 * but never one that tells the time: choosing one of its values would spread that value over the others'
 * times. */
#include "input/file/reading.h"

#include "input/file/time/period_label.h"
#include "input/file/time/row_stamp.h"

typedef struct {
    gb_reading *reading;
    const gb_head *head;
    gb_file *file;
    const gb_head_line *first, *twin; /* two rows with one stamp */
    gb_stamp stamp;
} twins;

static bool differs(const twins *rows, size_t column) {
    return !gb_span_same(gb_head_cell(rows->first, column), gb_head_cell(rows->twin, column));
}

/* One that `where` keeps or drops together with the first row. */
static bool find_twin(twins *rows) {
    const gb_source *source = rows->reading->source;
    gb_row_stamp row;
    if (!gb_row_stamp_of_line(rows->file, rows->first, gb_source_pattern(source), &row))
        return false;
    rows->stamp = row.stamp;
    for (rows->twin = rows->first + 1; rows->twin < rows->head->lines + rows->head->count; rows->twin++) {
        bool same = gb_row_stamp_of_line(rows->file, rows->twin, gb_source_pattern(source), &row) &&
                    gb_stamps_share_date(&row.stamp, &rows->stamp) &&
                    row.stamp.clock_us == rows->stamp.clock_us;
        for (size_t i = 0; i < source->filter_count; i++)
            same = same && !differs(rows, rows->file->filter_columns[i]);
        if (same)
            return true;
    }
    return false;
}

static bool holds_values(const twins *rows, size_t column) {
    for (size_t i = 0; i < rows->reading->request_count; i++)
        for (size_t j = 0; j < rows->file->selections[i].column_count; j++)
            if (rows->file->selections[i].columns[j] == column)
                return true;
    return false;
}

/* 0 for a column that cannot name a series; the higher, the likelier. */
static int rank_of(const twins *rows, size_t index) {
    const gb_column *column = &rows->file->layout.columns[index];
    gb_period_label label;
    if (!*column->name || column->is_time || holds_values(rows, index) || !differs(rows, index))
        return 0;
    if (gb_column_names_series(column))
        return 3;
    if (column->kind == GB_CELL_TEXT && !gb_column_counts_time(column))
        return 2;
    return gb_period_label_parse(gb_head_cell(rows->first, index), &label);
}

static gb_status word_remedy(const twins *rows, size_t index, const char **remedy, gb_error *error) {
    gb_arena *arena = &rows->reading->arena;
    const char *key = rows->reading->source->key;
    const gb_column *column = &rows->file->layout.columns[index];
    const gb_span cell = gb_head_cell(rows->first, index);
    const bool coarse = !rows->file->clock.periods.kind && (rows->stamp.bare_hour || !rows->stamp.has_clock);
    if (gb_column_counts_time(column))
        return gb_string_format(
            arena, remedy, error,
            "'%s' seems to count time: if it counts on from each stamp, name it last in %s.time_column and "
            "set %s.step_s to the seconds of a row; else give each row its own start time",
            column->name, key, key);
    if (coarse && !gb_column_names_series(column))
        return gb_string_format(arena, remedy, error,
                                "if '%s' names places or products, choose one with %s.where; if it numbers "
                                "periods from each stamp on, name it last in %s.time_column and set "
                                "%s.step_s; other parts of a day need a column with their start time",
                                column->name, key, key, key);
    return gb_string_format(arena, remedy, error, "choose one series with %s.where, such as {%s: %.*s}", key,
                            column->name, GB_SHOW(cell));
}

gb_status gb_series_column_find(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error) {
    const gb_file_layout *layout = &file->layout;
    const gb_periods *periods = &file->clock.periods;
    twins rows = {.reading = reading, .head = head, .file = file, .first = &head->lines[layout->first_row]};
    if (!reading->timed || !find_twin(&rows))
        return GB_OK;
    size_t best = 0;
    for (size_t i = 0; i < layout->width; i++) {
        file->is_long |= rows.twin == rows.first + 1 && *layout->columns[i].name &&
                         i != file->selections[0].columns[0] && differs(&rows, i);
        best = rank_of(&rows, i) > rank_of(&rows, best) ? i : best;
    }
    gb_period_label label;
    if (periods->kind && differs(&rows, periods->column) &&
        gb_period_label_parse(rows.first->cells[periods->column], &label) && label.prefix.length)
        return gb_string_format(&reading->arena, &file->series_remedy, error,
                                "choose one series with %s.where, such as {%s: %.*s*}", reading->source->key,
                                layout->columns[periods->column].name, GB_SHOW(label.prefix));
    return rank_of(&rows, best) ? word_remedy(&rows, best, &file->series_remedy, error) : GB_OK;
}

/* In a long table several places or products share each stamp. A message may name the column that parts them,
 * but never one that tells the time: choosing one of its values would spread that value over the others'
 * times. */
#include "input/file/reading.h"

#include "input/file/text/lines.h"
#include "input/file/time/period_label.h"
#include "input/file/time/row_stamp.h"

typedef struct {
    gb_reading *reading;
    const gb_file *file;
    gb_head_line first, twin; /* two rows with one stamp */
} twins;

static bool differ(const gb_head_line *first, const gb_head_line *twin, size_t column) {
    return !gb_span_same(gb_head_cell(first, column), gb_head_cell(twin, column));
}

bool gb_file_is_long(const gb_reading *reading, const gb_head *head, const gb_file *file) {
    const gb_head_line *first = &head->lines[file->layout.first_row];
    gb_row_stamp rows[2];
    for (size_t i = 0; i < 2; i++)
        if (!reading->timed || file->layout.first_row + i == head->count ||
            !gb_row_stamp_of_line(file, first + i, gb_source_pattern(reading->source), &rows[i]))
            return false;
    bool same_stamp = gb_stamps_share_date(&rows[0].stamp, &rows[1].stamp) &&
                      rows[0].stamp.clock_us == rows[1].stamp.clock_us;
    for (size_t i = 0; i < reading->source->filter_count; i++)
        same_stamp &= !differ(first, first + 1, file->filter_columns[i]);
    for (size_t i = 0; i < file->layout.width && same_stamp; i++)
        if (*file->layout.columns[i].name && i != file->selections[0].columns[0] &&
            differ(first, first + 1, i))
            return true;
    return false;
}

static bool holds_values(const twins *rows, size_t column) {
    for (size_t i = 0; i < rows->reading->request_count; i++)
        for (size_t j = 0; j < rows->file->selections[i].column_count; j++)
            if (rows->file->selections[i].columns[j] == column)
                return true;
    return false;
}

static bool names_series(const gb_column *column) {
    return gb_column_names_series(column) ||
           gb_span_mentions(gb_span_of(column->name),
                            "tender|auction|version|revision|sequence|category|direction|type");
}

/* 0 for a column that cannot name a series; the higher, the likelier. */
static int rank_of(const twins *rows, size_t index) {
    const gb_column *column = &rows->file->layout.columns[index];
    gb_period_label label;
    if (!*column->name || holds_values(rows, index) || !differ(&rows->first, &rows->twin, index))
        return 0;
    if (!gb_head_cell(&rows->first, index).length)
        return 0;
    if (column->is_time)
        return 2 * gb_column_is_event(column);
    if (names_series(column))
        return 4;
    if (column->kind == GB_CELL_TEXT && !gb_column_counts_time(column))
        return 3;
    return gb_period_label_parse(gb_head_cell(&rows->first, index), &label);
}

/* In quotes wherever YAML would read it otherwise. */
static void add_for_yaml(gb_text *text, gb_span word, const char *ending) {
    bool plain = word.length && !gb_span_in(word, "null|true|false|~") && *word.bytes != '-';
    for (size_t i = 0; i < word.length; i++)
        plain &= !gb_is_one_of(word.bytes[i], ":,[]{}#&*!|>'\"%@`?");
    gb_text_add(text, "%s", plain ? "" : "'");
    for (size_t i = 0; i < word.length; i++)
        gb_text_add(text, "%c%s", word.bytes[i], word.bytes[i] == '\'' ? "'" : "");
    gb_text_add(text, "%s%s", ending, plain ? "" : "'");
}

static gb_status word_choice(const twins *rows, size_t index, gb_span value, bool is_prefix,
                             const char **remedy, gb_error *error) {
    gb_text text = {.arena = &rows->reading->arena};
    const gb_span shown = {value.bytes, (size_t)gb_span_shown_length(value)};
    gb_text_add(&text, "choose one series with %s.where, such as {", rows->reading->source->key);
    add_for_yaml(&text, gb_span_of(rows->file->layout.columns[index].name), "");
    gb_text_add(&text, ": ");
    add_for_yaml(&text, shown, is_prefix || shown.length < value.length ? "*" : "");
    gb_text_add(&text, "}");
    *remedy = gb_text_string(&text);
    return gb_text_status(&text, error);
}

static gb_status word_remedy(const twins *rows, size_t index, const char **remedy, gb_error *error) {
    gb_arena *arena = &rows->reading->arena;
    const char *key = rows->reading->source->key;
    const gb_column *column = &rows->file->layout.columns[index];
    gb_row_stamp row;
    (void)gb_row_stamp_of_line(rows->file, &rows->first, gb_source_pattern(rows->reading->source), &row);
    const bool coarse = !rows->file->clock.periods.kind && (row.stamp.bare_hour || !row.stamp.has_clock);
    if (!column->is_time && gb_column_counts_time(column))
        return gb_string_format(
            arena, remedy, error,
            "'%s' seems to count time: if it counts on from each stamp, name it last in %s.time_column and "
            "set %s.step_s to the seconds of a row; else give each row its own start time",
            column->name, key, key);
    if (!column->is_time && !names_series(column) && (coarse || column->kind == GB_CELL_NUMBER))
        return gb_string_format(arena, remedy, error,
                                "if '%s' names places or products, choose one with %s.where; if it numbers "
                                "periods from each stamp on, name it last in %s.time_column and set "
                                "%s.step_s; else give each time one row, with its own start time",
                                column->name, key, key, key);
    return word_choice(rows, index, gb_head_cell(&rows->first, index), false, remedy, error);
}

static gb_status read_twins(twins *rows, gb_lines *lines, gb_error *error) {
    gb_arena *arena = &rows->reading->arena;
    while (!rows->first.cells || !rows->twin.cells) {
        gb_line line;
        GB_TRY(gb_lines_next(lines, &line, error));
        if (!line.text.bytes)
            break;
        gb_head_line *own =
            line.number == rows->first.number && !rows->first.cells ? &rows->first : &rows->twin;
        if (line.number != own->number || own->cells || gb_cells_are_filler(line.text))
            continue;
        const char *copy = NULL;
        GB_TRY(gb_string_format(arena, &copy, error, "%.*s", (int)line.text.length, line.text.bytes));
        own->count = gb_cells_split(gb_span_of(copy), rows->file->layout.separator, NULL, 0);
        GB_NEW(arena, own->cells, own->count, error);
        (void)gb_cells_split(gb_span_of(copy), rows->file->layout.separator, own->cells, own->count);
    }
    return GB_OK;
}

gb_status gb_series_remedy(gb_reading *reading, const gb_file *file, size_t line, size_t twin_line,
                           const char **remedy, gb_error *error) {
    const gb_periods *periods = &file->clock.periods;
    twins rows = {.reading = reading, .file = file, .first.number = line, .twin.number = twin_line};
    gb_lines lines;
    gb_status status =
        gb_lines_open(reading->source, &file->location, file->layout.quoted_rows, &lines, error);
    if (status == GB_OK)
        status = read_twins(&rows, &lines, error);
    gb_lines_close(&lines);
    GB_TRY(status);
    gb_period_label labels[2];
    if (periods->kind && gb_period_label_parse(gb_head_cell(&rows.first, periods->column), &labels[0]) &&
        gb_period_label_parse(gb_head_cell(&rows.twin, periods->column), &labels[1]) &&
        labels[0].prefix.length && !gb_span_same(labels[0].prefix, labels[1].prefix))
        return word_choice(&rows, periods->column, labels[0].prefix, true, remedy, error);
    size_t best = 0;
    for (size_t i = 0; i < file->layout.width; i++)
        best = rank_of(&rows, i) > rank_of(&rows, best) ? i : best;
    *remedy = NULL;
    return rank_of(&rows, best) ? word_remedy(&rows, best, remedy, error) : GB_OK;
}

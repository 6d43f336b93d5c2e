/* What a table says of its values' validity: columns of flags, and a title that names the mark of a missing
 * value. No two publishers mean the same by a flag, so flags are reported, and `where` chooses by them. */
#include "input/file/reading.h"

#include <math.h>

#include "input/file/text/number.h"

static bool is_read(const gb_reading *reading, const gb_file *file, size_t column) {
    for (size_t i = 0; i < reading->request_count; i++)
        for (size_t j = 0; j < file->selections[i].column_count; j++)
            if (file->selections[i].columns[j] == column)
                return true;
    return false;
}

/* A flag whose name holds that of a column which is not read, as "temperature flag" does, belongs to that
 * one. */
static bool is_own_flag(const gb_reading *reading, const gb_file *file, size_t index) {
    const gb_column *columns = file->layout.columns;
    const gb_span name = gb_span_of(columns[index].name);
    if (columns[index].is_time || is_read(reading, file, index) ||
        gb_span_has_word(name, "dst|repeated|time|date") ||
        !gb_span_has_word(name, "quality|qc|qa|qf|qn|qualität|kvalitet|flag|flags|status|valid|validity|"
                                "invalid|estimated|suspect"))
        return false;
    for (size_t i = 0; i < reading->source->filter_count; i++)
        if (file->filter_columns[i] == index)
            return false;
    bool of_other = false;
    for (size_t i = 0; i < file->layout.width; i++) {
        if (i == index || !*columns[i].name || !gb_span_has_word(name, columns[i].name))
            continue;
        if (is_read(reading, file, i))
            return true;
        of_other = true;
    }
    return !of_other;
}

/* As in "Missing value: -1" or "NoData = 8888". */
static double fill_in_title(gb_span line) {
    const char *end = line.bytes + line.length;
    while (end > line.bytes && gb_is_one_of(end[-1], ".,;\" \t"))
        end--;
    const char *start = end;
    while (start > line.bytes && gb_is_one_of(start[-1], "0123456789.-"))
        start--;
    const gb_span words = gb_span_between(line.bytes, start);
    double fill = NAN;
    const bool found = gb_span_mentions(words, "missing|nodata|fill value|fehlwert|invalid") &&
                       !gb_span_has_word(words, "count|number|rows|total") &&
                       gb_number_parse(gb_span_between(start, end), '.', &fill);
    return found && fill != 0 ? fill : NAN;
}

void gb_validity_find(const gb_reading *reading, gb_file *file) {
    for (size_t i = 0; i < file->layout.width && file->flag_count < GB_MAX_FLAGS; i++)
        if (is_own_flag(reading, file, i))
            file->flags[file->flag_count++].column = i;
    file->stated_fill = NAN;
    for (size_t i = 0; i < file->layout.title_lines && isnan(file->stated_fill); i++)
        file->stated_fill = fill_in_title(file->layout.preamble[i]);
}

static bool calls_itself_bad(const gb_column *column, gb_span cell) {
    return gb_span_has_word(cell, "invalid|bad|suspect|fault|faulty|error|missing") ||
           (gb_span_has_word(gb_span_of(column->name), "valid|validity") && gb_span_in(cell, "false|no|n|0"));
}

void gb_flags_note(gb_file *file, const gb_span *cells, size_t line) {
    for (gb_flag *flag = file->flags; flag < file->flags + file->flag_count; flag++) {
        gb_span cell = cells[flag->column];
        cell.length = cell.length < sizeof flag->usual ? cell.length : sizeof flag->usual - 1;
        const bool is_first = !flag->has_usual;
        if (is_first) {
            flag->has_usual = true;
            memcpy(flag->usual, cell.bytes, cell.length);
        }
        if (is_first ? calls_itself_bad(&file->layout.columns[flag->column], cell)
                     : !gb_span_same(cell, gb_span_of(flag->usual)))
            gb_incidents_add(&flag->others, line, cell);
    }
}

#include "input/file/layout/head.h"

#include "base/numbers.h"
#include "input/file/limits.h"
#include "input/file/text/lines.h"
#include "input/file/values/units.h"

enum { HEAD_BYTES = 1 << 21, JUDGED_LINES = 64, JUDGED_CELLS = 64, STAMP_DIGITS = 8 };

static gb_status copy_lines(gb_arena *arena, gb_lines *lines, gb_head *head, gb_error *error) {
    size_t capacity = 0;
    GB_RESERVE(arena, head->lines, capacity, (size_t)1, error);
    for (size_t bytes = 0; head->count < GB_HEAD_LINES && bytes < HEAD_BYTES;) {
        gb_line line;
        GB_TRY(gb_lines_next(lines, &line, error));
        if (!line.text.bytes)
            break;
        GB_RESERVE(arena, head->lines, capacity, head->count + 1, error);
        char *copy = NULL;
        GB_NEW(arena, copy, line.text.length, error);
        memcpy(copy, line.text.bytes, line.text.length);
        head->lines[head->count++] = (gb_head_line){.text = {copy, line.text.length},
                                                    .number = line.number,
                                                    .filler = gb_cells_are_filler(line.text)};
        bytes += line.text.length;
    }
    return GB_OK;
}

static gb_status read_lines(gb_arena *arena, const gb_source *source, const gb_location *location,
                            bool quoted_rows, gb_head *head, gb_error *error) {
    *head = (gb_head){.quoted_rows = quoted_rows};
    gb_lines lines;
    gb_status status = gb_lines_open(source, location, quoted_rows, &lines, error);
    if (status == GB_OK)
        status = copy_lines(arena, &lines, head, error);
    gb_lines_close(&lines);
    return status;
}

/* What a spreadsheet saves after it has opened a file with the wrong separator. */
static bool has_quoted_rows(const gb_head *head, bool several) {
    for (const gb_head_line *line = head->lines; line < head->lines + head->count; line++) {
        const gb_span row = gb_line_within_quotes(line->text);
        if (!row.bytes || !gb_span_is_mostly_digits(row))
            continue;
        const gb_cell_kind kind = gb_cell_kind_of(row, NULL);
        const bool alone = line->text.bytes[line->text.length - 1] == '"';
        if (kind == GB_CELL_TEXT || (alone && (several || kind == GB_CELL_STAMP)))
            return true;
    }
    return false;
}

static gb_status refuse_markup(const gb_head *head, const char *path, gb_error *error) {
    size_t first = 0;
    while (first < head->count &&
           (head->lines[first].filler || gb_span_starts(head->lines[first].text, "```") ||
            gb_span_starts(head->lines[first].text, "//")))
        first++;
    if (first == head->count)
        return GB_OK;
    const gb_span text = gb_span_trim(head->lines[first].text);
    const gb_span start = {text.bytes, gb_size_min(text.length, 2)};
    if (gb_span_in(start, "<!|<?|<h"))
        return GB_REFUSE(error, "%s: is a web page, not a table: download the data as CSV", path);
    if (gb_span_in(start, "{|[|{\"|[{|[[|{ "))
        return GB_REFUSE(error,
                         "%s: is JSON behind other text, or without records or columns: delete that text, or "
                         "export the data as CSV",
                         path);
    return GB_OK;
}

/* Excel's sep=; as the first line. */
static char declared_separator(gb_head *head) {
    gb_span text = head->count ? head->lines[0].text : gb_span_of("");
    if (text.length && *text.bytes == '"')
        text = (gb_span){text.bytes + 1, text.length - 1};
    if (text.length < 5 || !gb_span_in((gb_span){text.bytes, 4}, "sep=") ||
        !gb_is_one_of(text.bytes[4], ",;|\t"))
        return '\0';
    head->lines[0].filler = true;
    head->lines[0].text.length = 0;
    return text.bytes[4];
}

/* How many digits of a line the separator puts into cells that make sense. */
static size_t digits_understood(gb_span line, char separator, const char *pattern) {
    gb_span cells[JUDGED_CELLS];
    const size_t count = gb_cells_split(line, separator, cells, JUDGED_CELLS);
    size_t digits = 0;
    for (size_t j = 0; count > 1 && j < gb_size_min(count, JUDGED_CELLS); j++)
        if (gb_cell_kind_of(cells[j], pattern) != GB_CELL_TEXT)
            for (size_t k = 0; k < cells[j].length; k++)
                digits += gb_is_digit(cells[j].bytes[k]);
    return digits;
}

/* Spaces also part the words of titles, and tabs count as spaces. So spaces lose where a tab, semicolon or
 * bar serves most rows as well as they do, or a comma better. */
static char best_separator(const gb_head *head, const char *pattern) {
    static const char separators[] = "\t;|, ";
    enum { COMMA = 3, SPACE = 4 };
    size_t sums[SPACE + 1] = {0};
    bool ends_matched = false;
    size_t matched = 0;   /* of the spaces' digits, those in lines that another separator serves as well */
    size_t in_titles = 0; /* and those in other lines, that start with a word */
    for (size_t i = 0; i < head->count; i += 1 + head->count / JUDGED_LINES) {
        while (i + 1 < head->count && head->lines[i].filler)
            i++;
        const gb_span line = gb_span_trim(head->lines[i].text);
        size_t digits = 0;
        size_t rival = 0;
        for (size_t j = 0; j <= SPACE && !head->lines[i].filler; j++) {
            digits = digits_understood(head->lines[i].text, separators[j], pattern);
            sums[j] += digits;
            rival = j < SPACE ? gb_size_max(rival, digits - (j == COMMA && digits)) : rival;
        }
        ends_matched = rival || digits ? rival >= digits : ends_matched;
        if (rival >= digits)
            matched += rival;
        else if (gb_is_letter(*line.bytes))
            in_titles += digits;
    }
    const size_t in_rows = sums[SPACE] - in_titles;
    if (2 * matched > in_rows && (ends_matched || matched > in_titles))
        sums[SPACE] = 0;
    size_t best = COMMA;
    for (size_t j = SPACE + 1; j-- > 0;)
        best = sums[j] && sums[j] >= sums[best] ? j : best;
    return separators[best];
}

/* Whether the line is digits with at most one comma, which is then given, and starts with no stamp. */
static bool is_digits_and_comma(gb_span text, const char **comma) {
    *comma = NULL;
    for (size_t i = *text.bytes == '-'; i < text.length; i++) {
        if (text.bytes[i] == ',' && !*comma && i && i < STAMP_DIGITS && i + 1 < text.length)
            *comma = text.bytes + i;
        else if (!gb_is_digit(text.bytes[i]))
            return false;
    }
    return gb_is_digit(text.bytes[text.length - 1]);
}

typedef struct {
    const gb_head_line *first, *above;
    size_t rows, other_rows;
    bool decimal; /* a row is no pair of whole numbers */
} comma_rows;

static comma_rows find_comma_rows(const gb_head *head) {
    comma_rows found = {0};
    for (const gb_head_line *line = head->lines; line < head->lines + head->count; line++) {
        const gb_span text = gb_span_trim(line->text);
        const char *comma = NULL;
        if (line->filler)
            continue;
        if (is_digits_and_comma(text, &comma)) {
            found.first = found.first || !comma ? found.first : line;
            found.rows++;
            found.decimal |= comma && comma[1] == '0' && comma + 2 < text.bytes + text.length;
        } else if (!found.rows) {
            found.above = line;
        } else {
            found.other_rows += gb_is_digit(*text.bytes);
        }
    }
    return found;
}

/* Rows such as 49,98 are one column with a decimal comma, or two of whole numbers. */
static gb_status settle_lone_comma(const gb_source *source, const char *path, bool several, gb_head *head,
                                   gb_error *error) {
    const comma_rows found = find_comma_rows(head);
    if (!found.first || found.other_rows >= found.rows || several || source->decimal == '.')
        return GB_OK;
    gb_span names[2];

    if (found.above && !source->decimal && !found.decimal) {
        if (gb_cells_split(found.above->text, ',', names, 2) > 1 && !gb_unit_is_known(names[1]))
            return GB_OK;
    } else if (!source->decimal && !found.decimal) {
        return GB_REFUSE(error, "%s:%zu: '%.*s' may be one number or two: set %s.decimal to comma or point",
                         path, found.first->number, GB_SHOW(found.first->text), source->key);
    }
    head->separator = ';';
    return GB_OK;
}

static gb_status split_line(gb_arena *arena, const gb_source *source, char separator, gb_head_line *line,
                            gb_error *error) {
    GB_NEW(arena, line->cells, line->count, error);
    GB_NEW(arena, line->kinds, line->count, error);
    (void)gb_cells_split(line->text, separator, line->cells, line->count);
    for (size_t i = 0; i < line->count; i++)
        line->kinds[i] = gb_cell_kind_of(line->cells[i], gb_source_pattern(source));
    return GB_OK;
}

gb_status gb_head_read(gb_arena *arena, const gb_source *source, const gb_location *location, bool several,
                       gb_head *head, gb_error *error) {
    const char *path = location->path;
    GB_TRY(read_lines(arena, source, location, false, head, error));
    if (has_quoted_rows(head, several))
        GB_TRY(read_lines(arena, source, location, true, head, error));
    GB_TRY(refuse_markup(head, path, error));
    head->separator = declared_separator(head);
    if (location->made_from)
        head->separator = '\t';
    if (!head->separator) {
        head->separator = best_separator(head, gb_source_pattern(source));
        if (head->separator == ',')
            GB_TRY(settle_lone_comma(source, path, several, head, error));
    }
    for (gb_head_line *line = head->lines; line < head->lines + head->count; line++) {
        line->count = line->filler ? 0 : gb_cells_split(line->text, head->separator, NULL, 0);
        if (line->count > GB_MAX_COLUMNS)
            return GB_REFUSE(error, "%s:%zu: has %zu columns, and the limit is %d: export only those needed",
                             path, line->number, line->count, GB_MAX_COLUMNS);
        GB_TRY(split_line(arena, source, head->separator, line, error));
    }
    return GB_OK;
}

#include "input/file/layout/layout.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"
#include "input/file/values/units.h"

enum { MOST_LISTED = 30, MOST_METADATA_ROWS = 3 };

static bool is_typed(gb_cell_kind kind) {
    return kind == GB_CELL_NUMBER || kind == GB_CELL_STAMP;
}

static size_t typed_cells(const gb_head_line *line) {
    size_t count = 0;
    for (size_t i = 0; i < line->count; i++)
        count += is_typed(line->kinds[i]);
    return count;
}

/* The number of cells that most of the data lies in lines of. */
static size_t usual_width(const gb_head *head) {
    size_t weights[GB_MAX_COLUMNS + 1] = {0};
    size_t width = 0;
    for (const gb_head_line *line = head->lines; line < head->lines + head->count; line++) {
        const size_t weight = typed_cells(line);
        weights[line->count] += weight;
        if (weight && weights[line->count] >= weights[width])
            width = line->count;
    }
    return width;
}

static gb_status vote_on_kinds(const gb_head *head, gb_file_layout *layout, gb_error *error) {
    GB_SCRATCH(scratch);
    size_t(*votes)[GB_CELL_KINDS] = NULL;
    GB_NEW(&scratch, votes, layout->width, error);
    for (const gb_head_line *line = head->lines; line < head->lines + head->count; line++)
        if (line->count == layout->width && typed_cells(line))
            for (size_t i = 0; i < layout->width; i++)
                votes[i][line->kinds[i]] += line->kinds[i] != GB_CELL_MISSING;
    for (size_t i = 0; i < layout->width; i++)
        for (gb_cell_kind kind = GB_CELL_NUMBER; kind < GB_CELL_KINDS; kind++)
            if (votes[i][kind] > votes[i][layout->columns[i].kind])
                layout->columns[i].kind = kind;
    return GB_OK;
}

/* How a line compares with the columns of numbers and stamps. */
typedef struct {
    size_t typed, agreeing, texts;
    bool names_stamps; /* a word stands where the stamps do */
    bool clean;        /* nothing in it is unlike a row */
} likeness;

static likeness compare(const gb_file_layout *layout, const gb_head_line *line) {
    likeness result = {.clean = true};
    bool stamped = false;
    for (size_t i = 0; i < layout->width; i++) {
        const gb_cell_kind usual = layout->columns[i].kind;
        const gb_cell_kind kind = gb_head_kind(line, i);
        if (!is_typed(usual))
            continue;
        result.typed++;
        result.agreeing += kind == usual;
        result.texts += kind == GB_CELL_TEXT;
        /* An empty first cell heads an index, as in the ",0" that pandas writes. */
        const bool needed = (usual == GB_CELL_STAMP && !stamped) ||
                            (i == 0 && layout->width > 1 && !gb_head_cell(line, 0).length);
        result.clean &= kind == usual || (kind == GB_CELL_MISSING && !needed);
        const gb_span cell = gb_head_cell(line, i);
        result.names_stamps |= usual == GB_CELL_STAMP && kind == GB_CELL_TEXT && !gb_is_digit(*cell.bytes);
        stamped |= usual == GB_CELL_STAMP;
    }
    return result;
}

/* Numbers such as heights may go on with a header. Their line has no stamp, or tells equal names apart. */
static bool continues_header(const gb_file_layout *layout, const gb_head_line *names,
                             const gb_head_line *line) {
    bool continues = layout->columns[0].kind == GB_CELL_STAMP;
    for (size_t i = 2; i < layout->width; i++)
        continues |= gb_head_kind(line, i) == GB_CELL_NUMBER &&
                     (!gb_head_cell(names, i).length ||
                      gb_span_same(gb_head_cell(names, i), gb_head_cell(names, i - 1)));
    return continues && !gb_head_cell(line, 0).length;
}

/* Rows with missing or mistyped cells may stand above the first good one. They must not pass for a header. */
static size_t include_poor_rows(const gb_head *head, const gb_file_layout *layout, size_t first) {
    size_t highest = first;
    size_t next = first; /* below the highest */
    for (size_t i = first; i-- > 0;) {
        if (head->lines[i].filler)
            continue;
        const likeness line = compare(layout, &head->lines[i]);
        if (!line.agreeing && line.texts) {
            if (line.texts < gb_size_min(2, line.typed) || 2 * line.texts < line.typed)
                return first;
            return continues_header(layout, &head->lines[i], &head->lines[highest]) ? next : highest;
        }
        if (line.names_stamps || (!line.agreeing && !line.clean))
            break;
        if (line.clean && highest == first && head->lines[i].count >= layout->width)
            first = i;
        next = highest;
        highest = i;
    }
    return first;
}

static bool is_good_row(const gb_file_layout *layout, const gb_head_line *line) {
    const likeness like = compare(layout, line);
    return like.agreeing && like.clean && like.agreeing >= gb_size_min(2, like.typed);
}

/* Metadata may look like a row or two. It is known by the header that follows it, and the rows after that. */
static size_t skip_metadata(const gb_head *head, const gb_file_layout *layout, size_t first) {
    for (size_t i = 0; i < layout->width; i++)
        if (layout->columns[i].kind == GB_CELL_STAMP && gb_head_kind(&head->lines[first], i) == GB_CELL_STAMP)
            return first;
    size_t above = 0;
    size_t names = first;
    for (; names < head->count && above <= MOST_METADATA_ROWS; names++) {
        const gb_head_line *line = &head->lines[names];
        const likeness like = compare(layout, line);
        if (like.typed > 1 && like.texts == like.typed &&
            !gb_span_same(line->cells[0], gb_head_cell(line, 1)))
            break;
        above += is_good_row(layout, line);
    }
    if (names == head->count || above > MOST_METADATA_ROWS)
        return first;
    for (size_t i = 0; i < first; i++)
        if (gb_span_same(head->lines[i].text, head->lines[names].text)) /* two files were joined */
            return first;
    size_t below = 0;
    size_t next = first;
    for (size_t i = head->count; i-- > names;)
        if (is_good_row(layout, &head->lines[i])) {
            below++;
            next = i;
        }
    return below > above ? next : first;
}

static bool is_speed_above(const gb_head *head, size_t row, size_t column) {
    for (size_t i = row > 3 ? row - 3 : 0; i < row; i++)
        if (gb_span_mentions(gb_head_cell(&head->lines[i], column), gb_quantities[GB_QUANTITY_SPEED].words))
            return true;
    return false;
}

/* Below the names of a table without stamps may stand heights: whole numbers that are the same for different
 * quantities, or far above any speed in their column. */
static bool holds_heights(const gb_head *head, const gb_file_layout *layout, size_t row) {
    const gb_head_line *line = &head->lines[row];
    size_t speeds = 0;
    size_t towering = 0;
    size_t alike = 0;
    bool below_units = false;
    for (size_t i = 0; i < line->count; i++) {
        double height = 0;
        double highest = 0;
        if (line->kinds[i] == GB_CELL_MISSING)
            continue;
        gb_span cell = line->cells[i];
        const bool in_metres = gb_span_in(gb_unit_take(&cell), "m");
        if (!gb_number_guess(cell, &height) || height != floor(height) || height < 0 || height > 500 ||
            gb_number_is_fill(height))
            return false;
        alike += height >= 10 && gb_span_same(line->cells[i], line->cells[0]);
        if (!is_speed_above(head, row, i))
            continue;
        for (size_t j = row + 1; j < head->count; j++) {
            double speed = 0;
            if (gb_number_guess(gb_head_cell(&head->lines[j], i), &speed) && !gb_number_is_fill(speed))
                highest = fmax(highest, speed);
        }
        speeds++;
        towering += in_metres || (height >= 30 && highest > 0 && height > 1.5 * highest);
        below_units |= gb_unit_is_known(gb_head_cell(line - 1, i));
    }
    return speeds && row + 2 < head->count && is_good_row(layout, line + 1) &&
           (towering || (alike == layout->width && alike > speeds + !below_units));
}

static size_t find_first_row(const gb_head *head, const gb_file_layout *layout) {
    /* Only where no row is good does the first poor one count. */
    size_t first_poor = head->count;
    for (size_t i = 0; i < head->count; i++) {
        if (is_good_row(layout, &head->lines[i])) {
            const size_t first = include_poor_rows(head, layout, skip_metadata(head, layout, i));
            return first + holds_heights(head, layout, first);
        }
        if (compare(layout, &head->lines[i]).agreeing && first_poor == head->count)
            first_poor = i;
    }
    return first_poor;
}

static gb_status keep_line(gb_arena *arena, gb_span text, gb_file_layout *layout, gb_error *error) {
    const char *copy = NULL;
    GB_TRY(gb_string_format(arena, &copy, error, "%.*s", (int)text.length, text.bytes));
    layout->preamble[layout->preamble_lines++] = gb_span_of(copy);
    return GB_OK;
}

static gb_status keep_preamble(gb_arena *arena, const char *titles, const gb_head *head,
                               gb_file_layout *layout, gb_error *error) {
    size_t count = 0;
    for (const char *at = titles; *at; at++)
        count += *at == '\n';
    GB_NEW(arena, layout->preamble, count + layout->first_row, error);
    for (const char *end = NULL; (end = strchr(titles, '\n')); titles = end + 1)
        GB_TRY(keep_line(arena, gb_span_between(titles, end), layout, error));
    /* A comment below the header counts as a title. */
    const size_t header = layout->title_lines;
    for (int round = 0; round < 2; round++) {
        layout->title_lines = layout->preamble_lines;
        for (size_t i = 0; i < layout->first_row; i++) {
            const bool is_title = i < header || (head->lines[i].filler && !head->lines[header].filler);
            if (is_title == !round)
                GB_TRY(keep_line(arena, head->lines[i].text, layout, error));
        }
    }
    return GB_OK;
}

gb_status gb_file_layout_find(gb_arena *arena, const gb_location *location, const gb_head *head,
                              gb_file_layout *layout, gb_error *error) {
    *layout = (gb_file_layout){.path = location->path,
                               .day_shift = location->day_shift,
                               .separator = head->separator,
                               .quoted_rows = head->quoted_rows,
                               .width = usual_width(head)};
    GB_NEW(arena, layout->columns, layout->width, error);
    GB_TRY(vote_on_kinds(head, layout, error));
    layout->first_row = find_first_row(head, layout);
    if (layout->first_row == head->count) {
        layout->width = 0;
        return GB_OK;
    }
    layout->first_line_number = head->lines[layout->first_row].number;
    GB_TRY(gb_file_layout_read_header(arena, head, layout, error));
    return keep_preamble(arena, location->titles ? location->titles : "", head, layout, error);
}

/* 0 for no match; the higher, the closer. */
static int closeness(const gb_column *column, gb_span name) {
    const char *const spellings[] = {column->last_name, column->name, column->label};
    int best = 0;
    for (int i = 0; i < (int)GB_COUNT(spellings); i++) {
        const gb_span spelling = gb_span_of(spellings[i]);
        const bool exact =
            spelling.length == name.length && memcmp(spelling.bytes, name.bytes, name.length) == 0;
        const int likeness_of_spelling = exact                          ? 3
                                         : gb_span_same(spelling, name) ? 2
                                                                        : gb_span_alike(spelling, name);
        const int rank = likeness_of_spelling ? 3 * likeness_of_spelling + i : 0;
        best = rank > best ? rank : best;
    }
    return name.length ? best : 0;
}

size_t gb_file_layout_match(const gb_file_layout *layout, const char *name, bool *several) {
    size_t found = GB_NO_COLUMN;
    int best = 0;
    *several = false;
    for (size_t i = 0; i < layout->width; i++) {
        const int rank = closeness(&layout->columns[i], gb_span_trim(gb_span_of(name)));
        if (rank > best) {
            best = rank;
            found = i;
            *several = false;
        } else if (rank && rank == best) {
            *several = true;
        }
    }
    char *end = NULL;
    const unsigned long number = strtoul(name, &end, 10);
    return !best && !*end && number >= 1 && number <= layout->width ? number - 1 : found;
}

gb_status gb_file_layout_lookup(const gb_file_layout *layout, const char *name, const char *prefix,
                                const char *suffix, size_t *column, gb_error *error) {
    bool several = false;
    *column = gb_file_layout_match(layout, name, &several);
    if (*column != GB_NO_COLUMN && !several)
        return GB_OK;
    gb_error_set(error, "%s: has %s named '%s': set %s%s to the %s of one of ", layout->path,
                 several ? "several columns" : "no column", name, prefix, suffix,
                 several || !layout->header_rows ? "number, from 1," : "name");
    gb_file_layout_list(layout, NULL, error);
    return GB_BAD_INPUT;
}

gb_span gb_file_layout_said_of(const gb_file_layout *layout, size_t column) {
    const gb_span name = gb_span_of(layout->columns[column].name);
    for (size_t i = 0; i < layout->title_lines && name.length; i++) {
        const char *line = layout->preamble[i].bytes;
        for (const char *in = strstr(line, " in "); in; in = strstr(in + 1, " in ")) {
            const size_t before = (size_t)(in - line);
            if (before < name.length || !gb_span_same((gb_span){in - name.length, name.length}, name))
                continue;
            const gb_span lead = gb_span_trim((gb_span){line, before - name.length});
            if (!lead.length || gb_is_one_of(lead.bytes[lead.length - 1], "#%:,;\""))
                return (gb_span){in + 4, strcspn(in + 4, ",;")};
        }
    }
    return gb_span_of("");
}

gb_column_text gb_file_layout_show(const gb_file_layout *layout, size_t column) {
    gb_column_text result;
    const gb_span label = gb_span_of(layout->columns[column].label);
    if (label.length)
        (void)snprintf(result.text, sizeof result.text, "'%.*s'", GB_SHOW(label));
    else
        (void)snprintf(result.text, sizeof result.text, "column %zu", column + 1);
    return result;
}

void gb_file_layout_list(const gb_file_layout *layout, const bool *listed, gb_error *error) {
    size_t count = 0;
    for (size_t i = 0; i < layout->width && count <= MOST_LISTED; i++) {
        const gb_column *column = &layout->columns[i];
        if (listed ? listed[i] : *column->label || column->kind != GB_CELL_MISSING) {
            gb_error_set(error, "%s%s%s", error->message, count ? ", " : "",
                         count < MOST_LISTED ? gb_file_layout_show(layout, i).text : "...");
            count++;
        }
    }
}

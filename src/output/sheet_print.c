/* A sheet's forms for readers. All four show the same cells. */
#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/utf8.h"
#include "output/escape.h"
#include "output/sheet.h"

enum { LONGEST_UNBROKEN_CELL = 26, LATEX_ROWS_ON_A_PAGE = 45 };

typedef struct {
    gb_markup markup;
    const char *plus_minus, *minus;
    const char *before_alert, *after_flag[3]; /* [gb_cell_flag]; a blank keeps the digits aligned */
    const char *interval_before, *interval_after;
} cell_style;

static const cell_style terminal = {GB_FOR_TERMINAL, " +-", "-", "", {" ", "?", "*"}, "", ""};
static const cell_style markdown = {GB_FOR_MARKDOWN, " ± ", "-", "**", {"", "?", "**\\*"}, "", ""};
static const cell_style latex = {GB_FOR_LATEX, "$\\pm$", "$-$", "\\textbf{", {"\\phantom{*}", "?", "}*"},
                                 "",           ""};
static const cell_style html = {GB_FOR_HTML, " ± ", "-", "<b>", {"", "?", "*</b>"}, "<small>", "</small>"};

static bool is_alert(const gb_field *column, size_t row) {
    return column->marks && column->marks[row] == GB_FLAG_ALERT;
}

static void add_cell(gb_text *out, const cell_style *style, const gb_field *column, size_t row) {
    if (is_alert(column, row))
        gb_text_add(out, "%s", style->before_alert);
    if (column->texts) {
        gb_escape(out, style->markup, column->texts[row]);
    } else {
        const gb_number_text number = gb_digits_grouped(column->numbers[row], column->decimals);
        const bool negative = number.text[0] == '-';
        gb_text_add(out, "%s%s", negative ? style->minus : "", number.text + negative);
    }
    if (column->marks)
        gb_text_add(out, "%s", style->after_flag[column->marks[row]]);
    if (column->ci95 && !isnan(column->ci95[row]))
        gb_text_add(out, "%s%s%s%s", style->interval_before, style->plus_minus,
                    gb_digits_grouped(column->ci95[row], column->decimals).text, style->interval_after);
}

static const char *heading_of(const gb_field *column) {
    return column->heading ? column->heading : column->name;
}

static const char *group_of(const gb_sheet *sheet, size_t column) {
    return sheet->columns[column].group ? sheet->columns[column].group : "";
}

/* How many columns from `first` on share its group. */
static size_t group_span(const gb_sheet *sheet, size_t first) {
    size_t end = first + 1;
    while (end < sheet->column_count && strcmp(group_of(sheet, first), group_of(sheet, end)) == 0)
        end++;
    return end - first;
}

static bool starts_group(const gb_sheet *sheet, size_t column) {
    return column && strcmp(group_of(sheet, column - 1), group_of(sheet, column)) != 0;
}

static bool has_groups(const gb_sheet *sheet) {
    for (size_t c = 0; c < sheet->column_count; c++)
        if (*group_of(sheet, c))
            return true;
    return false;
}

/* Line 0 is the headings. The text lives in `scratch` until the next call. */
static const char *terminal_cell(const gb_field *column, size_t line, gb_text *scratch) {
    scratch->length = 0;
    gb_text_append(scratch, "", 0);
    if (line)
        add_cell(scratch, &terminal, column, line - 1);
    else
        gb_escape(scratch, GB_FOR_TERMINAL, heading_of(column));
    return gb_text_string(scratch);
}

static const char *terminal_gap(const gb_sheet *sheet, size_t column) {
    return starts_group(sheet, column) ? " | " : column ? "  " : "";
}

static size_t span_width(const size_t *widths, size_t span) {
    size_t width = 2 * (span - 1);
    for (size_t c = 0; c < span; c++)
        width += widths[c];
    return width;
}

static void measure_terminal(const gb_sheet *sheet, gb_text *scratch, size_t *widths) {
    for (size_t c = 0; c < sheet->column_count; c++)
        for (size_t line = 0; line <= sheet->rows; line++)
            widths[c] =
                gb_size_max(widths[c], gb_utf8_length(terminal_cell(&sheet->columns[c], line, scratch)));
    for (size_t c = 0; c < sheet->column_count; c += group_span(sheet, c)) {
        const size_t width = span_width(widths + c, group_span(sheet, c));
        widths[c] += gb_size_max(gb_utf8_length(group_of(sheet, c)), width) - width;
    }
}

static void end_terminal_line(gb_text *text) {
    while (text->length && text->bytes[text->length - 1] == ' ')
        text->length--;
    gb_text_add(text, "\n");
}

static void add_terminal_groups(const gb_sheet *sheet, const size_t *widths, gb_text *text) {
    for (size_t c = 0; c < sheet->column_count; c += group_span(sheet, c)) {
        const size_t spare =
            span_width(widths + c, group_span(sheet, c)) - gb_utf8_length(group_of(sheet, c));
        gb_text_add(text, "%s%*s", terminal_gap(sheet, c), (int)(spare / 2), "");
        gb_escape(text, GB_FOR_TERMINAL, group_of(sheet, c));
        gb_text_add(text, "%*s", (int)(spare - spare / 2), "");
    }
    end_terminal_line(text);
}

static void add_terminal_rule(const gb_sheet *sheet, const size_t *widths, gb_text *text) {
    for (size_t c = 0; c < sheet->column_count; c++) {
        gb_text_add(text, "%s", starts_group(sheet, c) ? "-+-" : c ? "--" : "");
        for (size_t i = 0; i < widths[c]; i++)
            gb_text_append(text, "-", 1);
    }
    end_terminal_line(text);
}

void gb_sheet_terminal(const gb_sheet *sheet, gb_text *text) {
    size_t *widths = gb_arena_alloc(sheet->arena, sheet->column_count, sizeof *widths);
    gb_text scratch = {.arena = sheet->arena};
    if (!widths) {
        text->failed = true;
        return;
    }
    measure_terminal(sheet, &scratch, widths);
    if (has_groups(sheet))
        add_terminal_groups(sheet, widths, text);
    for (size_t line = 0; line <= sheet->rows; line++) {
        for (size_t c = 0; c < sheet->column_count; c++) {
            const char *cell = terminal_cell(&sheet->columns[c], line, &scratch);
            const int spare = (int)(widths[c] - gb_utf8_length(cell));
            const int before = sheet->columns[c].texts ? 0 : spare;
            gb_text_add(text, "%s%*s%s%*s", terminal_gap(sheet, c), before, "", cell, spare - before, "");
        }
        end_terminal_line(text);
        if (line == 0)
            add_terminal_rule(sheet, widths, text);
    }
    if (sheet->note)
        gb_text_add(text, "%s\n", sheet->note);
    text->failed = text->failed || sheet->failed || scratch.failed;
}

void gb_sheet_markdown(const gb_sheet *sheet, gb_text *text) {
    for (size_t c = 0; c < sheet->column_count; c++) {
        gb_text_add(text, "| ");
        gb_escape(text, GB_FOR_MARKDOWN, group_of(sheet, c));
        gb_text_add(text, "%s", *group_of(sheet, c) ? ": " : "");
        gb_escape(text, GB_FOR_MARKDOWN, heading_of(&sheet->columns[c]));
        gb_text_add(text, " ");
    }
    gb_text_add(text, "|\n");
    for (size_t c = 0; c < sheet->column_count; c++)
        gb_text_add(text, "| %s ", sheet->columns[c].texts ? ":--" : "--:");
    gb_text_add(text, "|\n");
    for (size_t row = 0; row < sheet->rows; row++) {
        for (size_t c = 0; c < sheet->column_count; c++) {
            gb_text_add(text, c ? " | " : "| ");
            add_cell(text, &markdown, &sheet->columns[c], row);
        }
        gb_text_add(text, " |\n");
    }
    text->failed = text->failed || sheet->failed;
}

/* A tabular does not wrap its headings. */
static void add_stacked_words(gb_text *text, const char *words) {
    gb_text escaped = {.arena = text->arena};
    gb_escape(&escaped, GB_FOR_LATEX, words);
    gb_text_add(text, "\\shortstack[r]{\\strut ");
    for (const char *at = gb_text_string(&escaped); *at; at++)
        if (*at == ' ')
            gb_text_add(text, "\\\\\\strut ");
        else
            gb_text_append(text, at, 1);
    gb_text_add(text, "}");
    text->failed = text->failed || escaped.failed;
}

static void add_latex_headings(const gb_sheet *sheet, gb_text *text) {
    if (has_groups(sheet)) {
        for (size_t c = 0; c < sheet->column_count; c += group_span(sheet, c)) {
            gb_text_add(text, "%s\\multicolumn{%zu}{c}{", c ? " & " : "", group_span(sheet, c));
            gb_escape(text, GB_FOR_LATEX, group_of(sheet, c));
            gb_text_add(text, "}");
        }
        gb_text_add(text, " \\\\\n");
    }
    for (size_t c = 0; c < sheet->column_count; c++) {
        gb_text_add(text, "%s", c ? " & " : "");
        add_stacked_words(text, heading_of(&sheet->columns[c]));
    }
    gb_text_add(text, " \\\\\n");
}

static void add_tabular(const gb_sheet *sheet, size_t first_row, size_t end_row, gb_text *text) {
    gb_text_add(text, "{\\footnotesize\\setlength{\\tabcolsep}{%dpt}\\noindent\n\\begin{tabular}{@{}",
                sheet->column_count > 8 ? 2 : 3);
    for (size_t c = 0; c < sheet->column_count; c++)
        gb_text_add(text, sheet->columns[c].texts ? "l" : "r");
    gb_text_add(text, "@{}}\n\\hline\n");
    add_latex_headings(sheet, text);
    gb_text_add(text, "\\hline\n");
    for (size_t row = first_row; row < end_row; row++) {
        for (size_t c = 0; c < sheet->column_count; c++) {
            gb_text_add(text, "%s", c ? " & " : "");
            add_cell(text, &latex, &sheet->columns[c], row);
        }
        gb_text_add(text, " \\\\\n");
    }
    gb_text_add(text, "\\hline\n\\end{tabular}\\par}\\bigskip\n\n");
}

/* A plain tabular needs no package, but cannot pass the end of a page. */
void gb_sheet_latex(const gb_sheet *sheet, gb_text *text) {
    for (size_t row = 0; row < sheet->rows; row += LATEX_ROWS_ON_A_PAGE)
        add_tabular(sheet, row, gb_size_min(row + LATEX_ROWS_ON_A_PAGE, sheet->rows), text);
    text->failed = text->failed || sheet->failed;
}

/* `mark` is a further class, or "". */
static void open_html_cell(gb_text *text, const char *tag, const gb_sheet *sheet, size_t column,
                           const char *mark) {
    const bool edge = starts_group(sheet, column);
    const bool words = sheet->columns[column].texts != NULL;
    if (edge || words || *mark)
        gb_text_add(text, "<%s class=\"%s%s%s\">", tag, edge ? "edge " : "", words ? "words " : "", mark);
    else
        gb_text_add(text, "<%s>", tag);
}

static const char *html_mark(const gb_field *column, size_t row) {
    if (is_alert(column, row))
        return "flag";
    return column->texts && column->texts[row] && strlen(column->texts[row]) > LONGEST_UNBROKEN_CELL ? "long"
                                                                                                     : "";
}

static void add_html_headings(const gb_sheet *sheet, gb_text *text) {
    if (has_groups(sheet)) {
        gb_text_add(text, "<tr class=\"groups\">");
        for (size_t c = 0; c < sheet->column_count; c += group_span(sheet, c)) {
            gb_text_add(text, "<th colspan=\"%zu\"%s>", group_span(sheet, c), c ? " class=\"edge\"" : "");
            gb_escape(text, GB_FOR_HTML, group_of(sheet, c));
            gb_text_add(text, "</th>");
        }
        gb_text_add(text, "</tr>\n");
    }
    gb_text_add(text, "<tr>");
    for (size_t c = 0; c < sheet->column_count; c++) {
        open_html_cell(text, "th", sheet, c, "");
        gb_escape(text, GB_FOR_HTML, heading_of(&sheet->columns[c]));
        gb_text_add(text, "</th>");
    }
    gb_text_add(text, "</tr>");
}

void gb_sheet_html(const gb_sheet *sheet, gb_text *text) {
    gb_text_add(text, "<div class=\"sheet\"><table>\n<thead>");
    add_html_headings(sheet, text);
    gb_text_add(text, "</thead>\n<tbody>\n");
    for (size_t row = 0; row < sheet->rows; row++) {
        gb_text_add(text, "<tr>");
        for (size_t c = 0; c < sheet->column_count; c++) {
            open_html_cell(text, "td", sheet, c, html_mark(&sheet->columns[c], row));
            add_cell(text, &html, &sheet->columns[c], row);
            gb_text_add(text, "</td>");
        }
        gb_text_add(text, "</tr>\n");
    }
    gb_text_add(text, "</tbody></table></div>\n");
    if (sheet->note) {
        gb_text_add(text, "<p class=\"note\">");
        gb_escape(text, GB_FOR_HTML, sheet->note);
        gb_text_add(text, "</p>\n");
    }
    text->failed = text->failed || sheet->failed;
}

/* An HTML report: one file that opens offline and prints well. All text given here is escaped. */
#ifndef GB_OUTPUT_PAGE_H
#define GB_OUTPUT_PAGE_H

#include "output/plot.h"
#include "output/sheet.h"

/* What a command says besides its files: the text for the terminal, and the answer that its page opens with.
 */
typedef struct {
    gb_text terminal, answer;
} gb_printed;

static inline gb_printed gb_printed_in(gb_arena *arena) {
    return (gb_printed){{.arena = arena}, {.arena = arena}};
}

/* A fault is remembered until the page is staged. */
typedef struct {
    gb_text html;
    gb_text warnings;   /* that bear on the answer, a line each; gathered before it is given */
    const char *answer; /* once it is given */
    gb_folder *folder;
    gb_status status;
    gb_error error;
} gb_page;

/* A page opens with its `question`, which may be "", and then with a short answer. Its warnings stand
 * right under that, without what the answer has said. */
void gb_page_start(gb_page *page, gb_arena *arena, gb_folder *folder, const char *title,
                   const char *question);
void gb_page_answer(gb_page *page, const gb_text *sentences);

void gb_page_heading(gb_page *page, const char *format, ...) GB_PRINTF(2, 3);
void gb_page_paragraph(gb_page *page, const char *format, ...) GB_PRINTF(2, 3);
/* Small print. */
void gb_page_note(gb_page *page, const char *format, ...) GB_PRINTF(2, 3);
/* A finding that stands out: `lead`, if any, in bold, then the sentences, whose line ends are kept. */
void gb_page_finding(gb_page *page, const char *lead, const char *format, ...) GB_PRINTF(3, 4);
/* Fixed-width text, such as a command or a study. */
void gb_page_code(gb_page *page, const char *text);
void gb_page_sheet(gb_page *page, const gb_sheet *sheet);
/* Also stages the figure as figures/NAME.svg. An empty figure is left out. */
void gb_page_figure(gb_page *page, const gb_figure *figure);

/* What lies between the two is hidden until the reader asks for it. */
void gb_page_fold(gb_page *page, const char *summary);
void gb_page_end_fold(gb_page *page);

gb_status gb_page_stage(gb_page *page, const char *name, gb_error *error);

#endif

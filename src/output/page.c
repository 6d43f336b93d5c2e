#include "output/page.h"

#include <stdio.h>
#include <string.h>

#include "output/escape.h"
#include "output/sentence.h"

enum { MOST_UNFOLDED_WARNINGS = 4 };

static const char style[] =
    "body{font:16px/1.5 Helvetica,Arial,sans-serif;color:#1c2530;background:#fff;"
    "max-width:1000px;margin:0 auto;padding:32px 20px 64px;overflow-wrap:anywhere}\n"
    "h1{font-size:30px;line-height:1.2;margin:0}\n"
    "h2{font-size:21px;margin:44px 0 12px;padding-bottom:4px;border-bottom:1px solid #d5dbe1}\n"
    "p{max-width:52em;margin:10px 0}\n"
    ".question{font-size:20px;line-height:1.35;color:#525e6b;margin:14px 0}\n"
    ".answer{font-size:19px;max-width:none;background:#0b4870;color:#fff;padding:16px 20px;margin:18px 0}\n"
    ".note,figcaption{color:#525e6b}\n"
    ".note,figcaption{font-size:14px;max-width:62em}\n"
    ".finding{max-width:none;white-space:pre-line;"
    "background:#f1f6fa;border-left:4px solid #0072b2;padding:10px 16px}\n"
    ".warning{max-width:none;background:#fff4e0;border-left:4px solid #d55e00;padding:8px 16px}\n"
    "figure{margin:28px 0}\n"
    "svg{display:block;max-width:100%;height:auto}\n"
    ".narrow{display:none}\n"
    /* The shadow shows only while a table has more to its right. */
    ".sheet{overflow-x:auto;margin:16px 0 6px;background:linear-gradient(#fff,#fff) right/24px 100% "
    "no-repeat local,"
    "linear-gradient(to left,#9aa6b2,#fff) right/16px 100% no-repeat}\n"
    "table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums;overflow-wrap:normal}\n"
    "th,td{padding:3px 7px;text-align:right}\n"
    "th{font-weight:600;line-height:1.25;vertical-align:bottom}\n"
    "td{white-space:nowrap;vertical-align:top;border-bottom:1px solid #e6eaee}\n"
    "thead{border-bottom:2px solid #1c2530}\n"
    ".groups th{text-align:center}\n"
    ".words{text-align:left}\n"
    ".long{white-space:pre-line;overflow-wrap:anywhere;min-width:10em}\n"
    ".edge{border-left:1px solid #b8c1ca}\n"
    ".flag{background:#fdece0}\n"
    "small{color:#525e6b;font-size:11px}\n"
    "pre{font-size:13px;background:#f5f6f8;padding:10px 14px;white-space:pre-wrap}\n"
    "details{margin:12px 0}\n"
    "summary{cursor:pointer;color:#005a8e}\n"
    "@media screen and (max-width:840px){.wide{display:none}.narrow{display:block}"
    ".narrow svg{width:100%;max-width:480px}body{padding:20px 12px 40px}h1{font-size:24px}"
    ".question,.answer{font-size:17px}.answer,.finding,.warning{padding:10px 12px}}\n"
    "@media print{.answer{background:none;color:inherit;border:2px solid "
    "#0b4870;font-size:13pt}body{font-size:11pt;max-width:none;padding:0;print-color-adjust:exact}"
    "figure,.sheet,tr,.finding,.note{break-inside:avoid}h2,.sheet{break-after:avoid}.sheet{overflow:visible}"
    "table{font-size:7.5pt}small{font-size:6pt}th,td{padding:1px 3px}"
    ".note,figcaption,pre{font-size:9pt}details:not([open]){display:none}}\n";

static void add_element(gb_page *page, const char *opening, const char *text, const char *closing) {
    gb_text_add(&page->html, "%s", opening);
    gb_escape(&page->html, GB_FOR_HTML, text);
    gb_text_add(&page->html, "%s", closing);
}

GB_PRINTF(4, 0)
static void add_formatted(gb_page *page, const char *opening, const char *closing, const char *format,
                          va_list arguments) {
    gb_text plain = {.arena = page->html.arena};
    gb_text_add_list(&plain, format, arguments);
    add_element(page, opening, gb_text_string(&plain), closing);
    page->html.failed = page->html.failed || plain.failed;
}

void gb_page_start(gb_page *page, gb_arena *arena, gb_folder *folder, const char *title,
                   const char *question) {
    *page = (gb_page){.html = {.arena = arena}, .warnings = {.arena = arena}, .answer = "", .folder = folder};
    /* The policy and the empty icon make sure that the page never asks the network for anything. */
    gb_text_add(&page->html,
                "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
                "<meta http-equiv=\"Content-Security-Policy\" "
                "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
                "<link rel=\"icon\" href=\"data:,\">\n<style>\n%s</style>\n",
                style);
    add_element(page, "<title>", title, "</title>\n</head>\n<body>\n");
    add_element(page, "<h1>", title, "</h1>\n");
    if (*question)
        add_element(page, "<p class=\"question\">", question, "</p>\n");
}

/* A warning opens with a key or a file and a colon, which a caveat with the same words does not. */
static gb_text unsaid_warning(gb_page *page, const char *line, size_t length) {
    gb_text whole = {.arena = page->html.arena}, rest = whole, shown = whole;
    gb_text_append(&whole, line, length);
    const char *words = gb_text_string(&whole), *colon = strstr(words, ": ");
    const int opening = colon ? (int)(colon + 2 - words) : 0;
    gb_sentence_add_unsaid(&rest, words + opening, page->answer);
    if (rest.length)
        gb_text_add(&shown, "%.*s%s%s", opening, words, rest.bytes,
                    rest.bytes[rest.length - 1] == '.' ? "" : ".");
    page->html.failed |= whole.failed || rest.failed || shown.failed;
    return shown;
}

static void add_warnings(gb_page *page) {
    size_t count = 0;
    for (const char *line = gb_text_string(&page->warnings); *line;) {
        const size_t length = strcspn(line, "\n");
        const gb_text shown = unsaid_warning(page, line, length);
        line += length + (line[length] != '\0');
        if (!shown.length)
            continue;
        if (count++ == MOST_UNFOLDED_WARNINGS)
            gb_page_fold(page, "More warnings");
        add_element(page, "<p class=\"warning\"><b>Warning.</b> ", shown.bytes, "</p>\n");
    }
    if (count > MOST_UNFOLDED_WARNINGS)
        gb_page_end_fold(page);
}

void gb_page_answer(gb_page *page, const gb_text *sentences) {
    page->html.failed |= sentences->failed || page->warnings.failed;
    page->answer = gb_text_string(sentences);
    add_element(page, "<p class=\"answer\">", page->answer, "</p>\n");
    add_warnings(page);
}

void gb_page_heading(gb_page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(page, "<h2>", "</h2>\n", format, arguments);
    va_end(arguments);
}

void gb_page_paragraph(gb_page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(page, "<p>", "</p>\n", format, arguments);
    va_end(arguments);
}

void gb_page_note(gb_page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_formatted(page, "<p class=\"note\">", "</p>\n", format, arguments);
    va_end(arguments);
}

void gb_page_finding(gb_page *page, const char *lead, const char *format, ...) {
    gb_text_add(&page->html, "<p class=\"finding\">");
    if (*lead)
        add_element(page, "<b>", lead, "</b> ");
    va_list arguments;
    va_start(arguments, format);
    add_formatted(page, "", "</p>\n", format, arguments);
    va_end(arguments);
}

void gb_page_code(gb_page *page, const char *text) {
    add_element(page, "<pre>", text, "</pre>\n");
}

void gb_page_sheet(gb_page *page, const gb_sheet *sheet) {
    gb_sheet_html(sheet, &page->html);
}

void gb_page_figure(gb_page *page, const gb_figure *figure) {
    page->html.failed = page->html.failed || figure->failed;
    if (page->status != GB_OK || gb_figure_is_empty(figure))
        return;
    gb_text svg = {.arena = page->html.arena};
    gb_figure_svg(figure, GB_FIGURE_WIDE_PX, &svg);
    char name[128];
    (void)snprintf(name, sizeof name, "figures/%s.svg", figure->name);
    page->status = gb_folder_stage_text(page->folder, name, &svg, &page->error);
    add_element(page, "<figure id=\"", figure->name, "\">\n<div class=\"wide\">");
    gb_text_append(&page->html, svg.bytes, svg.length);
    /* Shrunk to a phone's width its text could not be read, so it is laid out again. */
    gb_text_add(&page->html, "</div>\n<div class=\"narrow\">");
    gb_figure_svg(figure, GB_FIGURE_NARROW_PX, &page->html);
    gb_text_add(&page->html, "</div>\n");
    if (figure->caption)
        add_element(page, "<figcaption>", figure->caption, "</figcaption>\n");
    gb_text_add(&page->html, "</figure>\n");
}

void gb_page_fold(gb_page *page, const char *summary) {
    add_element(page, "<details><summary>", summary, "</summary>\n");
}

void gb_page_end_fold(gb_page *page) {
    gb_text_add(&page->html, "</details>\n");
}

gb_status gb_page_stage(gb_page *page, const char *name, gb_error *error) {
    if (page->status != GB_OK) {
        *error = page->error;
        return page->status;
    }
    gb_text_add(&page->html, "</body>\n</html>\n");
    return gb_folder_stage_text(page->folder, name, &page->html, error);
}

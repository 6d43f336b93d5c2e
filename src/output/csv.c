#include "output/csv.h"

#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"
#include "output/digits.h"

enum { FLUSH_BYTES = 1 << 20 };

struct gb_csv {
    gb_folder *folder;
    const char *name;
    gb_text pending;
    gb_text *target; /* in place of a file */
    bool within_row;
    gb_status status;
    gb_error error;
};

gb_status gb_csv_start(gb_arena *arena, gb_folder *folder, const char *name, gb_csv **csv, gb_error *error) {
    GB_NEW(arena, *csv, 1, error);
    **csv = (gb_csv){.folder = folder, .name = name, .pending = {.arena = arena}};
    return GB_OK;
}

gb_status gb_csv_start_text(gb_text *text, gb_csv **csv, gb_error *error) {
    GB_NEW(text->arena, *csv, 1, error);
    **csv = (gb_csv){.pending = *text, .target = text};
    return GB_OK;
}

static void start_cell(gb_csv *csv) {
    if (csv->within_row)
        gb_text_append(&csv->pending, ",", 1);
    csv->within_row = true;
}

static bool looks_like_formula(const char *text) {
    const char *first = text + strspn(text, " ");
    if (!*first || !strchr("=+-@\t\r\n", *first))
        return false;
    char *end = NULL;
    (void)strtod(first, &end);
    return *end || first[strspn(first, "+-.0123456789eE")]; /* a signed number is safe */
}

void gb_csv_text(gb_csv *csv, const char *text) {
    start_cell(csv);
    gb_text *out = &csv->pending;
    text = text ? text : "";
    const size_t start = out->length;
    /* Semicolons and tabs separate cells in some spreadsheets, and could start a formula there. */
    const bool quoted = strpbrk(text, ",;\t\"\r\n") != NULL;
    gb_text_append(out, "\"", quoted);
    gb_text_append(out, "'", looks_like_formula(text));
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        gb_text_append(out, text, (size_t)(quote - text));
        gb_text_append(out, "\"\"", 2);
    }
    gb_text_append(out, text, strlen(text));
    gb_text_append(out, "\"", quoted);
    if (out->length > start)
        gb_utf8_disarm(out->bytes + start, "\n\t");
}

void gb_csv_number(gb_csv *csv, double value) {
    start_cell(csv);
    const gb_number_text number = gb_digits_full(value);
    gb_text_append(&csv->pending, number.text, strlen(number.text));
}

static void flush(gb_csv *csv) {
    if (csv->status == GB_OK)
        csv->status = gb_folder_stage_text(csv->folder, csv->name, &csv->pending, &csv->error);
    csv->pending.length = 0;
}

bool gb_csv_end_row(gb_csv *csv) {
    gb_text_append(&csv->pending, "\n", 1);
    csv->within_row = false;
    if (!csv->target && csv->pending.length >= FLUSH_BYTES)
        flush(csv);
    return csv->status == GB_OK;
}

gb_status gb_csv_finish(gb_csv *csv, gb_error *error) {
    if (csv->target) {
        *csv->target = csv->pending;
        return gb_text_status(csv->target, error);
    }
    flush(csv);
    if (csv->status != GB_OK)
        *error = csv->error;
    return csv->status;
}

#include "input/file/container/workbook.h"

#include <stdlib.h>

#include "input/file/container/sheet.h"
#include "input/file/container/xml.h"
#include "input/file/limits.h"

enum { MOST_SHEETS = 1000, MOST_FORMATS = 1 << 16, MOST_LISTED = 30 };

typedef struct {
    gb_arena *arena;
    const gb_location *location;
    const gb_locations *members;
    gb_workbook book;
    gb_worksheet *sheets;
    size_t sheet_count, sheet_capacity;
    const gb_location *styles, *texts;
    gb_cell_style *formats; /* [MOST_FORMATS] */
    bool in_formats, in_cell_styles, in_phonetics;
} workbook_reader;

static gb_status list_sheet(void *context, const char *name, const char **attributes, gb_error *error) {
    workbook_reader *reader = context;
    if (!strcmp(name, "workbookPr"))
        reader->book.counts_from_1904 |=
            gb_span_in(gb_span_of(gb_xml_attribute(attributes, "date1904")), "1|true");
    if (!strcmp(name, "calcPr"))
        reader->book.recalculates =
            gb_span_in(gb_span_of(gb_xml_attribute(attributes, "fullCalcOnLoad")), "1|true");
    if (strcmp(name, "sheet") != 0)
        return GB_OK;
    if (reader->sheet_count == MOST_SHEETS)
        return GB_REFUSE(error,
                         "%s: has more than the limit of %d sheets: save the one that is needed on its own",
                         reader->location->path, MOST_SHEETS);
    GB_RESERVE(reader->arena, reader->sheets, reader->sheet_capacity, reader->sheet_count + 1, error);
    gb_worksheet *sheet = &reader->sheets[reader->sheet_count++];
    *sheet = (gb_worksheet){
        .hidden = gb_span_in(gb_span_of(gb_xml_attribute(attributes, "state")), "hidden|veryHidden")};
    GB_TRY(
        gb_string_format(reader->arena, &sheet->name, error, "%.200s", gb_xml_attribute(attributes, "name")));
    return gb_string_format(reader->arena, &sheet->relation, error, "%.200s",
                            gb_xml_attribute(attributes, "id"));
}

static gb_status find_part(void *context, const char *name, const char **attributes, gb_error *error) {
    workbook_reader *reader = context;
    const char *type = strrchr(gb_xml_attribute(attributes, "Type"), '/');
    const char *target = gb_xml_attribute(attributes, "Target");
    if (strcmp(name, "Relationship") != 0 || !type ||
        !gb_span_in(gb_span_of(type + 1), "styles|sharedStrings|worksheet"))
        return GB_OK;
    char member[256];
    (void)snprintf(member, sizeof member, "%s%s", *target == '/' ? "" : "xl/", target + (*target == '/'));
    const gb_location *part = gb_member_find(reader->location, reader->members, member);
    if (!part && !strcmp(type, "/worksheet"))
        return GB_REFUSE(error, "%s: the workbook lacks its part %s: download it again, or save it anew",
                         reader->location->path, member);
    reader->styles = strcmp(type, "/styles") ? reader->styles : part;
    reader->texts = strcmp(type, "/sharedStrings") ? reader->texts : part;
    for (size_t i = 0; i < reader->sheet_count; i++)
        if (!strcmp(reader->sheets[i].relation, gb_xml_attribute(attributes, "Id")))
            reader->sheets[i].part = part;
    return GB_OK;
}

/* The formats that the standard numbers instead of spelling them. */
static void know_built_in_formats(gb_cell_style *formats) {
    static const struct {
        unsigned char first, last, shows;
    } runs[] = {{9, 10, GB_SHOWS_PERCENT},
                {14, 17, GB_SHOWS_DATE},
                {18, 21, GB_SHOWS_CLOCK},
                {22, 22, GB_SHOWS_DATE | GB_SHOWS_CLOCK},
                {27, 31, GB_SHOWS_DATE},
                {32, 35, GB_SHOWS_CLOCK},
                {36, 36, GB_SHOWS_DATE},
                {45, 46, GB_SHOWS_CLOCK},
                {47, 47, GB_SHOWS_CLOCK | GB_SHOWS_SUBSECONDS},
                {50, 58, GB_SHOWS_DATE}};
    for (size_t i = 0; i < GB_COUNT(runs); i++)
        for (size_t format = runs[i].first; format <= runs[i].last; format++)
            formats[format].shows = runs[i].shows;
}

/* Marks that only pad or part the numbers are no words. */
static void add_words(gb_cell_style *style, const char *start, const char *end) {
    size_t length = strlen(style->words);
    for (; start < end && length + 1 < sizeof style->words; start++)
        if (!gb_is_one_of(*start, length ? "\t\r\n\"" : "\t\r\n\" -+():/.,'"))
            style->words[length++] = *start;
}

/* Letters in quotes, in brackets or after an escape are shown as they are: 0.0 "m/s" is no time. */
static gb_cell_style what_format_shows(const char *code) {
    gb_cell_style style = {0};
    for (const char *at = code; *at && *at != ';'; at++) {
        const char *start = at;
        const bool elapsed = *at == '[' && gb_is_one_of(at[1], "hH");
        if (*at == '"' || (*at == '[' && !elapsed))
            at = strchr(at + 1, *at == '"' ? '"' : ']');
        else if (gb_is_one_of(*at, "\\_*") && at[1])
            at++;
        else if (gb_is_one_of(*at, "yYdD"))
            style.shows |= GB_SHOWS_DATE;
        else if (gb_is_one_of(*at, "hHsS"))
            style.shows |= GB_SHOWS_CLOCK | (at[1] == '.' && at[2] == '0' ? GB_SHOWS_SUBSECONDS : 0);
        else if (*at == '%')
            style.shows |= GB_SHOWS_PERCENT;
        else if (*at == ',' && !gb_is_one_of(at[1], "#0?"))
            style.in_thousands = true;
        if (!at)
            break;
        if (gb_is_one_of(*start, "\"\\"))
            add_words(&style, start + 1, at + (*start == '\\'));
    }
    return style;
}

static gb_status open_style(void *context, const char *name, const char **attributes, gb_error *error) {
    workbook_reader *reader = context;
    gb_workbook *book = &reader->book;
    const size_t format = strtoul(gb_xml_attribute(attributes, "numFmtId"), NULL, 10) % MOST_FORMATS;
    reader->in_formats |= !strcmp(name, "numFmts");
    reader->in_cell_styles |= !strcmp(name, "cellXfs");
    if (reader->in_formats && !strcmp(name, "numFmt"))
        reader->formats[format] = what_format_shows(gb_xml_attribute(attributes, "formatCode"));
    if (reader->in_cell_styles && !strcmp(name, "xf") && book->style_count < MOST_FORMATS) {
        GB_RESERVE(reader->arena, book->styles, book->style_capacity, book->style_count + 1, error);
        book->styles[book->style_count++] = reader->formats[format];
    }
    return GB_OK;
}

static gb_status close_style(void *context, const char *name, gb_span text, gb_error *error) {
    (void)text, (void)error;
    workbook_reader *reader = context;
    reader->in_formats &= strcmp(name, "numFmts") != 0;
    reader->in_cell_styles &= strcmp(name, "cellXfs") != 0;
    return GB_OK;
}

static gb_status open_text(void *context, const char *name, const char **attributes, gb_error *error) {
    (void)attributes, (void)error;
    ((workbook_reader *)context)->in_phonetics |= !strcmp(name, "rPh");
    return GB_OK;
}

static gb_status close_text(void *context, const char *name, gb_span text, gb_error *error) {
    workbook_reader *reader = context;
    gb_workbook *book = &reader->book;
    reader->in_phonetics &= strcmp(name, "rPh") != 0;
    if (!strcmp(name, "t") && !reader->in_phonetics)
        gb_workbook_add_text(&book->texts, text);
    if (!strcmp(name, "si")) {
        GB_RESERVE(reader->arena, book->text_ends, book->text_capacity, book->text_count + 1, error);
        book->text_ends[book->text_count++] = book->texts.length;
    }
    return gb_text_status(&book->texts, error);
}

static gb_status read_shared_parts(workbook_reader *reader, gb_error *error) {
    const char *path = reader->location->path;
    const gb_location *list = gb_member_find(reader->location, reader->members, "xl/workbook.xml");
    const gb_location *relations =
        gb_member_find(reader->location, reader->members, "xl/_rels/workbook.xml.rels");
    if (!list || !relations)
        return GB_REFUSE(
            error, "%s: the workbook lacks its list of parts: download it again, or save it anew", path);
    GB_TRY(gb_xml_visit(list, &(gb_xml_visitor){reader, list_sheet, NULL}, error));
    GB_TRY(gb_xml_visit(relations, &(gb_xml_visitor){reader, find_part, NULL}, error));
    GB_NEW(reader->arena, reader->formats, MOST_FORMATS, error);
    know_built_in_formats(reader->formats);
    if (reader->styles)
        GB_TRY(gb_xml_visit(reader->styles, &(gb_xml_visitor){reader, open_style, close_style}, error));
    if (reader->texts && (double)reader->texts->size > 1e6 * GB_MAX_HELD_TEXT_MB)
        return GB_REFUSE(error, "%s: has more than the limit of %d MB of text: save the sheet as CSV", path,
                         GB_MAX_HELD_TEXT_MB);
    return reader->texts
               ? gb_xml_visit(reader->texts, &(gb_xml_visitor){reader, open_text, close_text}, error)
               : GB_OK;
}

static gb_status refuse_choice(const workbook_reader *reader, const gb_source *source, size_t candidates,
                               gb_error *error) {
    if (source->sheet)
        gb_error_set(error, "%s: has no sheet '%.80s'", reader->location->path, source->sheet);
    else
        gb_error_set(error, "%s: has %s with rows of numbers", reader->location->path,
                     candidates ? "several sheets" : "no visible sheet");
    gb_error_set(error, "%s: set %s.sheet to one of", error->message, source->key);
    for (size_t i = 0; i < reader->sheet_count && i <= MOST_LISTED; i++)
        gb_error_set(error, "%s%s '%.40s'", error->message, i ? "," : "",
                     i < MOST_LISTED ? reader->sheets[i].name : "...");
    return GB_BAD_INPUT;
}

static gb_worksheet *named_sheet(const workbook_reader *reader, const char *name) {
    for (size_t i = 0; i < reader->sheet_count; i++)
        if (gb_span_same(gb_span_trim(gb_span_of(reader->sheets[i].name)), gb_span_trim(gb_span_of(name))))
            return &reader->sheets[i];
    char *end = NULL;
    const size_t number = strtoul(name, &end, 10);
    return !*end && number >= 1 && number <= reader->sheet_count ? &reader->sheets[number - 1] : NULL;
}

gb_status gb_workbook_convert(gb_unpacking *job, const gb_location *workbook, const gb_locations *members,
                              gb_location *table, gb_error *error) {
    GB_SCRATCH(arena);
    workbook_reader reader = {.arena = &arena, .location = workbook, .members = members};
    reader.book.texts.arena = &arena;
    GB_TRY(read_shared_parts(&reader, error));
    const gb_worksheet *named = job->source->sheet ? named_sheet(&reader, job->source->sheet) : NULL;
    gb_worksheet *chosen = NULL;
    size_t candidates = 0;
    for (size_t i = 0; i < reader.sheet_count && candidates < 2; i++) {
        gb_worksheet *sheet = &reader.sheets[i];
        if (!sheet->part || (job->source->sheet ? sheet != named : sheet->hidden))
            continue;
        GB_TRY(gb_worksheet_measure(&arena, &reader.book, sheet, workbook->path, error));
        if (named || sheet->rows_with_digits) {
            chosen = sheet;
            candidates++;
        }
    }
    if (candidates != 1)
        return refuse_choice(&reader, job->source, candidates, error);
    const uint64_t start = job->scratch->size;
    *table = (gb_location){.disk_path = workbook->disk_path,
                           .made_from = "workbook",
                           .day_shift = reader.book.counts_from_1904 ? GB_DAYS_FROM_1900_TO_1904 : 0};
    GB_TRY(gb_string_format(job->arena, &table->path, error, "%s[%s]", workbook->path, chosen->name));
    GB_TRY(gb_worksheet_write(job, &reader.book, chosen, table, error));
    return gb_scratch_locate(job->scratch, start, table, error);
}

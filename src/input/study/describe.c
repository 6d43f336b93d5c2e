/* Describes keys in words, for error messages and for the reference of study keys. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/study/key_tree.h"

typedef struct {
    double low, high;
    bool low_open, high_open;
} interval;

static interval key_interval(const gb_key *key) {
    const char *range = key->range ? key->range : "(-inf, inf)";
    return (interval){.low = strtod(range + 1, NULL),
                      .high = strtod(strchr(range, ',') + 1, NULL),
                      .low_open = range[0] == '(',
                      .high_open = strchr(range, ')') != NULL};
}

bool gb_key_allows(const gb_key *key, double number) {
    const interval range = key_interval(key);
    const bool whole = number == floor(number) && fabs(number) < 0x1p53;
    return (whole || key->forms & GB_KEY_NUMBER) &&
           (range.low_open ? number > range.low : number >= range.low) &&
           (range.high_open ? number < range.high : number <= range.high);
}

static void describe_number(const gb_key *key, gb_text *text) {
    const interval range = key_interval(key);
    gb_text_add(text, key->forms & GB_KEY_NUMBER ? "a number" : "a whole number");
    if (!range.low_open && !range.high_open && isfinite(range.low) && isfinite(range.high)) {
        gb_text_add(text, " from %.16g to %.16g", range.low, range.high);
        return;
    }
    if (isfinite(range.low))
        gb_text_add(text, " %s %.16g", range.low_open ? "above" : "of at least", range.low);
    if (isfinite(range.high))
        gb_text_add(text, " %s%s %.16g", isfinite(range.low) ? "and " : "",
                    range.high_open ? "below" : "up to", range.high);
}

/* Adds `words`, after ", or " unless they come first. Returns true, to pass as the next `after_another`. */
static bool add_alternative(gb_text *text, bool after_another, const char *words) {
    gb_text_add(text, "%s%s", after_another ? ", or " : "", words);
    return true;
}

static void describe_choices(const char *words, gb_text *text) {
    for (bool first = true; *words; first = false) {
        const size_t length = strcspn(words, " ");
        gb_text_add(text, "%s`%.*s`", first ? "" : words[length] ? ", " : " or ", (int)length, words);
        words += length + strspn(words + length, " ");
    }
}

void gb_key_describe(const gb_key *key, gb_text *text) {
    const bool numeric = key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER);
    bool any = numeric;
    if (numeric)
        describe_number(key, text);
    if (key->forms & GB_KEY_FLAG)
        any = add_alternative(text, any, "`true` or `false`");
    if (key->forms & GB_KEY_WORD) {
        any = add_alternative(text, any, "");
        describe_choices(key->choices, text);
    }
    if (key->forms & (GB_KEY_TEXT | GB_KEY_PATH))
        any = add_alternative(text, any, key->forms & GB_KEY_PATH ? "a path" : "a text");
    if (key->forms & GB_KEY_ROWS)
        any = add_alternative(text, any, "a list of rows of them");
    else if (key->forms & GB_KEY_LIST)
        any = add_alternative(text, any, numeric ? "a list or range of them" : "a list of them");
    if (key->forms & (GB_KEY_MAPPING | GB_KEY_PAIRS))
        any = add_alternative(text, any, any && key->group == gb_file_keys ? "`{file: ...}`" : "a mapping");
    if (key->forms & GB_KEY_RECORDS)
        add_alternative(text, any, "a list of mappings");
}

void gb_key_explain(const gb_key *key, gb_text *text) {
    gb_text_add(text, "%s", key->help ? key->help : "");
    if (key->replaced_by) {
        gb_text_add(text, " Not beside ");
        describe_choices(key->replaced_by, text);
        gb_text_add(text, ".");
    }
    if (key->one_of) {
        gb_text_add(text, " Give only one of ");
        describe_choices(key->one_of, text);
        gb_text_add(text, ".");
    }
}

static void add_cell(gb_text *markdown, const char *text) {
    for (; text && *text; text++)
        gb_text_add(markdown, "%s%c", *text == '|' ? "\\" : "", *text);
}

static void describe_row(const gb_key *key, const char *path, gb_text *markdown) {
    gb_text_add(markdown, "| `%s` | ", path);
    gb_key_describe(key, markdown);
    gb_text_add(markdown, " | %s | ", key->unit ? key->unit : "");
    if (key->fallback)
        gb_text_add(markdown, "`%s`", key->fallback);
    else
        add_cell(markdown, key->required ? "required" : key->otherwise);
    gb_text_add(markdown, " | ");
    gb_text meaning = {.arena = markdown->arena};
    gb_key_explain(key, &meaning);
    add_cell(markdown, gb_text_string(&meaning));
    markdown->failed = markdown->failed || meaning.failed;
    if (key->group == gb_file_keys && key->forms == GB_KEY_MAPPING)
        gb_text_add(markdown, " Takes the [file keys](#file-keys).");
    gb_text_add(markdown, " |\n");
}

static const char table_head[] =
    "| Key | Value | Unit | Default | Meaning |\n| --- | --- | --- | --- | --- |\n";

/* Whether an earlier kind of study uses this table of keys too, so that the reference already has it. */
static bool described_before(const gb_schema *schema, const gb_key *table) {
    for (const gb_schema *const *kind = gb_schemas; *kind != schema; kind++)
        for (const gb_key *const *other = (*kind)->tables; *other; other++)
            if (*other == table)
                return true;
    return false;
}

static void describe_rows(const gb_key *rows, const char *prefix, gb_text *markdown) {
    for (const gb_key *key = rows; key->path; key++) {
        gb_text path = {.arena = markdown->arena};
        gb_text_add(&path, "%s%s", prefix, key->path);
        describe_row(key, gb_text_string(&path), markdown);
        gb_text_add(&path, ".");
        if (key->group && key->group != gb_file_keys)
            describe_rows(key->group, gb_text_string(&path), markdown);
        markdown->failed = markdown->failed || path.failed;
    }
}

static void describe_kind(const gb_schema *schema, bool alone, gb_text *markdown) {
    gb_text_add(markdown, "\n## A study for `gustbid %s`\n", schema->name);
    size_t shared = 0;
    for (const gb_key *const *table = schema->tables; *table && !alone; table++)
        for (const gb_key *key = *table; key->path && described_before(schema, *table); key++)
            if (!strchr(key->path, '.'))
                gb_text_add(markdown, "%s`%s`", shared++ ? ", " : "\nAs above: ", key->path);
    gb_text_add(markdown, "%s", shared ? ".\n" : "");
    for (const gb_key *const *table = schema->tables; *table; table++) {
        if (!alone && described_before(schema, *table))
            continue;
        if ((*table)->forms & (GB_KEY_MAPPING | GB_KEY_PAIRS))
            gb_text_add(markdown, "\n### `%s`\n", (*table)->path);
        gb_text_add(markdown, "\n%s", table_head);
        describe_rows(*table, "", markdown);
    }
}

void gb_schema_describe(const gb_schema *schema, gb_text *markdown) {
    gb_text_add(markdown,
                "# Study keys\n\n"
                "`gustbid keys` prints this page from the table that studies are checked against, and "
                "`gustbid keys wind`\n"
                "looks up one section or key. A range is\n"
                "`{from: 0, to: 1, step: 0.05}`, with both ends. Speeds are in m/s, and prices in any one "
                "currency.\n");
    for (const gb_schema *const *kind = gb_schemas; *kind; kind++)
        if (!schema || schema == *kind)
            describe_kind(*kind, schema != NULL, markdown);
    gb_text_add(
        markdown,
        "\n## File keys\n\nWherever `file` stands, these may stand beside it. They are needed only where "
        "the file is ambiguous,\nand the message then says which one to set.\n\n%s",
        table_head);
    describe_rows(gb_file_keys, "", markdown);
}

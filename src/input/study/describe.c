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

/* "a whole number from 1 to 60". The `brief` form, for a table, is "whole, 1 to 60 (min)". */
static void describe_number(const gb_key *key, bool brief, gb_text *text) {
    const interval range = key_interval(key);
    const bool whole = !(key->forms & GB_KEY_NUMBER), bare = brief && key->range;
    if (bare)
        gb_text_add(text, "%s", whole ? "whole, " : "");
    else
        gb_text_add(text, "%s%s", whole ? "a whole number" : "a number", key->range ? " " : "");
    if (!range.low_open && !range.high_open && isfinite(range.low) && isfinite(range.high)) {
        gb_text_add(text, "%s%.16g to %.16g", bare ? "" : "from ", range.low, range.high);
    } else {
        const char *at_least = bare ? "at least" : "of at least";
        if (isfinite(range.low))
            gb_text_add(text, "%s %.16g", range.low_open ? "above" : at_least, range.low);
        if (isfinite(range.high))
            gb_text_add(text, "%s%s %.16g", isfinite(range.low) ? " and " : "",
                        range.high_open ? "below" : "up to", range.high);
    }
    if (brief && key->unit)
        gb_text_add(text, " (%s)", key->unit);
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

static void describe_forms(const gb_key *key, bool brief, gb_text *text) {
    const bool numeric = key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER);
    bool any = numeric;
    if (numeric)
        describe_number(key, brief, text);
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
    else if (key->forms & GB_KEY_LIST && brief)
        any = add_alternative(text, any, "a list");
    else if (key->forms & GB_KEY_LIST)
        any = add_alternative(text, any, numeric ? "a list or range of them" : "a list of them");
    if (key->forms & (GB_KEY_MAPPING | GB_KEY_PAIRS))
        any = add_alternative(text, any, any && key->group == gb_file_keys ? "`{file: ...}`" : "a mapping");
    if (key->forms & GB_KEY_RECORDS)
        add_alternative(text, any, "a list of mappings");
}

void gb_key_describe(const gb_key *key, gb_text *text) {
    describe_forms(key, false, text);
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

static bool takes_only_file_keys(const gb_key *key) {
    return key->group == gb_file_keys && key->forms == GB_KEY_MAPPING;
}

/* The value's cell. What a price may be is said once, in the opening of the reference. */
static void describe_value(const gb_key *key, gb_text *markdown) {
    if (takes_only_file_keys(key))
        gb_text_add(markdown, "[file keys](#file-keys)");
    else if (key->group == gb_file_keys && key->forms & GB_KEY_LIST && key_interval(key).low < 0)
        gb_text_add(markdown, "a price (%s)", key->unit);
    else
        describe_forms(key, true, markdown);
}

static bool mean_the_same(const gb_key *key, const gb_key *other) {
    const char *name = strrchr(key->path, '.'), *other_name = strrchr(other->path, '.');
    return name && other_name && strcmp(name, other_name) == 0 && key->help && other->help &&
           strcmp(key->help, other->help) == 0;
}

/* Keys such as `height_m` recur in several sections. Gives the row that explains `key` first. */
static const gb_key *first_explained(const gb_schema *schema, const gb_key *key) {
    for (const gb_key *const *table = schema->tables; *table; table++)
        for (const gb_key *other = *table; other->path; other++)
            if (mean_the_same(key, other))
                return other;
    return key;
}

static void describe_meaning(const gb_key *key, gb_text *markdown) {
    gb_text meaning = {.arena = markdown->arena};
    gb_key_explain(key, &meaning);
    add_cell(markdown, gb_text_string(&meaning));
    markdown->failed = markdown->failed || meaning.failed;
}

static void describe_row(const gb_schema *schema, const gb_key *key, const char *path, gb_text *markdown) {
    gb_text_add(markdown, "| `%s` | ", path);
    describe_value(key, markdown);
    gb_text_add(markdown, " | ");
    if (key->fallback)
        gb_text_add(markdown, "`%s`", key->fallback);
    else
        add_cell(markdown, key->required ? "required" : key->otherwise);
    gb_text_add(markdown, " | ");
    const gb_key *first = first_explained(schema, key);
    if (first == key)
        describe_meaning(key, markdown);
    else
        gb_text_add(markdown, "As `%s`.", first->path);
    gb_text_add(markdown, " |\n");
}

static const char table_head[] = "| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |\n";

/* Whether an earlier kind of study uses this table of keys too, so that the reference already has it. */
static bool described_before(const gb_schema *schema, const gb_key *table) {
    for (const gb_schema *const *kind = gb_schemas; *kind != schema; kind++)
        for (const gb_key *const *other = (*kind)->tables; *other; other++)
            if (*other == table)
                return true;
    return false;
}

static void describe_rows(const gb_schema *schema, const gb_key *rows, const char *prefix,
                          gb_text *markdown) {
    for (const gb_key *key = rows; key->path; key++) {
        gb_text path = {.arena = markdown->arena};
        gb_text_add(&path, "%s%s", prefix, key->path);
        describe_row(schema, key, gb_text_string(&path), markdown);
        gb_text_add(&path, ".");
        if (key->group && key->group != gb_file_keys)
            describe_rows(schema, key->group, gb_text_string(&path), markdown);
        markdown->failed = markdown->failed || path.failed;
    }
}

/* Opens a table with its heading, and with what its section's own row says. Gives the rows that are left. */
static const gb_key *describe_section(const gb_key *table, gb_text *markdown) {
    const int length = (int)strcspn(table->path, ".");
    const bool own_row = !table->path[length] && table[1].path && strchr(table[1].path, '.');
    if (table->overrides)
        gb_text_add(markdown, "\n### Keys with other defaults\n");
    else if (table->forms & (GB_KEY_MAPPING | GB_KEY_PAIRS | GB_KEY_RECORDS))
        gb_text_add(markdown, "\n### `%.*s`\n", length, table->path);
    if (own_row) {
        gb_text_add(markdown, "\n");
        describe_meaning(table, markdown);
        gb_text_add(markdown, "%s%s\n", table->required ? " This section is required." : "",
                    takes_only_file_keys(table) ? " It takes the [file keys](#file-keys)." : "");
    }
    gb_text_add(markdown, "\n%s", table_head);
    return table + own_row;
}

static void describe_kind(const gb_schema *schema, bool alone, gb_text *markdown) {
    gb_text_add(markdown, "\n## A study for `gustbid %s`\n", schema->name);
    size_t shared = 0;
    for (const gb_key *const *table = schema->tables; *table && !alone; table++)
        for (const gb_key *key = *table; key->path && described_before(schema, *table); key++)
            if (!strchr(key->path, '.'))
                gb_text_add(markdown, "%s`%s`", shared++ ? ", " : "\nAs above: ", key->path);
    gb_text_add(markdown, "%s", shared ? ".\n" : "");
    const char *section = ""; /* of the table before, which the next one may continue */
    for (const gb_key *const *table = schema->tables; *table; table++) {
        if (!alone && described_before(schema, *table))
            continue;
        const bool continues = strncmp((*table)->path, section, strcspn((*table)->path, ".")) == 0;
        describe_rows(schema, continues ? *table : describe_section(*table, markdown), "", markdown);
        section = (*table)->path;
    }
}

void gb_schema_describe(const gb_schema *schema, gb_text *markdown) {
    gb_text_add(markdown,
                "# Study keys\n\n"
                "`gustbid keys` prints this page from the table that studies are checked against, and\n"
                "`gustbid keys wind` looks up one section or key.\n\n"
                "Where a value may be a list of numbers, it may also be a range such as\n"
                "`{from: 0, to: 1, step: 0.05}`, which includes both ends. A price is a number, a list or\n"
                "`{file: ...}`, in any one currency, and lies between -1e9 and 1e9.\n"
                "\"Not beside\" marks keys that exclude each other.\n");
    for (const gb_schema *const *kind = gb_schemas; *kind; kind++)
        if (!schema || schema == *kind)
            describe_kind(*kind, schema != NULL, markdown);
    gb_text_add(
        markdown,
        "\n## File keys\n\nWherever `file` stands, these may stand beside it. They are needed only where "
        "the file is ambiguous,\nand the message then says which one to set.\n\n%s",
        table_head);
    describe_rows(&gb_run_schema, gb_file_keys, "", markdown);
}

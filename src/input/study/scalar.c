/* Parses single values and ranges, and checks them against their keys. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/study/document.h"

enum { NUMBER_BYTES = 64 };

/* Parses a decimal number, allowing 200_000 and the Unicode minus sign. `rest` is the text after it, such
 * as a unit, or NULL if there is no number. */
static bool parse_number(const char *text, double *number, const char **rest) {
    char digits[NUMBER_BYTES] = {0};
    size_t length = 0;
    text += strspn(text, " ");
    if (strncmp(text, "\xE2\x88\x92", 3) == 0) {
        digits[length++] = '-';
        text += 3;
    }
    for (; *text && strchr("0123456789+-.eE_", *text) && length + 1 < sizeof digits; text++)
        if (*text != '_')
            digits[length++] = *text;
    char *end;
    *number = strtod(digits, &end) + 0.0; /* -0 becomes 0 */
    *rest = end == digits ? NULL : text + strspn(text, " ");
    return *rest && !**rest && !*end && isfinite(*number);
}

/* Whether an integer is written like 10.000. In many countries that is ten thousand, so it must not be
 * read as ten. */
static bool looks_grouped(const gb_key *key, const char *text) {
    const size_t digits = strspn(text, "0123456789");
    return !(key->forms & GB_KEY_NUMBER) && digits && digits <= 3 && text[digits] == '.' &&
           strspn(text + digits + 1, "0123456789") == 3 && !text[digits + 4];
}

static const char share_remedy[] = ": write a share as a fraction, such as 0.1 for 10%";

static const char *number_remedy(const gb_key *key, const char *text) {
    double number;
    const char *rest;
    if (looks_grouped(key, text))
        return ": write it without a thousands separator";
    if (parse_number(text, &number, &rest))
        return !key->unit && number > 1 && gb_key_allows(key, number / 100) && !gb_key_allows(key, 3)
                   ? share_remedy
                   : "";
    if (!rest || !*rest)
        return "";
    if (strchr(",;'0123456789", *rest))
        return ": write decimals with a point, no thousands separator, and a list as [1.5, 2]";
    if (*rest == '%')
        return share_remedy;
    return ": write one number, without its unit";
}

static bool has_extension(const char *text) {
    const char *dot = strrchr(text, '.');
    return dot && isalpha((unsigned char)dot[1]) && strlen(dot) > 2 && dot > text;
}

static gb_status refuse_value(const gb_document *document, const gb_key *key, const char *path,
                              const gb_node *node, const char *text, gb_error *error) {
    gb_text expected = {.arena = document->arena};
    gb_key_describe(key, &expected);
    if (key->unit)
        gb_text_add(&expected, " (%s)", key->unit);
    const bool numeric = key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER);
    /* A file's name was given where its mapping belongs, as in `wind: mast.csv`. */
    if (text && key->group == gb_file_keys && key->forms & GB_KEY_MAPPING && has_extension(text))
        return GB_REFUSE_NODE(document, node, path, error, "to read a file, write {file: %.200s}", text);
    if (text)
        return GB_REFUSE_NODE(document, node, path, error, "must be %s, not '%.60s'%s",
                              gb_text_string(&expected), text, numeric ? number_remedy(key, text) : "");
    const char *found = node->kind == GB_NODE_MAPPING ? "a mapping"
                        : node->kind != GB_NODE_LIST  ? "empty"
                        : node->count                 ? "a list"
                                                      : "an empty list";
    return GB_REFUSE_NODE(document, node, path, error, "must be %s, not %s", gb_text_string(&expected),
                          found);
}

/* A relative path starts at the study file's folder. For --set and a piped study, it starts at the working
 * directory. */
static gb_status anchor_path(const gb_document *document, const gb_node *node, const char **path,
                             gb_error *error) {
    const char *typed = node->text;
    const char *home = getenv("HOME");
    const bool piped =
        strcmp(document->file, "/dev/stdin") == 0 || strncmp(document->file, "/dev/fd/", 8) == 0;
    const char *slash = piped ? NULL : strrchr(document->file, '/');
    if (home && strncmp(typed, "~/", 2) == 0)
        return gb_string_format(document->arena, path, error, "%s%s", home, typed + 1);
    gb_text text = {.arena = document->arena};
    const bool glob = strpbrk(typed, "*?");
    for (const char *at = document->file; slash && node->line && *typed != '/' && at <= slash; at++)
        gb_text_add(&text, glob && strchr("[*?", *at) ? "[%c]" : "%c", *at);
    gb_text_add(&text, "%s", typed);
    *path = gb_text_string(&text);
    return gb_text_status(&text, error);
}

gb_status gb_document_conform_scalar(gb_document *document, const gb_key *key, const char *path,
                                     gb_node *node, gb_error *error) {
    if (node->kind != GB_NODE_SCALAR)
        return refuse_value(document, key, path, node, NULL, error);
    struct {
        double number;
        const char *text;
    } * value;
    GB_NEW(document->arena, value, 1, error);
    value->number = NAN;
    value->text = node->text;
    const int flag = gb_words_find("false true no yes off on", node->text, NULL);
    const char *word = NULL;
    const char *rest;
    double number;
    if (key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER) && parse_number(node->text, &number, &rest)) {
        node->form = gb_key_allows(key, number) && !looks_grouped(key, node->text) ? GB_KEY_NUMBER : 0;
        value->number = number;
    } else if (key->forms & GB_KEY_WORD && gb_words_find(key->choices, node->text, &word) >= 0) {
        node->form = GB_KEY_WORD;
        GB_TRY(gb_string_format(document->arena, &value->text, error, "%.*s", (int)strcspn(word, " "), word));
    } else if (key->forms & GB_KEY_FLAG && flag >= 0) {
        node->form = GB_KEY_FLAG;
        value->text = flag % 2 ? "true" : "false";
    } else if (key->forms & GB_KEY_PATH && *node->text) {
        node->form = GB_KEY_PATH;
        GB_TRY(anchor_path(document, node, &value->text, error));
    } else {
        node->form = key->forms & GB_KEY_TEXT;
    }
    node->length = 1;
    node->numbers = &value->number;
    node->texts = &value->text;
    return node->form ? GB_OK : refuse_value(document, key, path, node, node->text, error);
}

bool gb_node_is_range(const gb_key_entry *entry, const gb_node *node) {
    return entry->key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER) && !gb_key_entry_child(entry, "from", 4) &&
           (gb_node_find(node, "from") || gb_node_find(node, "to"));
}

static gb_status read_range(gb_document *document, const char *path, const gb_node *node, double parts[3],
                            gb_error *error) {
    static const char *const names[] = {"from", "to", "step"};
    static const gb_key any_number = {.forms = GB_KEY_NUMBER};
    for (size_t i = 0; i < GB_COUNT(names); i++) {
        gb_node *part = gb_node_find(node, names[i]);
        if (!part || node->count != GB_COUNT(names))
            return GB_REFUSE_NODE(
                document, node, path, error,
                "a range has the three keys from, to and step: {from: 0, to: 1, step: 0.05}");
        GB_TRY(gb_document_conform_scalar(document, &any_number, path, part, error));
        parts[i] = part->numbers[0];
    }
    return GB_OK;
}

/* from + index * step, computed in whole units of the last decimal place, so that 3 x 0.05 gives exactly
 * the 0.15 that a user would type. */
static double range_value(double from, double step, size_t index) {
    double scale = 1;
    for (int decimals = 0; decimals <= 15; decimals++) {
        if (round(from * scale) / scale == from && round(step * scale) / scale == step)
            return (round(from * scale) + (double)index * round(step * scale)) / scale;
        scale *= 10;
    }
    return from + (double)index * step;
}

gb_status gb_document_conform_range(gb_document *document, const gb_key *key, const char *path, gb_node *node,
                                    gb_error *error) {
    double parts[3];
    GB_TRY(read_range(document, path, node, parts, error));
    const double steps = floor((parts[1] - parts[0]) / parts[2] + 1e-9);
    if (parts[2] == 0 || steps < 0)
        return GB_REFUSE_NODE(document, node, path, error, "a step of %g does not lead from %g to %g",
                              parts[2], parts[0], parts[1]);
    if (!(steps < (double)document->values_left))
        return GB_REFUSE_NODE(document, node, path, error,
                              "the range has %.0f values, and a study may have %d in all: take a larger step",
                              steps + 1, GB_STUDY_MAX_VALUES);
    double *numbers;
    const char **texts;
    node->length = (size_t)steps + 1;
    document->values_left -= node->length;
    GB_NEW(document->arena, numbers, node->length, error);
    GB_NEW(document->arena, texts, node->length, error);
    for (size_t i = 0; i < node->length; i++) {
        gb_text text = {.arena = document->arena};
        numbers[i] = range_value(parts[0], parts[2], i);
        gb_yaml_write_number(&text, numbers[i]);
        GB_TRY(gb_text_status(&text, error));
        texts[i] = gb_text_string(&text);
        if (!gb_key_allows(key, numbers[i]))
            return refuse_value(document, key, path, node, texts[i], error);
    }
    node->numbers = numbers;
    node->texts = texts;
    node->form = GB_KEY_LIST;
    return GB_OK;
}

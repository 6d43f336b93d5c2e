/* Writes values as YAML, quoted so that parsers of YAML 1.1 and 1.2 read them alike. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/file/text/span.h"
#include "input/schema.h"
#include "input/study/node.h"

static bool needs_quotes(const char *text) {
    if (!isalpha((unsigned char)*text) && *text != '/')
        return true;
    for (const char *at = text; *at; at++)
        if (!isalnum((unsigned char)*at) && !strchr("_./-", *at))
            return true;
    return gb_span_in(gb_span_of(text), "null|true|false|yes|no|on|off");
}

/* The length in bytes of the character at `at` if it must be escaped, and 0 otherwise. Those are control
 * characters, and those that YAML would read as a space or a line end. */
static size_t special_length(const unsigned char *at, unsigned *code) {
    *code = at[0];
    if (at[0] < 0x20 || at[0] == 0x7F)
        return 1;
    *code = at[1];
    if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] <= 0xA0)
        return 2;
    if ((at[0] & 0xF0) != 0xE0 || !at[1] || !at[2])
        return 0;
    *code = (at[0] & 0x0FU) << 12 | (at[1] & 0x3FU) << 6 | (at[2] & 0x3FU);
    return *code == 0x2028 || *code == 0x2029 || *code == 0xFEFF || *code >= 0xFFFE ? 3 : 0;
}

void gb_yaml_write_text(gb_text *yaml, const char *text) {
    if (!needs_quotes(text)) {
        gb_text_add(yaml, "%s", text);
        return;
    }
    gb_text_add(yaml, "\"");
    while (*text) {
        unsigned code;
        const size_t special = special_length((const unsigned char *)text, &code);
        if (special)
            gb_text_add(yaml, "\\u%04X", code);
        else
            gb_text_add(yaml, "%s%c", strchr("\"\\", *text) ? "\\" : "", *text);
        text += special ? special : 1;
    }
    gb_text_add(yaml, "\"");
}

void gb_yaml_write_number(gb_text *yaml, double number) {
    char digits[32];
    int precision = 15;
    do
        (void)snprintf(digits, sizeof digits, "%.*g", precision++, number);
    while (strtod(digits, NULL) != number && precision <= 17);
    /* YAML 1.1 reads 1e-05 as text, so write 1.0e-05. */
    const size_t mantissa = strcspn(digits, "e");
    const bool needs_point = digits[mantissa] && !strchr(digits, '.');
    gb_text_add(yaml, "%.*s%s%s", (int)mantissa, digits, needs_point ? ".0" : "", digits + mantissa);
}

static void write_scalar(gb_text *yaml, const gb_node *node, const char *folder) {
    if (node->form == GB_KEY_NUMBER) {
        gb_yaml_write_number(yaml, node->numbers[0]);
    } else if (node->form == GB_KEY_FLAG) {
        gb_text_add(yaml, "%s", node->texts[0]);
    } else if (node->form == GB_KEY_PATH && folder) {
        gb_text path = {.arena = yaml->arena};
        if (*node->texts[0] != '/')
            gb_text_add(&path, "%s/", folder);
        gb_text_add(&path, "%s", node->texts[0]);
        gb_yaml_write_text(yaml, gb_text_string(&path));
        yaml->failed = yaml->failed || path.failed;
    } else {
        gb_yaml_write_text(yaml, node->form == GB_KEY_WORD ? node->texts[0] : node->text);
    }
}

void gb_yaml_write(gb_text *yaml, const gb_node *node, const char *folder) {
    if (node->kind == GB_NODE_SCALAR) {
        write_scalar(yaml, node, folder);
        return;
    }
    if (node->kind != GB_NODE_LIST && node->kind != GB_NODE_MAPPING) {
        gb_text_add(yaml, "null");
        return;
    }
    const bool list = node->kind == GB_NODE_LIST;
    gb_text_add(yaml, list ? "[" : "{");
    for (size_t i = 0; i < node->count; i++) {
        gb_text_add(yaml, "%s", i ? ", " : "");
        if (!list) {
            gb_yaml_write_text(yaml, node->items[i]->name);
            gb_text_add(yaml, ": ");
        }
        gb_yaml_write(yaml, node->items[i], folder);
    }
    gb_text_add(yaml, list ? "]" : "}");
}

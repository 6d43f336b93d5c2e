/* Converts a study file, in whatever encoding an editor saved it, to the UTF-8 that YAML allows. */
#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "input/file/text/decoder.h"
#include "input/study/node.h"

/* `utf8` must hold 3 * length + 1 bytes. Returns false if the bytes are not valid in the encoding. */
static bool convert(const char *encoding, const char *bytes, size_t length, char *utf8) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes;
    char *out = utf8;
    size_t room = 3 * length;
    const bool whole = iconv(converter, &in, &length, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *out = '\0';
    return whole && strlen(utf8) == (size_t)(out - utf8);
}

/* Makes all line ends \n, and turns no-break spaces, which come with text pasted from the web, into
 * spaces. */
static void mend_spaces(char *text) {
    const char *in = text;
    const char *end = text + strlen(text);
    char *out = text;
    while (gb_span_starts(gb_span_between(in, end), "\xEF\xBB\xBF"))
        in += 3;
    while (*in) {
        if (*in == '\r') {
            in += in[1] == '\n' ? 2 : 1;
            *out++ = '\n';
        } else if (gb_span_starts(gb_span_between(in, end), "\xC2\xA0") &&
                   (out == text || strchr("\n :,-", out[-1]) || strchr("\r\n #", in[2]))) {
            in += 2;
            *out++ = ' ';
        } else if (*in == '\x1A' && !in[1]) {
            in++;
        } else {
            *out++ = *in++;
        }
    }
    *out = '\0';
}

/* YAML forbids indenting with tabs. If a file indents with tabs only, they become spaces. A mix of tabs
 * and spaces is refused, because its nesting depends on the width of a tab. */
static gb_status mend_tabs(const char *file, char *text, gb_error *error) {
    size_t first_tab_line = 0;
    bool spaces = false;
    bool continued = false; /* a list goes on from the line above, so the indent means nothing */
    for (size_t line = 1; *text; line++) {
        const size_t indent = strspn(text, " \t");
        if (!strchr("#\n", text[indent]) && !continued) {
            if (!first_tab_line && memchr(text, '\t', indent))
                first_tab_line = line;
            spaces = spaces || memchr(text, ' ', indent);
        }
        memset(text, ' ', indent);
        const size_t length = strcspn(text, "\n");
        continued = length && text[length - 1] == ',';
        text += length;
        text += *text != '\0';
    }
    if (first_tab_line && spaces)
        return GB_REFUSE(error,
                         "%s:%zu: this line is indented with a tab, and others with spaces: use spaces", file,
                         first_tab_line);
    return GB_OK;
}

gb_status gb_yaml_decode(gb_arena *arena, const char *file, const char *bytes, size_t length,
                         const char **utf8, gb_error *error) {
    if (length > GB_STUDY_MAX_BYTES)
        return GB_REFUSE(error, "%s: a study may have at most 1 MiB: put long series in a file of their own",
                         file);
    char *text;
    GB_NEW(arena, text, 3 * length + 1, error);
    const char *encoding = gb_encoding_find(NULL, bytes, length);
    if (!convert(encoding ? encoding : "UTF-8", bytes, length, text) &&
        !convert("CP1252", bytes, length, text))
        return GB_REFUSE(
            error, "%s: this is not a text file, or its encoding is unknown: a study is YAML, saved as UTF-8",
            file);
    mend_spaces(text);
    *utf8 = text;
    return mend_tabs(file, text, error);
}

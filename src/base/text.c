#include "base/text.h"

#include <stdio.h>
#include <string.h>

static bool make_room(gb_text *text, size_t extra) {
    if (!text->failed && text->length + extra >= text->capacity) {
        const size_t capacity = 2 * text->length + extra + 1;
        char *bytes = gb_arena_resize(text->arena, text->bytes, capacity, 1);
        text->failed = !bytes;
        if (bytes) {
            text->bytes = bytes;
            text->capacity = capacity;
        }
    }
    return !text->failed;
}

void gb_text_append(gb_text *text, const char *bytes, size_t length) {
    if (!make_room(text, length))
        return;
    if (length)
        memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void gb_text_add_list(gb_text *text, const char *format, va_list arguments) {
    char brief[256];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(brief, sizeof brief, format, arguments);
    if (length < 0)
        text->failed = true;
    else if ((size_t)length < sizeof brief)
        gb_text_append(text, brief, (size_t)length);
    else if (make_room(text, (size_t)length))
        text->length += (size_t)vsnprintf(text->bytes + text->length, (size_t)length + 1, format, again);
    va_end(again);
}

void gb_text_add(gb_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(text, format, arguments);
    va_end(arguments);
}

void gb_text_add_wrapped(gb_text *text, const gb_text *words, size_t column, int indent) {
    for (const char *word = gb_text_string(words); *word; word += strspn(word, " ")) {
        const size_t length = strcspn(word, " ");
        const bool fits = column + 1 + length <= GB_TEXT_COLUMNS;
        gb_text_add(text, "%s%*s%.*s", fits ? "" : "\n", fits ? 1 : indent, "", (int)length, word);
        column = (fits ? column + 1 : (size_t)indent) + length;
        word += length;
    }
    text->failed = text->failed || words->failed;
}

const char *gb_text_string(const gb_text *text) {
    return text->bytes ? text->bytes : "";
}

gb_status gb_text_status(const gb_text *text, gb_error *error) {
    return text->failed ? GB_OUT_OF_MEMORY(error) : GB_OK;
}

gb_status gb_string_format(gb_arena *arena, const char **string, gb_error *error, const char *format, ...) {
    gb_text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(&text, format, arguments);
    va_end(arguments);
    *string = gb_text_string(&text);
    return gb_text_status(&text, error);
}

const char *gb_string_in_currency(gb_arena *arena, const char *string, const char *currency) {
    const char *rest = string && currency && *currency ? strstr(string, "urrency") : NULL;
    if (!rest || rest == string)
        return string;
    gb_text named = {.arena = arena};
    gb_text_add(&named, "%.*s%s%s", (int)(rest - 1 - string), string, currency, rest + strlen("urrency"));
    return named.failed ? string : gb_text_string(&named);
}

/* Text that grows. Running out of memory is remembered, so a writer checks once, at the end. */
#ifndef GB_BASE_TEXT_H
#define GB_BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>

#include "base/arena.h"

/* Starts as `gb_text text = {.arena = arena}`. */
typedef struct {
    gb_arena *arena;
    char *bytes;
    size_t length, capacity;
    bool failed;
} gb_text;

void gb_text_append(gb_text *text, const char *bytes, size_t length);
void gb_text_add(gb_text *text, const char *format, ...) GB_PRINTF(2, 3);
void gb_text_add_list(gb_text *text, const char *format, va_list arguments) GB_PRINTF(2, 0);

/* Goes on from `column` of a line, and indents each new line. No line passes this width. */
enum { GB_TEXT_COLUMNS = 100 };
void gb_text_add_wrapped(gb_text *text, const gb_text *words, size_t column, int indent);

/* Never NULL; lives until the next addition. */
const char *gb_text_string(const gb_text *text);
gb_status gb_text_status(const gb_text *text, gb_error *error);

/* A formatted string that lives as long as the arena. */
gb_status gb_string_format(gb_arena *arena, const char **string, gb_error *error, const char *format, ...)
    GB_PRINTF(4, 5);

/* The text with the word "currency" or "Currency" replaced by its name, unless that is NULL or empty. It is
 * the text itself if memory runs out. */
const char *gb_string_in_currency(gb_arena *arena, const char *string, const char *currency);

#endif

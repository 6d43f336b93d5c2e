/* What the parsers of a stamp's date (stamp_date.c), zone (stamp_zone.c) and whole (stamp.c) share. */
#ifndef GB_INPUT_FILE_TIME_STAMP_PARTS_H
#define GB_INPUT_FILE_TIME_STAMP_PARTS_H

#include "input/calendar.h"
#include "input/file/time/stamp.h"

/* Every take_ function moves on only if it succeeds. */
typedef struct {
    const char *at, *end;
} cursor;

static inline char peek(const cursor *text, size_t ahead) {
    if ((size_t)(text->end - text->at) > ahead)
        return text->at[ahead];
    return '\0';
}

static inline bool take(cursor *text, char wanted) {
    const bool found = peek(text, 0) == wanted;
    text->at += found;
    return found;
}

static inline void skip_blanks(cursor *text) {
    while (gb_is_blank(peek(text, 0)))
        text->at++;
}

/* Returns how many digits there were. */
static inline int take_digits(cursor *text, int most, int *value) {
    int count = 0;
    int sum = 0;
    for (; count < most && gb_is_digit(peek(text, 0)); count++)
        sum = sum * 10 + (*text->at++ - '0');
    *value = sum;
    return count;
}

static inline size_t digits_ahead(const cursor *text) {
    size_t count = 0;
    while (gb_is_digit(peek(text, count)))
        count++;
    return count;
}

static inline gb_span word_ahead(const cursor *text) {
    size_t length = 0;
    while (gb_is_letter(peek(text, length)) || (peek(text, length) & 0x80))
        length++;
    return (gb_span){text->at, length};
}

static inline bool take_word(cursor *text, const char *list) {
    const gb_span word = word_ahead(text);
    const bool found = word.length && gb_span_in(word, list);
    text->at += found ? word.length : 0;
    return found;
}

/* Of a rest such as "/PT1H", by which ISO 8601 gives an interval's length; else 0. */
static inline int64_t duration_ahead_s(const cursor *text) {
    return peek(text, 0) == '/' ? gb_duration_parse_s(gb_span_between(text->at + 1, text->end)) : 0;
}

bool gb_stamp_take_date(cursor *text, gb_stamp *stamp);
/* An offset, or words that stand where a zone would. */
bool gb_stamp_take_zone(cursor *text, gb_stamp *stamp);

#endif

/* Pieces of a line, and the loose comparisons by which names are matched. Text is UTF-8. */
#ifndef GB_INPUT_FILE_TEXT_SPAN_H
#define GB_INPUT_FILE_TEXT_SPAN_H

#include <stdbool.h>
#include <string.h>

typedef struct {
    const char *bytes; /* not terminated */
    size_t length;
} gb_span;

/* The arguments of "%.*s", cut to what a message can bear. */
#define GB_SHOW(span) gb_span_shown_length(span), (span).bytes
int gb_span_shown_length(gb_span span);

static inline gb_span gb_span_of(const char *string) {
    return (gb_span){string, strlen(string)};
}

static inline gb_span gb_span_between(const char *start, const char *end) {
    return (gb_span){start, (size_t)(end - start)};
}

static inline bool gb_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool gb_is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool gb_is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool gb_is_one_of(char c, const char *set) {
    for (; *set; set++)
        if (c == *set)
            return true;
    return false;
}

static inline gb_span gb_span_trim(gb_span span) {
    while (span.length && gb_is_blank(span.bytes[span.length - 1]))
        span.length--;
    while (span.length && gb_is_blank(*span.bytes))
        span = (gb_span){span.bytes + 1, span.length - 1};
    return span;
}

static inline bool gb_span_starts(gb_span span, const char *start) {
    return span.length >= strlen(start) && memcmp(span.bytes, start, strlen(start)) == 0;
}

bool gb_span_is_mostly_digits(gb_span span);

/* As strcmp, but with 2 before 10. */
int gb_compare_naturally(const char *a, const char *b);

/* Equal but for letter case, that of Latin-1's letters included. */
bool gb_span_same(gb_span a, gb_span b);
/* The same, and heedless of spaces and punctuation: "DK1 Up" is "dk1_up". */
bool gb_span_alike(gb_span a, gb_span b);

/* Takes the next word of letters off a name, as gb_span_has_word parts them; empty if there is none. */
gb_span gb_span_take_word(gb_span *name);

/* In these, `list` is alternatives between bars: "speed|ws". */

/* Where the span stands in the list, from 0, in any letter case; -1 if nowhere. */
int gb_span_index(gb_span span, const char *list);
static inline bool gb_span_in(gb_span span, const char *list) {
    return gb_span_index(span, list) >= 0;
}
bool gb_span_alike_in(gb_span span, const char *list);
/* Whether an alternative is a word of the name, heedless of case and punctuation. Words end at punctuation,
 * at digits and where the case rises ("HourUTC"). */
bool gb_span_has_word(gb_span name, const char *list);
static inline bool gb_name_has_word(const char *name, const char *list) {
    return gb_span_has_word(gb_span_of(name), list);
}
/* The same, but an alternative of four letters or more may be part of a word ("windspeed"). */
bool gb_span_mentions(gb_span name, const char *list);

#endif

#include "input/file/text/span.h"

enum { SHOWN_BYTES = 80, NAME_BYTES = 256, LONGEST_WHOLE_WORD = 3 };

int gb_span_shown_length(gb_span span) {
    if (span.length <= SHOWN_BYTES)
        return (int)span.length;
    int length = SHOWN_BYTES;
    while (length && (span.bytes[length] & 0xC0) == 0x80)
        length--;
    return length;
}

bool gb_span_is_mostly_digits(gb_span span) {
    size_t digits = 0;
    size_t letters = 0;
    for (size_t i = 0; i < span.length; i++) {
        digits += gb_is_digit(span.bytes[i]);
        letters += gb_is_letter(span.bytes[i]);
    }
    return digits && digits >= letters;
}

int gb_compare_naturally(const char *a, const char *b) {
    for (; *a && *b; a++, b++) {
        const size_t a_digits = strspn(a, "0123456789");
        const size_t b_digits = strspn(b, "0123456789");
        if (a_digits && b_digits && a_digits != b_digits)
            return a_digits < b_digits ? -1 : 1;
        if (*a != *b)
            break;
    }
    return (unsigned char)*a - (unsigned char)*b;
}

static unsigned char lower_at(gb_span span, size_t i) {
    const unsigned char c = (unsigned char)span.bytes[i];
    const bool latin_capital = c >= 0x80 && c <= 0x9E && i && (unsigned char)span.bytes[i - 1] == 0xC3;
    return (c >= 'A' && c <= 'Z') || latin_capital ? c | 0x20 : c;
}

bool gb_span_same(gb_span a, gb_span b) {
    if (a.length != b.length)
        return false;
    for (size_t i = 0; i < a.length; i++)
        if (lower_at(a, i) != lower_at(b, i))
            return false;
    return true;
}

static bool is_alphanumeric(char c) {
    return gb_is_letter(c) || gb_is_digit(c) || (c & 0x80);
}

/* Only the letters and digits, in lower case. */
static void squeeze(gb_span span, char squeezed[NAME_BYTES]) {
    size_t length = 0;
    for (size_t i = 0; i < span.length && length + 1 < NAME_BYTES; i++)
        if (is_alphanumeric(span.bytes[i]))
            squeezed[length++] = (char)lower_at(span, i);
    squeezed[length] = '\0';
}

bool gb_span_alike(gb_span a, gb_span b) {
    char first[NAME_BYTES];
    char second[NAME_BYTES];
    squeeze(a, first);
    squeeze(b, second);
    return *first && strcmp(first, second) == 0;
}

static int find(gb_span span, const char *list, bool (*matches)(gb_span, gb_span)) {
    for (int index = 0; list && *list; index++) {
        const size_t length = strcspn(list, "|");
        if (matches(span, (gb_span){list, length}))
            return index;
        list += length + (list[length] == '|');
    }
    return -1;
}

int gb_span_index(gb_span span, const char *list) {
    return find(span, list, gb_span_same);
}

bool gb_span_alike_in(gb_span span, const char *list) {
    return find(span, list, gb_span_alike) >= 0;
}

static bool word_ends_before(gb_span name, size_t i) {
    if (i == 0 || i == name.length)
        return true;
    const char left = name.bytes[i - 1];
    const char right = name.bytes[i];
    if (gb_is_digit(left) && gb_is_digit(right))
        return false;
    if (!gb_is_letter(left) || !gb_is_letter(right))
        return true;
    return right <= 'Z' && (left >= 'a' || (i + 1 < name.length && (unsigned char)name.bytes[i + 1] >= 'a'));
}

gb_span gb_span_take_word(gb_span *name) {
    size_t start = 0;
    while (start < name->length && !gb_is_letter(name->bytes[start]) && !(name->bytes[start] & 0x80))
        start++;
    size_t end = start + (start < name->length);
    while (end < name->length && (!word_ends_before(*name, end) || (name->bytes[end] & 0x80) ||
                                  ((name->bytes[end - 1] & 0x80) && gb_is_letter(name->bytes[end]))))
        end++;
    const gb_span word = {name->bytes + start, end - start};
    *name = (gb_span){name->bytes + end, name->length - end};
    return word;
}

static bool spells_from(gb_span name, size_t at, const char *letters) {
    for (; *letters && at < name.length; at++) {
        if (lower_at(name, at) == (unsigned char)*letters)
            letters++;
        else if (is_alphanumeric(name.bytes[at]))
            return false;
    }
    return !*letters && word_ends_before(name, at);
}

static bool has_word(gb_span name, gb_span word) {
    char letters[NAME_BYTES];
    squeeze(word, letters);
    if (!*letters) /* a sign, such as % */
        return word.length && memchr(name.bytes, *word.bytes, name.length);
    for (size_t i = 0; i < name.length; i++)
        if (lower_at(name, i) == (unsigned char)*letters && word_ends_before(name, i) &&
            spells_from(name, i, letters))
            return true;
    return false;
}

bool gb_span_has_word(gb_span name, const char *list) {
    return find(name, list, has_word) >= 0;
}

static bool mentions(gb_span name, gb_span word) {
    if (word.length <= LONGEST_WHOLE_WORD)
        return has_word(name, word);
    char whole[NAME_BYTES];
    char part[NAME_BYTES];
    squeeze(name, whole);
    squeeze(word, part);
    return *part && strstr(whole, part);
}

bool gb_span_mentions(gb_span name, const char *list) {
    return find(name, list, mentions) >= 0;
}

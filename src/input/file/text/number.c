#include "input/file/text/number.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/arena.h"

/* Up to 15 digits and 1e22 are exact doubles, so that their quotient is correctly rounded. */
enum { EXACT_DIGITS = 15, LONGEST_NUMBER = 80 };

static bool parse_short(gb_span text, char decimal, double *value) {
    static const double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char *end = text.bytes + text.length;
    const bool negative = *text.bytes == '-';
    const char *first = text.bytes + negative;
    if (end - first > EXACT_DIGITS)
        return false;
    int64_t digits = 0;
    const char *mark = NULL;
    for (const char *at = first; at < end; at++) {
        if (gb_is_digit(*at))
            digits = digits * 10 + (*at - '0');
        else if (*at == decimal && !mark)
            mark = at;
        else
            return false;
    }
    *value = (double)(negative ? -digits : digits) / powers[mark ? end - mark - 1 : 0];
    return end - first > (mark != NULL);
}

static bool strip_start(gb_span *text, const char *affix) {
    if (!gb_span_starts(*text, affix))
        return false;
    *text = gb_span_trim(gb_span_between(text->bytes + strlen(affix), text->bytes + text->length));
    return true;
}

static bool strip_end(gb_span *text, const char *affix) {
    const size_t length = strlen(affix);
    if (text->length < length || memcmp(text->bytes + text->length - length, affix, length) != 0)
        return false;
    *text = gb_span_trim((gb_span){text->bytes, text->length - length});
    return true;
}

static void strip_currency(gb_span *text) {
    static const char *const signs[] = {"€", "$", "£"};
    for (size_t i = 0; i < GB_COUNT(signs); i++)
        if (strip_start(text, signs[i]) || strip_end(text, signs[i]))
            return;
}

/* Whether the number is negative. */
static bool strip_sign(gb_span *text) {
    strip_currency(text);
    const bool negative =
        strip_start(text, "-") || strip_end(text, "-") ||
        (text->length && *text->bytes == '(' && strip_end(text, ")") && strip_start(text, "("));
    if (!negative)
        (void)strip_start(text, "+");
    strip_currency(text);
    return negative;
}

/* Copies the digits before the decimal mark, and returns where they end; NULL for a wrong grouping. */
static const char *copy_whole_part(gb_span text, char decimal, char *digits, size_t *count) {
    const char *at = text.bytes;
    size_t run = 0;
    char group_mark = '\0';
    for (; at < text.bytes + text.length; at++) {
        if (gb_is_digit(*at)) {
            digits[(*count)++] = *at;
            run++;
            continue;
        }
        if (*at == decimal || !gb_is_one_of(*at, ".,' "))
            break;
        if (group_mark ? run != 3 || *at != group_mark : run < 1 || run > 3 || *digits == '0')
            return NULL;
        group_mark = *at;
        run = 0;
    }
    return group_mark && run != 3 ? NULL : at;
}

static bool parse_exponent(const char *at, const char *end, int *exponent) {
    if (at == end)
        return true;
    if (!gb_is_one_of(*at++, "eE") || at == end)
        return false;
    const int sign = *at == '-' ? -1 : 1;
    at += gb_is_one_of(*at, "+-");
    if (at == end || end - at > 3)
        return false;
    int size = 0;
    for (; at < end && gb_is_digit(*at); at++)
        size = size * 10 + (*at - '0');
    *exponent += sign * size;
    return at == end;
}

/* Hands strtod digits and an exponent alone, which no locale changes. */
static bool parse_any(gb_span text, char decimal, double *value) {
    char digits[LONGEST_NUMBER + 16];
    size_t count = 0;
    int exponent = strip_end(&text, "%") ? -2 : 0;
    const bool negative = strip_sign(&text);
    const char *end = text.bytes + text.length;
    const char *at = copy_whole_part(text, decimal, digits, &count);
    if (at && at < end && *at == decimal)
        for (at++; at < end && gb_is_digit(*at); exponent--)
            digits[count++] = *at++;
    if (!at || !count || !parse_exponent(at, end, &exponent))
        return false;
    digits[count++] = 'e';
    digits[count++] = exponent < 0 ? '-' : '+';
    for (int place = 1000; place; place /= 10)
        digits[count++] = (char)('0' + abs(exponent) / place % 10);
    digits[count] = '\0';
    *value = strtod(digits, NULL) * (negative ? -1 : 1);
    return isfinite(*value);
}

bool gb_number_parse(gb_span text, char decimal, double *value) {
    return text.length && text.length <= LONGEST_NUMBER &&
           (parse_short(text, decimal, value) || parse_any(text, decimal, value));
}

bool gb_number_guess(gb_span text, double *value) {
    const bool comma = text.length && memchr(text.bytes, ',', text.length);
    return gb_number_parse(text, comma ? ',' : '.', value) || gb_number_parse(text, comma ? '.' : ',', value);
}

gb_decimal_mark gb_number_mark(gb_span text) {
    double by_point = 0;
    double by_comma = 0;
    const bool point = gb_number_parse(text, '.', &by_point);
    const bool comma = gb_number_parse(text, ',', &by_comma);
    if (point && comma)
        return by_point == by_comma ? GB_DECIMAL_ANY : GB_DECIMAL_DOUBTFUL;
    return point ? GB_DECIMAL_POINT : comma ? GB_DECIMAL_COMMA : GB_DECIMAL_NO_NUMBER;
}

bool gb_number_is_missing(gb_span text) {
    return !text.length ||
           (!gb_is_digit(text.bytes[text.length - 1]) &&
            gb_span_in(text, "n/a|na|nan|-nan|nat|null|none|nil|missing|n.a.|n/e|k.a.|<na>|\\n|-|--|---|.|?|"
                             "mm|#n/a|#nv|#value!|#div/0!|#num!|#ref!"));
}

bool gb_number_is_fill(double value) {
    const double size = fabs(value);
    if (size >= 1e20 || size == 32767 || size == 32768 || size == 65535 || size == 6999 || size == 7999)
        return true;
    const double whole = floor(size);
    const long thousandths = lround((size - whole) * 1000);
    const bool nines = whole >= 9 && pow(10, round(log10(whole + 1))) == whole + 1;
    return nines && (size == whole || thousandths == 900 || thousandths == 990 || thousandths == 999);
}

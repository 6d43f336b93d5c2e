#include "output/sentence.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_SENTENCES = 3, MOST_PERCENT_DECIMALS = 5 };

/* Less is what is left of rounding where two equal revenues are subtracted. */
static const double LEAST_AMOUNT = 1e-7;

gb_number_text gb_sentence_amount(double amount, double ci95) {
    if (!isfinite(amount) || fabs(amount) < LEAST_AMOUNT)
        return gb_digits(amount, 0);
    const double first_place = pow(10, floor(log10(fabs(amount))));
    const int digits = 2 * ci95 >= first_place / 10 ? 2 : 3;
    const double step = first_place / pow(10, digits - 1);
    const double rounded = round(amount / step) * step;
    if (fabs(rounded) < 1e6)
        return gb_digits_grouped(rounded, gb_decimals_for(fabs(rounded), digits));
    const bool in_billions = fabs(rounded) >= 1e9;
    const double scaled = rounded / (in_billions ? 1e9 : 1e6);
    gb_number_text words;
    (void)snprintf(words.text, sizeof words.text, "%.30s %s",
                   gb_digits_grouped(scaled, gb_decimals_for(fabs(scaled), digits)).text,
                   in_billions ? "billion" : "million");
    return words;
}

void gb_sentence_add_money(gb_text *text, double amount, double ci95, const char *currency) {
    gb_text_add(text, "%s%s%s", gb_sentence_amount(amount, ci95).text, *currency ? " " : "", currency);
}

gb_number_text gb_sentence_percent(double share, double limit) {
    int decimals = 1;
    while (share > limit && decimals < MOST_PERCENT_DECIMALS &&
           !strcmp(gb_digits(100 * share, decimals).text, gb_digits(100 * limit, decimals).text))
        decimals++;
    return gb_digits(100 * share, decimals);
}

/* Up to and with its full stop. One that a small letter or a digit follows ends an abbreviation: "kr. more".
 */
static size_t sentence_length(const char *text) {
    const char *stop = strstr(text, ". ");
    while (stop && (islower((unsigned char)stop[2]) || isdigit((unsigned char)stop[2]) || stop[2] == '('))
        stop = strstr(stop + 1, ". ");
    return stop ? (size_t)(stop + 1 - text) : strlen(text);
}

static const char *next_sentence(const char *text) {
    text += sentence_length(text);
    return text + (*text == ' ');
}

void gb_sentence_add(gb_text *answer, const gb_text *sentence) {
    answer->failed |= sentence->failed;
    if (!sentence->length || answer->failed)
        return;
    size_t count = 0;
    for (const char *at = gb_text_string(answer); *at; at = next_sentence(at))
        count++;
    const char *words = gb_text_string(sentence);
    if (count < MOST_SENTENCES) {
        gb_text_add(answer, "%s%s", count ? " " : "", words);
        return;
    }
    answer->length--; /* the full stop */
    gb_text_add(answer, "; %c%s", tolower((unsigned char)*words), words + 1);
}

static bool holds(const char *text, const char *words, size_t length) {
    while (*text && strncasecmp(text, words, length) != 0)
        text++;
    return *text != '\0';
}

void gb_sentence_add_unsaid(gb_text *text, const char *sentences, const char *said) {
    for (const char *at = sentences; *at; at = next_sentence(at)) {
        const size_t length = sentence_length(at);
        if (!holds(said, at, length - (at[length - 1] == '.')))
            gb_text_add(text, "%s%.*s", text->length ? " " : "", (int)length, at);
    }
}

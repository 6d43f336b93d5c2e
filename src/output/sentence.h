/* What the sentences of every report share: how money is rounded, how an answer stays short, and how nothing
 * is said twice. */
#ifndef GB_OUTPUT_SENTENCE_H
#define GB_OUTPUT_SENTENCE_H

#include <math.h>

#include "base/text.h"
#include "output/digits.h"

/* "9.6 million", "83,000" or "76.4". It has three significant digits, or two if the 95% interval spans ten
 * steps of the third. `ci95` is that interval's half-width, or NaN. */
gb_number_text gb_sentence_amount(double amount, double ci95);
/* Appends that amount, and the currency unless it is "". */
void gb_sentence_add_money(gb_text *text, double amount, double ci95, const char *currency);

/* A `ci95` that gives lesser amounts no finer digits than `largest` has, so that they can be compared. */
static inline double gb_sentence_as_coarse_as(double largest) {
    return fabs(largest) / 200;
}

/* A share in percent, without the sign. It has one decimal, or more if that would hide that it is above
 * `limit`. */
gb_number_text gb_sentence_percent(double share, double limit);

/* Appends a sentence to an answer. Once that has three, it is joined to the last with a semicolon. */
void gb_sentence_add(gb_text *answer, const gb_text *sentence);

/* Appends those of some sentences that `said` does not hold already, in either letter case. */
void gb_sentence_add_unsaid(gb_text *text, const char *sentences, const char *said);

#endif

/* A fixed-point sum of doubles. It does not depend on the order of its terms, and two sums merge by
 * adding their words, so ranks may share out the terms in any way. */
#ifndef GB_BASE_EXACT_SUM_H
#define GB_BASE_EXACT_SUM_H

#include <stdint.h>

enum { GB_EXACT_SUM_WORDS = 6 };

/* Each term adds 32 bits to each word, so 2^31 terms below 2^112 fit. Bits below 2^-80 are dropped. */
typedef struct {
    int64_t words[GB_EXACT_SUM_WORDS];
} gb_exact_sum;

void gb_exact_sum_add(gb_exact_sum *sum, double term);

/* Quicker, for terms that add up to less than 2^47. Bits below 2^-16, the unit of word 2, are dropped. */
static inline void gb_exact_sum_add_count(gb_exact_sum *sum, double count) {
    sum->words[2] += (int64_t)(count * 0x1p16);
}

double gb_exact_sum_value(const gb_exact_sum *sum);

#endif

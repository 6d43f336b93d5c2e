#include "base/exact_sum.h"

#include "base/portable_math.h"

enum { LOWEST_EXPONENT = -80, WORD_BITS = 32 };

void gb_exact_sum_add(gb_exact_sum *sum, double term) {
    const uint64_t bits = gb_bits_of(term);
    uint64_t mantissa = (bits & ((UINT64_C(1) << 52) - 1)) | UINT64_C(1) << 52;
    int position = (int)(bits >> 52 & 0x7ff) - 1075 - LOWEST_EXPONENT; /* of the mantissa's last bit */
    if (position < 0) {
        mantissa = position > -64 ? mantissa >> -position : 0;
        position = 0;
    }
    const int64_t sign = bits >> 63 ? -1 : 1;
    const int shift = position % WORD_BITS;
    const uint64_t upper = mantissa >> (WORD_BITS - shift);
    const uint32_t pieces[] = {(uint32_t)(mantissa << shift), (uint32_t)upper,
                               (uint32_t)(upper >> WORD_BITS)};
    for (int piece = 0, word = position / WORD_BITS; piece < 3 && word < GB_EXACT_SUM_WORDS; piece++, word++)
        sum->words[word] += sign * (int64_t)pieces[piece];
}

double gb_exact_sum_value(const gb_exact_sum *sum) {
    double value = 0;
    for (int word = GB_EXACT_SUM_WORDS - 1; word >= 0; word--)
        value = value * 0x1p32 + (double)sum->words[word];
    return ldexp(value, LOWEST_EXPONENT);
}

/* Elementary functions from additions, products and quotients alone, good to about 1e-15.
 * The C library picks its code by processor, so its last bit differs between a cluster's nodes.
 * These have no branches either, so loops over them become vector code. */
#ifndef GB_BASE_PORTABLE_MATH_H
#define GB_BASE_PORTABLE_MATH_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define GB_ALWAYS_INLINE static inline __attribute__((always_inline))

/* Adding this leaves the nearest integer in the low bits. */
#define GB_ROUNDER 0x1.8p52

GB_ALWAYS_INLINE uint64_t gb_bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

GB_ALWAYS_INLINE double gb_double_of(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* For positive normal numbers. */
GB_ALWAYS_INLINE double gb_log(double x) {
    const uint64_t biased_exponent = (gb_bits_of(x) + gb_bits_of(1) - gb_bits_of(M_SQRT1_2)) >> 52;
    const double exponent = gb_double_of(gb_bits_of(0x1p52) | biased_exponent) - (0x1p52 + 1023);
    const double mantissa = gb_double_of(gb_bits_of(x) - (biased_exponent << 52) + gb_bits_of(1));
    const double ratio = (mantissa - 1) / (mantissa + 1);
    double series = 0;
#pragma GCC unroll 16
    for (int n = 19; n > 0; n -= 2)
        series = series * (ratio * ratio) + 2.0 / n;
    return exponent * M_LN2 + ratio * series;
}

/* For |x| < 700. */
GB_ALWAYS_INLINE double gb_exp(double x) {
    const double shifted = x * M_LOG2E + GB_ROUNDER;
    const double doublings = shifted - GB_ROUNDER;
    const double rest = (x - doublings * 0x1.62e42feep-1) - doublings * 0x1.a39ef35793c76p-33;
    double coefficient = 1.0 / 6227020800; /* 1 / 13! */
    double series = coefficient;
#pragma GCC unroll 16
    for (int n = 13; n > 0; n--) {
        coefficient *= n;
        series = series * rest + coefficient;
    }
    return series * gb_double_of((gb_bits_of(shifted) + 1023) << 52);
}

typedef struct {
    double cosine, sine;
} gb_phasor;

/* The angle is in whole turns. */
GB_ALWAYS_INLINE gb_phasor gb_phasor_of(double turns) {
    const double half = M_PI * (turns - ((turns + GB_ROUNDER) - GB_ROUNDER));
    double coefficient = 1.0 / 51090942171709440000.0; /* 1 / 21! */
    double sine = 0;
    double cosine = 0;
#pragma GCC unroll 16
    for (int n = 21; n > 0; n -= 2) {
        sine = coefficient - sine * (half * half);
        coefficient *= n;
        cosine = coefficient - cosine * (half * half);
        coefficient *= n - 1;
    }
    sine *= half;
    return (gb_phasor){1 - 2 * sine * sine, 2 * sine * cosine};
}

/* Two independent standard normals from two uniforms in (0, 1): Box and Muller. */
GB_ALWAYS_INLINE gb_phasor gb_normal_pair(double first, double second) {
    const double radius = sqrt(-2 * gb_log(first));
    const gb_phasor phasor = gb_phasor_of(second);
    return (gb_phasor){radius * phasor.cosine, radius * phasor.sine};
}

#endif

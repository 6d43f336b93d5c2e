/* For *_simd.c files only: vectors of the width of the path being compiled.
 * A floating-point sum must keep the same number of partial sums on every path. */
#ifndef GB_BASE_SIMD_H
#define GB_BASE_SIMD_H

#include <stdint.h>
#include <string.h>

#define GB_JOIN_(name, path) name##_##path
#define GB_JOIN(name, path) GB_JOIN_(name, path)
#define GB_SIMD(name) GB_JOIN(name, GB_VECTOR_PATH)

#if defined(__AVX512F__)
#include <immintrin.h>
#define GB_VECTOR_BYTES 64
#define GB_INTRINSIC(name) _mm512_##name
typedef __m512i gb_raw_integers;
#elif defined(__AVX2__)
#include <immintrin.h>
#define GB_VECTOR_BYTES 32
#define GB_INTRINSIC(name) _mm256_##name
typedef __m256i gb_raw_integers;
#else
#define GB_VECTOR_BYTES 16
#endif

enum {
    GB_LANES_64 = GB_VECTOR_BYTES / 8,
    GB_LANES_32 = GB_VECTOR_BYTES / 4,
    GB_LANES_16 = GB_VECTOR_BYTES / 2
};

/* Each may view an array of its element, at any alignment. */
#define GB_VECTOR_OF(bytes) __attribute__((vector_size(bytes), may_alias, aligned(1)))
typedef double gb_f64s GB_VECTOR_OF(GB_VECTOR_BYTES);
typedef int64_t gb_i64s GB_VECTOR_OF(GB_VECTOR_BYTES);
typedef uint64_t gb_u64s GB_VECTOR_OF(GB_VECTOR_BYTES);
typedef float gb_f32s GB_VECTOR_OF(GB_VECTOR_BYTES);
typedef int32_t gb_i32s GB_VECTOR_OF(GB_VECTOR_BYTES);
typedef uint16_t gb_u16s GB_VECTOR_OF(GB_VECTOR_BYTES);
typedef int32_t gb_half_i32s GB_VECTOR_OF(GB_VECTOR_BYTES / 2);
typedef uint16_t gb_half_u16s GB_VECTOR_OF(GB_VECTOR_BYTES / 2);

static inline gb_f64s gb_f64s_splat(double value) {
    return value - (gb_f64s){0};
}

/* `value` where the comparison that gave `mask` holds, else 0. */
static inline gb_f64s gb_f64s_where(gb_i64s mask, gb_f64s value) {
    return (gb_f64s)(mask & (gb_i64s)value);
}

/* The lanes in which a comparison holds. */
#if GB_VECTOR_BYTES == 64
typedef __mmask8 gb_mask;
#else
typedef gb_i64s gb_mask;
#endif

static inline gb_mask gb_f64s_less(gb_f64s a, gb_f64s b) {
#if GB_VECTOR_BYTES == 64
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#else
    return a < b;
#endif
}

static inline gb_f64s gb_f64s_add_where(gb_mask mask, gb_f64s sum, gb_f64s term) {
#if GB_VECTOR_BYTES == 64
    return _mm512_mask_add_pd(sum, mask, sum, term);
#else
    return sum + gb_f64s_where(mask, term);
#endif
}

static inline gb_f64s gb_f64s_min(gb_f64s a, gb_f64s b) {
#ifdef GB_INTRINSIC
    return GB_INTRINSIC(min_pd)(a, b);
#else
    const gb_i64s less = a < b;
    return (gb_f64s)((less & (gb_i64s)a) | (~less & (gb_i64s)b));
#endif
}

/* The number of lanes in which the comparison that gave `mask` holds. */
static inline int gb_i32s_count(gb_i32s mask) {
#if GB_VECTOR_BYTES == 64
    return __builtin_popcount(_mm512_movepi32_mask((__m512i)mask));
#elif GB_VECTOR_BYTES == 32
    return __builtin_popcount((unsigned)_mm256_movemask_ps((__m256)mask));
#else
    return -((mask[0] + mask[1]) + (mask[2] + mask[3]));
#endif
}

static inline gb_u16s gb_u16s_where_equal(gb_u16s a, gb_u16s b, gb_u16s then, gb_u16s otherwise) {
#if GB_VECTOR_BYTES == 64
    return (gb_u16s)_mm512_mask_mov_epi16((gb_raw_integers)otherwise,
                                          _mm512_cmpeq_epi16_mask((gb_raw_integers)a, (gb_raw_integers)b),
                                          (gb_raw_integers)then);
#else
    return ((gb_u16s)(a == b) & then) | (~(gb_u16s)(a == b) & otherwise);
#endif
}

/* To the nearest, ties to even. */
static inline gb_i32s gb_f32s_round(gb_f32s values) {
#ifdef GB_INTRINSIC
    return (gb_i32s)GB_INTRINSIC(cvtps_epi32)(values);
#else
    /* Adding 2^23 of the same sign leaves no fraction; larger values have none. */
    const gb_i32s bits = (gb_i32s)values;
    const gb_i32s small = (bits & INT32_MAX) < 0x4b000000;
    const gb_f32s large = (gb_f32s)(((bits & INT32_MIN) | 0x4b000000) & small);
    return __builtin_convertvector((values + large) - large, gb_i32s);
#endif
}

/* GB_LANES_32 values from memory. */
static inline gb_f32s gb_f32s_from_u16(const uint16_t *values) {
#if GB_VECTOR_BYTES == 64
    const gb_i32s wide = (gb_i32s)_mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)values));
#elif GB_VECTOR_BYTES == 32
    const gb_i32s wide = (gb_i32s)_mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)values));
#else
    const gb_i32s wide = __builtin_convertvector(*(const gb_half_u16s *)values, gb_i32s);
#endif
    return __builtin_convertvector(wide, gb_f32s);
}

#endif

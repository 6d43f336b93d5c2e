/* The vector path, chosen at run time. Each *_simd.c file is compiled once per path, and all paths
 * round alike, so the choice changes the speed and never a result. */
#ifndef GB_BASE_VECTOR_H
#define GB_BASE_VECTOR_H

#include "base/error.h"

typedef enum { GB_VECTOR_PORTABLE, GB_VECTOR_AVX2, GB_VECTOR_AVX512 } gb_vector_path;

/* "auto" or NULL for the widest that the processor has, which is also what holds without this call. */
gb_status gb_vector_choose(const char *name, gb_error *error);
gb_vector_path gb_vector_chosen(void);
const char *gb_vector_name(void);

/* Declare a function of a *_simd.c file with the first, and call it through the second. */
#define GB_VECTOR_DECLARE(result, name, parameters)                                                          \
    result name##_portable parameters;                                                                       \
    result name##_avx2 parameters;                                                                           \
    result name##_avx512 parameters
#ifdef __x86_64__
#define GB_VECTOR(name, ...)                                                                                 \
    (gb_vector_chosen() == GB_VECTOR_AVX512 ? name##_avx512                                                  \
     : gb_vector_chosen() == GB_VECTOR_AVX2 ? name##_avx2                                                    \
                                            : name##_portable)(__VA_ARGS__)
#else
#define GB_VECTOR(name, ...) name##_portable(__VA_ARGS__)
#endif

#endif

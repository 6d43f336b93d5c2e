/* What every unit test includes: cmocka, and assertions for doubles and statuses. */
#ifndef GB_TESTS_UNIT_H
#define GB_TESTS_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/arena.h"

/* Fails on NaN too. */
#define assert_near(actual, expected, tolerance)                                                             \
    do {                                                                                                     \
        const double actual_ = (actual);                                                                     \
        const double expected_ = (expected);                                                                 \
        if (!(fabs(actual_ - expected_) <= (tolerance)))                                                     \
            fail_msg("%s is %.15g, not %.15g within %g", #actual, actual_, expected_, (double)(tolerance));  \
    } while (0)

static inline void *checked_array(gb_arena *from, size_t count, size_t item_bytes) {
    void *items = gb_arena_alloc(from, count, item_bytes);
    assert_non_null(items);
    return items;
}

/* Zeros from a `gb_arena arena` in scope. */
#define array_of(count, item_bytes) checked_array(&arena, count, item_bytes)

/* These two read a `gb_error error` in scope. */
#define assert_ok(call)                                                                                      \
    do {                                                                                                     \
        if ((call) != GB_OK)                                                                                 \
            fail_msg("%s: %s", #call, error.message);                                                        \
    } while (0)

#define assert_refused(call, words)                                                                          \
    do {                                                                                                     \
        assert_int_equal((call), GB_BAD_INPUT);                                                              \
        if (!strstr(error.message, (words)))                                                                 \
            fail_msg("'%s' is not in: %s", (words), error.message);                                          \
    } while (0)

#endif

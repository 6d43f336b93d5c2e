/* One signal's failed steps, in the order in which a running sum takes them. The kernels add the steps' rows
 * of a tile in groups of four, and store the sum after each group. */
#ifndef GB_SETTLE_PAIRS_STEP_LIST_H
#define GB_SETTLE_PAIRS_STEP_LIST_H

#include <string.h>

#include "base/vector.h"
#include "settle/pairs/activation.h"

enum { GB_STEP_GROUP = 4, GB_ROW_WORDS = GB_TILE * sizeof(uint16_t) / sizeof(uint64_t) };

typedef struct {
    uint32_t sum;                 /* the index at which the running sum is stored after this group */
    uint32_t rows[GB_STEP_GROUP]; /* step x GB_ROW_WORDS; a short group is filled with the row of zeros */
} gb_step_group;

typedef struct {
    const gb_step_group *groups, *end;
} gb_step_list;

/* The addresses of a group's rows, in any order. */
typedef struct {
    const void *a, *b, *c, *d;
} gb_group_rows;

/* The number of loads limits the kernels' speed, so each load here fetches two offsets. */
GB_ALWAYS_INLINE gb_group_rows gb_group_rows_in(const void *tile, const gb_step_group *group) {
    const uint64_t *words = tile;
    uint64_t first;
    uint64_t second;
    memcpy(&first, group->rows, sizeof first);
    memcpy(&second, group->rows + 2, sizeof second);
    __asm__("" : "+r"(first), "+r"(second)); /* or the compiler splits the loads again */
    return (gb_group_rows){words + (uint32_t)first, words + (first >> 32), words + (uint32_t)second,
                           words + (second >> 32)};
}

#endif

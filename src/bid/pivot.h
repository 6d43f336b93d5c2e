/* The choice of pivots for the solvers' quickselect. */
#ifndef GB_BID_PIVOT_H
#define GB_BID_PIVOT_H

#include <stddef.h>
#include <stdint.h>

/* Where quickselect takes its next pivot: scattered, so that no order of the items is slow. */
static inline size_t gb_pivot_place(uint64_t *scatter, size_t count) {
    *scatter = *scatter * 6364136223846793005U + 1;
    return (*scatter >> 33) % count;
}

#endif

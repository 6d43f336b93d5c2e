/* An arena owns many allocations and frees them together, so error paths need no clean-up. */
#ifndef GB_BASE_ARENA_H
#define GB_BASE_ARENA_H

#include <stddef.h>

#include "base/error.h"

/* Starts as `gb_arena arena = {0}`. */
typedef struct {
    struct gb_allocation *newest;
} gb_arena;

/* Zeroed and aligned to a cache line; NULL only when memory runs out. A count of 0 is allowed. */
void *gb_arena_alloc(gb_arena *arena, size_t count, size_t item_bytes);

/* Moves `memory` (from this arena, or NULL) to a block of the new size; what is added is zero. */
void *gb_arena_resize(gb_arena *arena, void *memory, size_t count, size_t item_bytes);

/* For an allocation that will be used throughout: maps its pages in one call, not in a fault for each. */
void gb_arena_prefault(void *memory);

/* The same for any memory that will only be read. Pages that were never written stay shared. */
void gb_prefault_for_reading(void *memory, size_t bytes);

/* Leaves the arena empty and usable. */
void gb_arena_free(gb_arena *arena);

/* Declares an arena that is freed when its block is left, on whichever path. */
#define GB_SCRATCH(name) __attribute__((cleanup(gb_arena_free))) gb_arena name = {0}

#define GB_OUT_OF_MEMORY(error) GB_FAIL(error, "out of memory: make the study smaller or ask for more memory")

/* Points `pointer` at `count` zeroed items, or returns from the calling function with a failure. */
#define GB_NEW(arena, pointer, count, error)                                                                 \
    do {                                                                                                     \
        if (!((pointer) = gb_arena_alloc((arena), (count), sizeof *(pointer))))                              \
            return GB_OUT_OF_MEMORY(error);                                                                  \
    } while (0)

/* Makes room for `needed` items in a growing array, or returns from the calling function. */
#define GB_RESERVE(arena, pointer, capacity, needed, error)                                                  \
    do {                                                                                                     \
        if ((needed) > (capacity)) {                                                                         \
            const size_t wanted_ = (needed) + (needed) / 2 + 8;                                              \
            void *grown_ = gb_arena_resize((arena), (pointer), wanted_, sizeof *(pointer));                  \
            if (!grown_)                                                                                     \
                return GB_OUT_OF_MEMORY(error);                                                              \
            (pointer) = grown_;                                                                              \
            (capacity) = wanted_;                                                                            \
        }                                                                                                    \
    } while (0)

#define GB_COUNT(array) (sizeof(array) / sizeof((array)[0]))

#endif

#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ALIGNMENT = 64, LARGE_BYTES = 8 << 20 };

/* Sits just before the memory that it describes. */
struct gb_allocation {
    struct gb_allocation *older, *newer;
    void *start;
    size_t bytes;
};

#ifdef MADV_POPULATE_WRITE
static void advise(void *memory, size_t bytes, int advice) {
    const size_t into_page = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise((char *)memory - into_page, into_page + bytes, advice); /* only advice */
}
#else
#define advise(memory, bytes, advice) ((void)(memory), (void)(bytes))
#endif

/* For a block that is filled without gaps, since huge pages take far fewer faults. */
static void prefer_huge_pages(void *memory, size_t bytes) {
    if (bytes >= LARGE_BYTES)
        advise(memory, bytes, MADV_HUGEPAGE);
}

void *gb_arena_alloc(gb_arena *arena, size_t count, size_t item_bytes) {
    const size_t overhead = sizeof(struct gb_allocation) + ALIGNMENT;
    if (item_bytes && count > (PTRDIFF_MAX - overhead) / item_bytes)
        return NULL;
    /* calloc leaves large blocks untouched until they are used. */
    char *start = calloc(1, count * item_bytes + overhead);
    if (!start)
        return NULL;
    char *memory = start + overhead - (uintptr_t)(start + overhead) % ALIGNMENT;
    struct gb_allocation *allocation = (struct gb_allocation *)(void *)memory - 1;
    *allocation = (struct gb_allocation){.older = arena->newest, .start = start, .bytes = count * item_bytes};
    if (arena->newest)
        arena->newest->newer = allocation;
    arena->newest = allocation;
    return memory;
}

void *gb_arena_resize(gb_arena *arena, void *memory, size_t count, size_t item_bytes) {
    void *moved = gb_arena_alloc(arena, count, item_bytes);
    if (!moved || !memory)
        return moved;
    prefer_huge_pages(moved, count * item_bytes);
    struct gb_allocation *old = (struct gb_allocation *)memory - 1;
    memcpy(moved, memory, old->bytes < count * item_bytes ? old->bytes : count * item_bytes);
    old->newer->older = old->older;
    if (old->older)
        old->older->newer = old->newer;
    free(old->start);
    return moved;
}

void gb_arena_prefault(void *memory) {
    const size_t bytes = ((struct gb_allocation *)memory - 1)->bytes;
    prefer_huge_pages(memory, bytes);
    advise(memory, bytes, MADV_POPULATE_WRITE);
}

void gb_prefault_for_reading(void *memory, size_t bytes) {
    advise(memory, bytes, MADV_POPULATE_READ);
}

void gb_arena_free(gb_arena *arena) {
    while (arena->newest) {
        void *start = arena->newest->start;
        arena->newest = arena->newest->older;
        free(start);
    }
}

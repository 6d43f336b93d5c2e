/* Work that ranks can share: numbered items, which add to a tally of integers. */
#ifndef GB_BASE_WORK_H
#define GB_BASE_WORK_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t phase;     /* for work of several rounds */
    uint64_t next, end; /* the items before `next` are in the tally, or being done */
} gb_round;

/* The arrays that items add to. Tallies merge by adding their words, in any order. */
enum { GB_TALLY_PARTS = 10 };
typedef struct {
    size_t count;
    struct {
        int64_t *words;
        size_t count;
    } parts[GB_TALLY_PARTS];
} gb_tally_parts;

/* Writes only what is not 0, since pages that were never touched take no memory. */
static inline void gb_tally_clear(gb_tally_parts tally) {
    static const int64_t empty[64];
    for (size_t part = 0; part < tally.count; part++)
        for (size_t at = 0; at < tally.parts[part].count; at += 64) {
            const size_t left = tally.parts[part].count - at;
            const size_t bytes = (left < 64 ? left : 64) * sizeof *empty;
            if (memcmp(tally.parts[part].words + at, empty, bytes) != 0)
                memset(tally.parts[part].words + at, 0, bytes);
        }
}

#endif

/* For *_simd.c files: sixteen Philox counters side by side. */
#ifndef GB_BASE_RANDOM_LANES_H
#define GB_BASE_RANDOM_LANES_H

#include <Random123/philox.h>

#include "base/random.h"

enum { GB_RANDOM_LANES = 16 };

/* Four uniforms in (0, 1) per lane. Lane l advances the position in `random`'s stream by
 * l x `position_stride`, and its item by l x `item_stride`, which must not carry past 32 bits. */
static inline void gb_random_lanes(const gb_random *random, uint32_t position_stride, uint32_t item_stride,
                                   double uniforms[4][GB_RANDOM_LANES]) {
    uint32_t words[4][GB_RANDOM_LANES];
    const gb_random from = *random;
    for (uint32_t lane = 0; lane < GB_RANDOM_LANES; lane++) {
        const philox4x32_key_t key = {{from.key[0], from.key[1]}};
        const philox4x32_ctr_t counter = {{from.counter[0] + lane * position_stride, from.counter[1],
                                           from.counter[2] + lane * item_stride, from.counter[3]}};
        const philox4x32_ctr_t drawn = philox4x32(counter, key);
        for (int word = 0; word < 4; word++)
            words[word][lane] = drawn.v[word];
    }
    for (int word = 0; word < 4; word++)
        for (int lane = 0; lane < GB_RANDOM_LANES; lane++) /* signed, which every path converts at once */
            uniforms[word][lane] = ((double)(int32_t)words[word][lane] + (0x1p31 + 0.5)) * 0x1p-32;
}

#endif

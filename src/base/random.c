#include "base/random.h"

#include <string.h>

#include <Random123/philox.h>

#include "base/portable_math.h"

gb_random gb_random_start(uint64_t seed, gb_stream stream, gb_draw draw, uint64_t item, size_t part) {
    const uint32_t purpose = (uint32_t)stream << 24 | (uint32_t)draw << 16 | (uint32_t)part;
    return (gb_random){.key = {(uint32_t)seed, (uint32_t)(seed >> 32)},
                       .counter = {0, purpose, (uint32_t)item, (uint32_t)(item >> 32)}};
}

uint32_t gb_random_word(gb_random *random) {
    if (!random->words_left) {
        philox4x32_ctr_t counter;
        const philox4x32_key_t key = {{random->key[0], random->key[1]}};
        memcpy(counter.v, random->counter, sizeof counter.v);
        const philox4x32_ctr_t words = philox4x32(counter, key);
        memcpy(random->words, words.v, sizeof random->words);
        random->counter[0]++;
        random->words_left = 4;
    }
    return random->words[4 - random->words_left--];
}

double gb_random_uniform(gb_random *random) {
    const uint64_t high = gb_random_word(random);
    const uint64_t bits = (high << 32 | gb_random_word(random)) >> 12;
    return ((double)bits + 0.5) * 0x1p-52;
}

double gb_random_normal(gb_random *random) {
    const double first = gb_random_uniform(random);
    return gb_normal_pair(first, gb_random_uniform(random)).cosine;
}

size_t gb_random_below(gb_random *random, size_t count) {
    const size_t index = (size_t)(gb_random_uniform(random) * (double)count);
    return index < count ? index : count - 1;
}

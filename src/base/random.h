/* Random streams: Philox, keyed by what is sampled and never by rank. */
#ifndef GB_BASE_RANDOM_H
#define GB_BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Why numbers are drawn. Samples of different purposes share none. Results depend on these values. */
typedef enum {
    GB_STREAM_OUT_OF_SAMPLE = 1,
    GB_STREAM_IN_SAMPLE = 2,
    GB_STREAM_CALIBRATION = 3,
    GB_STREAM_MEAN_POWER = 4,
    GB_STREAM_FORECAST = 5,
    GB_STREAM_BACKTEST = 6,
    GB_STREAM_BOOTSTRAP = 7,
    GB_STREAM_TRAINING = 8
} gb_stream;

/* What is drawn within a stream. */
typedef enum {
    GB_DRAW_PLAIN,
    GB_DRAW_PHASES,
    GB_DRAW_MEAN_SPEED,
    GB_DRAW_FREQUENCY,
    GB_DRAW_LATENT,
    GB_DRAW_GUST_FRAME,
    GB_DRAW_HOUR_SIZES,
    GB_DRAW_SLOW_WAVES,
    GB_DRAW_OUTAGES,
    GB_DRAW_TIME_OF_DAY,
    GB_DRAW_STRATA
} gb_draw;

typedef struct {
    uint32_t key[2], counter[4], words[4];
    unsigned words_left;
} gb_random;

/* `item` numbers the signal or replicate, `part` (below 65536) the period or other piece of it. */
gb_random gb_random_start(uint64_t seed, gb_stream stream, gb_draw draw, uint64_t item, size_t part);

uint32_t gb_random_word(gb_random *random);
/* In (0, 1), both ends excluded. */
double gb_random_uniform(gb_random *random);
/* The same bits on every processor. */
double gb_random_normal(gb_random *random);
/* In [0, count). */
size_t gb_random_below(gb_random *random, size_t count);

#endif

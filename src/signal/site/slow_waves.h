/* Whatever changes over ten minutes or more, about the hour's mean: a sum of cosines of 1 to 12 half-waves in
 * the hour. Each has mean 0, and the odd ones do not end where they begin. Two parabolas of mean 0 join an
 * hour to its neighbours halfway. */
#ifndef GB_SIGNAL_SITE_SLOW_WAVES_H
#define GB_SIGNAL_SITE_SLOW_WAVES_H

#include <stddef.h>

enum {
    GB_WAVES = 12,
    GB_WAVE_SHAPES = GB_WAVES + 2, /* with the joins at the hour's start and end */
    GB_WAVE_HOUR_S = 3600,
    GB_WAVE_MINUTES = 60,
    GB_RECORD_S = 600, /* of a mast's or SCADA record, over which IEC 61400-1 takes the intensity */
    GB_HOUR_RECORDS = GB_WAVE_HOUR_S / GB_RECORD_S,
    GB_WAVE_ROWS = GB_WAVE_MINUTES + 1 + GB_HOUR_RECORDS
};

typedef struct {
    /* The shapes at each full minute, then their mean in each ten minutes. */
    double shapes[GB_WAVE_ROWS][GB_WAVE_SHAPES];
    double unit_amplitude[GB_WAVES]; /* gives a wave, joins and all, a variance of 1 */
    double between_share[GB_WAVES];  /* of that variance, what lies in the ten-minute means */
} gb_slow_waves;

void gb_slow_waves_create(gb_slow_waves *waves);

static inline double gb_wave_hz(double wave) {
    return (wave + 1) / (2 * GB_WAVE_HOUR_S);
}

/* A wave is 1 at the hour's start, and this at its end. */
static inline double gb_wave_end(size_t wave) {
    return wave % 2 ? 1 : -1;
}

/* 1 at x = 0, and 0 at x = 1, with a mean of 0 between. */
static inline double gb_join_shape(double x) {
    return (1 - x) * (1 - 3 * x);
}

#endif

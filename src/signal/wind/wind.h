/* The wind of a case as plain data: its source, its sets and the laws of its mean speed. signal/source/ turns
 * it into signals. */
#ifndef GB_SIGNAL_WIND_WIND_H
#define GB_SIGNAL_WIND_WIND_H

#include <stdbool.h>

#include "base/arena.h"
#include "base/random.h"
#include "signal/plant/curve.h"
#include "signal/plant/outages.h"
#include "signal/site/site.h"
#include "signal/timing.h"
#include "signal/wind/gust_pool.h"
#include "signal/wind/speed_law.h"

/* Names a row of the table in signal/source/sampler.c. */
typedef enum {
    GB_FROM_SPECTRUM,
    GB_FROM_SITE,
    GB_FROM_LEARNED_MODEL,
    GB_FROM_RECORDED_WIND,
    GB_FROM_RECORDED_POWER,
    GB_FROM_GIVEN_POWER,
    GB_FROM_POOL,
    GB_FROM_POOL_WITH_RECORDINGS
} gb_power_source_id;
typedef enum { GB_SPECTRUM_KAIMAL, GB_SPECTRUM_VON_KARMAN } gb_spectrum;

/* For a forecast of power: the mean speed at which a set's gusts give the power of each nominal speed. */
typedef struct {
    size_t points;               /* 0 where the steady speed gives it */
    const double *nominal_speed; /* rising */
    const double *mean_speed;
} gb_power_map;

/* One turbulence level, recording or class. */
typedef struct {
    const char *name;
    size_t signals;         /* equal in all spectral sets */
    double turbulence;      /* spectral: deviation over mean speed; NaN for others and a fitted site */
    double speed_shift;     /* added last, m/s: how a mean power is reached */
    const double *recorded; /* [signal][period][step], in m/s; given power is in MW */
    double persistence;     /* recorded in time: how many signals are worth one independent draw; else 0 */
    gb_gust_pool gusts;     /* recorded: empty where every period keeps its own gusts, in m/s */
    gb_power_map power_map;
    size_t learned_class;
    /* Of given power, and laid out like it: the share of the plant's floor that holds. NULL for all of it. */
    const double *floor_share;
} gb_wind_set;

/* Writes `steps` zero-mean deviations in m/s, the same bits on every processor. */
typedef gb_status gb_wind_generate(const void *model, size_t learned_class, gb_random *random, size_t steps,
                                   double *deviations, gb_error *error);

typedef struct {
    gb_power_source_id source;
    uint64_t seed;
    gb_stream stream;
    size_t replicates; /* of stratified sampling (strata.h); 0 for independent signals */
    size_t set_count;
    const gb_wind_set *sets;
    const gb_speed_law *mean_speed; /* [period]; NULL keeps each recorded period's own mean */
    /* With past days, signal i takes the mean speeds of day i mod `past_days`, and draws none. */
    size_t past_days;
    const double *past_speed;  /* [day][period], on the scale of those laws; NULL where there are none */
    double period_correlation; /* of the means' normal scores, a period apart; an hour if `hourly` */
    /* Where the laws stand for powers, as gb_curve_nominal_speed has it: the curve's cut-in speed. */
    double cut_in;
    bool gusts_follow_map;  /* they are sized by the power map's mean speed, not by the steady speed */
    double deviation_scale; /* 1, or less where a farm smooths turbulence */
    gb_outages outages;
    bool of_continuous;   /* its power was made from continuous sources, and has the meter's steps too */
    gb_spectrum spectrum; /* from here on, each field is read by one source alone */
    double length_scale_m;
    const gb_site *site;
    double mw_per_speed; /* recorded power: its "speeds" are the power over this power of two */
    double first_share;  /* recorded: how far into a set its signal 0 lies, from 0 to 1 */
    const void *model;   /* learned: holds no pointer, so that it can be sent to other ranks */
    size_t model_bytes;
    gb_wind_generate *generate;
    const struct gb_pool *pool;
    bool by_total; /* pool: a set's signals cover the law of each period's total evenly, and form no days */
} gb_wind;

static inline size_t gb_wind_signal_total(const gb_wind *wind) {
    size_t signals = 0;
    for (size_t set = 0; set < wind->set_count; set++)
        signals += wind->sets[set].signals;
    return signals;
}

/* Whether the signals follow each other in time, so that neighbours are alike. */
static inline bool gb_wind_in_time(const gb_wind *wind) {
    return wind->sets->persistence > 0;
}

/* The speed that a draw from a law stands for, without gusts. */
static inline double gb_wind_steady_speed(const gb_wind *wind, double drawn_speed) {
    return drawn_speed > 0 && drawn_speed < wind->cut_in ? wind->cut_in : drawn_speed;
}

/* Signals are made in blocks that lie side by side in vector lanes. */
enum { GB_BLOCK = 16 };

#endif

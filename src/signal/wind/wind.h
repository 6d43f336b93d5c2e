/* Wind signals: a mean speed plus fast deviations, from a spectrum, a recording or a learned generator. */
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

typedef enum { GB_WIND_SPECTRAL, GB_WIND_RECORDED, GB_WIND_LEARNED } gb_wind_kind;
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
    const double *recorded; /* recorded: m/s, [signal][period][step] */
    double persistence;     /* recorded in time: how many signals are worth one independent draw; else 0 */
    gb_gust_pool gusts;     /* recorded: empty where every period keeps its own gusts, in m/s */
    gb_power_map power_map;
    size_t learned_class;
} gb_wind_set;

/* Writes `steps` zero-mean deviations in m/s, the same bits on every processor. */
typedef gb_status gb_wind_generate(const void *model, size_t learned_class, gb_random *random, size_t steps,
                                   double *deviations, gb_error *error);

typedef struct {
    gb_wind_kind kind;
    uint64_t seed;
    gb_stream stream;
    size_t set_count;
    const gb_wind_set *sets;
    const gb_speed_law *mean_speed; /* [period]; NULL keeps each recorded period's own mean */
    double period_correlation;      /* of the means' normal scores, a period apart; with `site`, an hour */
    /* Where the laws stand for powers, as gb_curve_nominal_speed has it: the curve's cut-in speed. */
    double cut_in;
    bool gusts_follow_map;  /* they are sized by the power map's mean speed, not by the steady speed */
    double deviation_scale; /* 1, or less where a farm smooths turbulence */
    gb_spectrum spectrum;
    double length_scale_m;
    const gb_site *site; /* spectral: NULL for the thesis's generator, which rescales each period */
    gb_outages outages;
    double mw_per_speed; /* recorded: if above 0, the "speeds" are measured power over this power of two */
    const void *model;   /* learned: holds no pointer, so that it can be sent to other ranks */
    size_t model_bytes;
    gb_wind_generate *generate;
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

/* How many independent draws the set's first `signals` are worth; infinite if all its signals are equal. */
double gb_wind_independent_signals(const gb_wind *wind, const gb_timing *timing, size_t set, double signals);

/* The speed that a draw from a law stands for, without gusts. */
static inline double gb_wind_steady_speed(const gb_wind *wind, double drawn_speed) {
    return drawn_speed > 0 && drawn_speed < wind->cut_in ? wind->cut_in : drawn_speed;
}

/* The mean speed that a draw from a law comes to in one set, before its shift. */
static inline double gb_wind_mapped_speed(const gb_wind *wind, const gb_wind_set *set, double drawn_speed) {
    const gb_power_map *map = &set->power_map;
    return map->points ? gb_interpolate(map->nominal_speed, map->mean_speed, map->points, drawn_speed)
                       : gb_wind_steady_speed(wind, drawn_speed);
}

/* For a wind with a `site`. A set's own turbulence takes the place of the site's. */
static inline gb_climate gb_wind_climate(const gb_wind *wind, size_t set, double mean_speed) {
    gb_climate climate = gb_site_climate_at(&wind->site->climate, mean_speed);
    if (!isnan(wind->sets[set].turbulence))
        climate.intensity = wind->sets[set].turbulence;
    return climate;
}

/* Signals are made in blocks that lie side by side in vector lanes. */
enum { GB_BLOCK = 16 };

typedef struct gb_wind_sampler gb_wind_sampler;

/* Keeps the two pointers. */
gb_status gb_wind_sampler_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                 gb_wind_sampler **sampler, gb_error *error);

/* Speeds in m/s, [step][GB_BLOCK], of signals GB_BLOCK x block onward; `speed` comes from an arena.
 * Lanes past the end of a recording repeat its start. Spectral sets of one block and period share their
 * transform. */
gb_status gb_wind_sample_block(gb_wind_sampler *sampler, size_t set, size_t period, size_t block,
                               double *speed, gb_error *error);

/* The same about the caller's [GB_BLOCK] mean speeds; NULL keeps a recording's own. */
gb_status gb_wind_sample_block_about(gb_wind_sampler *sampler, size_t set, size_t period, size_t block,
                                     const double *mean_speed, double *speed, gb_error *error);

/* Turns the block of speeds that was sampled last into MW, in place. Speed alone does not tell the power:
 * there are stops in a storm, a farm's differing winds, and outages. */
void gb_wind_block_power(gb_wind_sampler *sampler, const gb_curve *curve, double *values);

/* The drawn signals one at a time: `speed` is [step]. Cheapest with `signal` in the innermost loop. */
gb_status gb_wind_sample(gb_wind_sampler *sampler, size_t set, size_t period, size_t signal, double *speed,
                         gb_error *error);

/* The power, [step], of the signal that gb_wind_sample gave last. */
void gb_wind_signal_power(gb_wind_sampler *sampler, const gb_curve *curve, size_t signal, double *power_mw);

#endif

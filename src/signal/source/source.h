/* What a source of power is: a row of functions that fill a block of signals, and of facts about those
 * signals. sampler.c has the table of rows, and does what all sources share. */
#ifndef GB_SIGNAL_SOURCE_SOURCE_H
#define GB_SIGNAL_SOURCE_SOURCE_H

#include "base/pack.h"
#include "signal/wind/strata.h"

/* One period of one set's signals, from number GB_BLOCK x block on. */
typedef struct {
    size_t set, period, block;
} gb_block_place;

/* What a source is asked to draw. */
typedef struct {
    const gb_wind *wind;
    const gb_timing *timing;
    const gb_curve *curve;
    gb_block_place at;
    double *drawn_speed; /* [period][GB_BLOCK], from the laws of the mean speed; NULL if the wind has none */
    bool redrawn;        /* `drawn_speed` has changed since the last draw */
    double *speed;       /* [step][GB_BLOCK], m/s */
    void *state;         /* the source's own */
    const struct gb_sampler_calls *sampler; /* for a source that draws from others */
} gb_power_draw;

static inline gb_strata gb_strata_of(const gb_power_draw *draw) {
    return (gb_strata){draw->wind, draw->timing, draw->at.block};
}

/* A set's expected power at each of some rising mean speeds. */
enum { GB_YIELD_POINTS = 400 };
typedef struct {
    double mean_speed[GB_YIELD_POINTS], power_mw[GB_YIELD_POINTS];
} gb_yield;

/* A function that is NULL has nothing to do, unless its comment says otherwise. */
typedef struct {
    bool recorded;      /* a set has only so many signals, and all of them are used */
    bool by_intensity;  /* the sets scale the same gusts, symmetric about the mean, by their `turbulence` */
    bool hourly;        /* the periods of an hour share one draw of the mean speed */
    bool continuous;    /* it has values between the reserve steps, for the meter (readings.h) */
    bool speed_unknown; /* only its power may be reported */
    gb_status (*create_state)(gb_arena *arena, gb_power_draw *draw, gb_error *error);
    gb_status (*fill_speed)(const gb_power_draw *draw, gb_error *error);
    /* [step][GB_BLOCK], with every turbine ready. NULL puts the speeds through the curve. */
    void (*fill_power)(const gb_power_draw *draw, double *power_mw);
    /* Multiplies [step][GB_BLOCK] values by the share of the turbines that the wind itself has not stopped.
     */
    void (*scale_by_running)(const gb_power_draw *draw, double *values);
    /* Packs, for other ranks, what the source's own fields of the wind and of its sets point to. */
    void (*pack)(gb_pack *pack, gb_wind *wind, const gb_timing *timing);
    /* The memory of its state and tables, where that is more than a few blocks. */
    double (*state_bytes)(const gb_wind *wind);
    /* Whether the wind never leaves this mean speed. NULL means that it does. */
    bool (*is_steady)(const gb_wind *wind, size_t set, double mean_speed);
    /* The yield by a formula. Where it is NULL, mean powers are found from drawn speeds. */
    void (*find_yield)(const gb_wind *wind, size_t set, gb_yield *yield);
} gb_power_source;

extern const gb_power_source gb_spectral_source, gb_site_source, gb_learned_source, gb_recorded_wind_source,
    gb_recorded_power_source, gb_given_power_source, gb_pool_source, gb_recorded_pool_source;

/* The speeds that a lane's drawn speed comes to in the set. */
typedef struct {
    double steady; /* decides what kind of gusts it has */
    double gusty;  /* and this one their size */
    double centre;
} gb_lane_speeds;

static inline gb_lane_speeds gb_lane_speeds_of(const gb_power_draw *draw, size_t period, size_t lane) {
    const gb_wind_set *set = &draw->wind->sets[draw->at.set];
    const double drawn_speed = draw->drawn_speed[period * GB_BLOCK + lane];
    const gb_power_map *map = &set->power_map;
    const double steady = gb_wind_steady_speed(draw->wind, drawn_speed);
    const double mean =
        map->points ? gb_interpolate(map->nominal_speed, map->mean_speed, map->points, drawn_speed) : steady;
    return (gb_lane_speeds){steady, draw->wind->gusts_follow_map ? mean : steady, mean + set->speed_shift};
}

#endif

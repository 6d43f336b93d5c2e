/* Wind signals as samples to bid on. */
#ifndef GB_BID_DRAW_H
#define GB_BID_DRAW_H

#include "bid/problem.h"
#include "signal/source/sampler.h"

typedef struct {
    const gb_wind *wind;
    const gb_timing *timing;
    const gb_curve *curve;
    size_t set;
    double floor_mw; /* of all turbines; the stopped ones' part is added to the powers */
} gb_draw_source;

/* Draws a source's signals block by block. */
typedef struct {
    gb_draw_source source;
    gb_power_sampler *sampler;
    double *drawn_mw, *lifted_mw, *room_for_freed_mw;
    /* Of the last draw, as gb_bid_sample has them: [step][GB_BLOCK], and [interval][GB_BLOCK] or NULL. */
    const double *power_mw, *freed_mw;
} gb_block_drawer;

gb_status gb_block_drawer_start(gb_arena *arena, const gb_draw_source *source, gb_block_drawer *drawer,
                                gb_error *error);
/* `mean_speed` is [GB_BLOCK]; NULL leaves the means to the wind. */
gb_status gb_block_drawer_draw(gb_block_drawer *drawer, size_t period, size_t block, const double *mean_speed,
                               gb_error *error);

/* About `signals` paths whose mean speeds cover the period's law evenly, which removes most of the sampling
 * error. A recording is used whole, as many times over as it takes. */
gb_status gb_draw_stratified(gb_arena *arena, const gb_draw_source *source, size_t period, size_t signals,
                             gb_bid_sample *sample, gb_error *error);

/* How many paths gb_draw_stratified gives. */
size_t gb_draw_stratified_paths(const gb_draw_source *source, size_t period, size_t signals);

#endif

/* Draws blocks of power signals from a wind's source. Settlement and the bidder both take theirs here. */
#ifndef GB_SIGNAL_SOURCE_SAMPLER_H
#define GB_SIGNAL_SOURCE_SAMPLER_H

#include "signal/source/source.h"

const gb_power_source *gb_wind_source(const gb_wind *wind);

/* How many independent draws the set's first `signals` are worth; infinite if all its signals are equal. */
double gb_wind_independent_signals(const gb_wind *wind, const gb_timing *timing, size_t set, double signals);

/* The steps at which the wind's energy is metered. A sampler with this timing gives all of them, and one with
 * the market's timing only its readings. */
gb_timing gb_wind_meter_timing(const gb_wind *wind, const gb_timing *timing);

typedef struct gb_power_sampler gb_power_sampler;

/* Keeps the pointers. `curve` may be NULL if no power will be asked for. */
gb_status gb_power_sampler_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                  const gb_curve *curve, gb_power_sampler **sampler, gb_error *error);

/* Fills `power_mw`, [step][GB_BLOCK], which comes from an arena, or is NULL if only speeds are wanted.
 * `mean_speed`, [GB_BLOCK], takes the place of draws from the period's law, unless it is NULL. Lanes past the
 * end of a recording repeat its start. It is fastest to go through sets, then periods, then blocks. */
gb_status gb_power_sampler_draw(gb_power_sampler *sampler, gb_block_place at, const double *mean_speed,
                                double *power_mw, gb_error *error);

/* A stopped turbine has no floor. So that one floor serves all signals, the part of `floor_mw` that stopped
 * turbines free is added to the last draw's power. That gives `lifted_mw`, [step][GB_BLOCK] from an arena,
 * whose room above the floor is the true one. `freed_mw`, [interval][GB_BLOCK], is the mean that was added,
 * which is no energy. Returns false, and sets nothing, if no floor can be freed. */
bool gb_power_sampler_lift(gb_power_sampler *sampler, double floor_mw, const double *power_mw,
                           double *lifted_mw, double *freed_mw);

/* The speeds of the last draw in m/s, [step][GB_BLOCK]. */
const double *gb_power_sampler_speed(const gb_power_sampler *sampler);

/* Copies one signal, [step], out of a block. */
static inline void gb_block_copy_lane(const double *block, size_t steps, size_t lane, double *signal) {
    for (size_t step = 0; step < steps; step++)
        signal[step] = block[step * GB_BLOCK + lane];
}

#endif

/* Signals of the `site` generator. They are laid out in hours from the first period's start, so how a day is
 * cut into periods does not change them. */
#ifndef GB_SIGNAL_SITE_SITE_SAMPLER_H
#define GB_SIGNAL_SITE_SITE_SAMPLER_H

#include "signal/wind/wind.h"

typedef struct gb_site_sampler gb_site_sampler;

gb_status gb_site_sampler_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                                 gb_site_sampler **sampler, gb_error *error);

/* Turns to a block of signals. Keeps `drawn_speed`, [period][GB_BLOCK]: the draws from the periods' laws. */
void gb_site_sampler_start(gb_site_sampler *sampler, size_t block, const double *drawn_speed);

/* The mean speed that the plant's rotors feel, [step][GB_BLOCK]. */
void gb_site_sample(gb_site_sampler *sampler, size_t set, size_t period, double *speed);

/* Turns those last speeds into MW, in place. */
void gb_site_power(const gb_site_sampler *sampler, const gb_curve *curve, double *values);

#endif

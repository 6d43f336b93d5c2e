/* The `site` generator's gusts, of variance 1: frames of spectral noise, each fading into the next. So a day
 * is unbroken, no signal wraps round, and any period can be made without those before it. */
#ifndef GB_SIGNAL_SITE_SITE_GUSTS_H
#define GB_SIGNAL_SITE_SITE_GUSTS_H

#include "signal/wind/wind.h"

typedef struct gb_site_gusts gb_site_gusts;

gb_status gb_site_gusts_create(gb_arena *arena, const gb_wind *wind, const gb_timing *timing,
                               gb_site_gusts **gusts, gb_error *error);

/* Turns to a block of signals. Keeps `drawn_speed`, [period][GB_BLOCK], which shapes the spectrum. */
void gb_site_gusts_start(gb_site_gusts *gusts, size_t block, const double *drawn_speed);

/* [step][GB_BLOCK], valid until the next call. */
const double *gb_site_gusts_of(gb_site_gusts *gusts, size_t period);

#endif

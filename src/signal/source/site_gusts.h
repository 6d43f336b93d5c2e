/* The `site` generator's gusts, of variance 1: frames of spectral noise, each fading into the next. So a day
 * is unbroken, no signal wraps round, and any period can be made without those before it. */
#ifndef GB_SIGNAL_SOURCE_SITE_GUSTS_H
#define GB_SIGNAL_SOURCE_SITE_GUSTS_H

#include "signal/source/source.h"

typedef struct gb_site_gusts gb_site_gusts;

/* Keeps `draw`, whose drawn speeds shape the spectrum. */
gb_status gb_site_gusts_create(gb_arena *arena, const gb_power_draw *draw, gb_site_gusts **gusts,
                               gb_error *error);

/* Those of the draw's block and period: [step][GB_BLOCK], valid until the next call. */
const double *gb_site_gusts_draw(gb_site_gusts *gusts);

#endif

/* Where each period's mean speed falls in its law, as a normal score. */
#ifndef GB_SIGNAL_WIND_SCORES_H
#define GB_SIGNAL_WIND_SCORES_H

#include "signal/wind/wind.h"

/* A block's, [period][GB_BLOCK]. Those of a day follow a first-order
 * autoregression: a Gaussian copula of the periods' laws. If `hourly`, the periods of an hour share one. */
void gb_wind_draw_scores(const gb_wind *wind, const gb_timing *timing, bool hourly, size_t block,
                         double *scores);

#endif

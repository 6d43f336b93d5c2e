/* Centres past days' imbalance spreads on as much of their mean as is likely to come again.
 *
 * A bid is made on the mean spreads. Settled on the same days, it would be paid for the noise in that mean.
 * So the mean is parted into its level over the day and its pattern within the day, and each is scaled by the
 * factor, from 0 to 1, that best predicts each week from the other weeks. */
#ifndef GB_PLAN_OUTLOOK_SPREADS_H
#define GB_PLAN_OUTLOOK_SPREADS_H

#include "base/arena.h"

/* `spreads` is [part][day], and `centred` [day][part]. */
gb_status gb_spreads_centre(gb_arena *arena, const double *spreads, size_t parts, size_t days,
                            double **centred, gb_error *error);

#endif

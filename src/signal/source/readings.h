/* Reserve is checked by readings, and energy by a meter that integrates. Where reserve steps are too long to
 * give an interval's mean, a continuous wind is drawn at shorter steps for the meter, and the middle one of
 * each reserve step is its reading. */
#ifndef GB_SIGNAL_SOURCE_READINGS_H
#define GB_SIGNAL_SOURCE_READINGS_H

#include <math.h>
#include <string.h>

#include "signal/wind/wind.h"

enum { GB_LONGEST_METER_STEP_S = 10 };

static inline size_t gb_meter_steps_per_reading(double step_s) {
    return (size_t)ceil(step_s / GB_LONGEST_METER_STEP_S * (1 - 1e-9));
}

/* `metered` is [step][`per_reading`][GB_BLOCK], and `readings` [step][GB_BLOCK]. They may be one array. */
static inline void gb_block_take_readings(const double *metered, size_t steps, size_t per_reading,
                                          double *readings) {
    for (size_t step = 0; step < steps; step++)
        memmove(readings + step * GB_BLOCK, metered + (step * per_reading + per_reading / 2) * GB_BLOCK,
                GB_BLOCK * sizeof *readings);
}

#endif

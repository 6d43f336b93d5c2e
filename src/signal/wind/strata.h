/* Stratified sampling: the few random inputs that decide most of a signal are spread evenly over the signals.
 *
 * Signal i belongs to replicate i mod `replicates`, and takes point i / `replicates` of that replicate's
 * scrambled Sobol sequence. Each signal on its own has the same law as in plain sampling, and the replicates
 * are independent, so the error of a mean can be told from how they differ. */
#ifndef GB_SIGNAL_WIND_STRATA_H
#define GB_SIGNAL_WIND_STRATA_H

#include "signal/wind/wind.h"

/* Signals of one period have the first term of each of these, and all terms of the last, in one sequence.
 * Longer signals have a sequence for each. Results depend on these values. */
typedef enum {
    GB_STRATA_MEAN_SPEED,
    GB_STRATA_TURBULENCE,
    GB_STRATA_SLOW_SIZE,
    GB_STRATA_FAULTS,
    GB_STRATA_EVENTS,
    GB_STRATA_SLOWEST_WAVES
} gb_strata_input;

/* The signals of one block of a wind that has replicates. */
typedef struct {
    const gb_wind *wind;
    const gb_timing *timing;
    size_t block;
} gb_strata;

/* How many replicates give an interval, for signals that take `days` past days in turn, or none. No
 * replicate meets more than one day, so the signals of each day are spread evenly. */
static inline size_t gb_strata_replicates(size_t days) {
    return days ? days * ((GB_BLOCK + days - 1) / days) : GB_BLOCK;
}

/* Call before any of the others. */
gb_status gb_strata_prepare(gb_error *error);

/* Each fills [count][GB_BLOCK]: with independent uniforms, with independent standard normals, and with a
 * first-order autoregression of standard normals. `part` numbers the period or hour, and 0 matters most. */
void gb_strata_levels(gb_strata strata, gb_strata_input input, size_t part, size_t count, double *levels);
void gb_strata_scores(gb_strata strata, gb_strata_input input, size_t part, size_t count, double *scores);
void gb_strata_process(gb_strata strata, gb_strata_input input, double correlation, size_t count,
                       double *scores);

#endif

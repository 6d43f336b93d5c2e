/* Where each step of a block's power lies among rising thresholds. */
#ifndef GB_SETTLE_SIGNALS_HELD_SIMD_H
#define GB_SETTLE_SIGNALS_HELD_SIMD_H

#include "settle/signals/shortfall_simd.h"

/* Sets `thresholds_held`, [step][GB_BLOCK], to how many of them the power reaches, and `failed_steps`,
 * [threshold]. Adds the failing signals to `step_failures`, [threshold][step]. */
GB_VECTOR_DECLARE(void, gb_thresholds_count_held,
                  (const double *threshold_mw, size_t thresholds, const double *power_mw, size_t steps,
                   int32_t *thresholds_held, gb_lanes *failed_steps, int64_t *step_failures));

#endif

/* For each wind signal, threshold and realisation: theta summed over the steps that fail.
 *
 * Nested failures need one running sum over the steps, in the order in which a rising threshold fails them.
 * That is at most T + B additions for a pair, not T x B. Where most steps fail, a second sum starts from all
 * of them and takes away those that hold. */
#ifndef GB_SETTLE_PAIRS_FAILURES_H
#define GB_SETTLE_PAIRS_FAILURES_H

#include "settle/pairs/covariance.h"
#include "settle/signals/shortfall_simd.h"

typedef struct gb_failures gb_failures;

/* `*lanes_at_once` is a whole block, unless the sums would then take too much memory. */
gb_status gb_failures_create(gb_arena *arena, const gb_layout *layout, const gb_activation *table,
                             gb_failures **failures, size_t *lanes_at_once, gb_error *error);

/* Orders the steps of some lanes for the two calls below. `failed_steps` is [threshold of the pass] and
 * `thresholds_held` [supply of the pass][step][GB_BLOCK]. */
void gb_failures_list(gb_failures *failures, const gb_pass *pass, gb_lanes *failed_steps,
                      const int32_t *thresholds_held, size_t first_lane, size_t end_lane);
void gb_failures_sum(gb_failures *failures, const gb_activation *table, gb_window window);
void gb_failures_weigh(gb_failures *failures, const gb_covariance *covariance);

/* These two fill in an array, [lane], for a threshold of the pass and some of those lanes. */
void gb_failures_moments(const gb_failures *failures, size_t threshold, size_t first_lane, size_t end_lane,
                         gb_loss_moments *moments);
/* The sums in quanta, from a realisation of the window on. */
void gb_failures_of(const gb_failures *failures, size_t threshold, size_t first_lane, size_t end_lane,
                    size_t first_realisation, const uint16_t **sums);
/* Those of a signal that never fails. gb_failures_of gives this very pointer for one. */
const uint16_t *gb_failures_none(const gb_failures *failures);

#endif

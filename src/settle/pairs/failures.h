/* L(w, f) for every threshold: theta of realisation f, summed over the steps at which signal w fails.
 *
 * A step that fails one threshold fails all higher ones. So the steps are sorted by the first threshold that
 * they fail, and one running sum over them passes through every threshold's L. With T steps and B thresholds,
 * that is at most T + B additions for a pair, not T x B. */
#ifndef GB_SETTLE_PAIRS_FAILURES_H
#define GB_SETTLE_PAIRS_FAILURES_H

#include "settle/pairs/covariance.h"

typedef struct gb_failures gb_failures;

/* `*lanes_at_once` is a whole block, unless the sums would then take too much memory. */
gb_status gb_failures_create(gb_arena *arena, const gb_layout *layout, const gb_activation *table,
                             gb_failures **failures, size_t *lanes_at_once, gb_error *error);

/* Sorts the failed steps of some signals. */
void gb_failures_sort(gb_failures *failures, const gb_pass *pass, const gb_shortfalls *shortfalls,
                      size_t first_lane, size_t end_lane);

/* Then finds L in a window of realisations, and its moments over all of them unless `covariance` is NULL. */
void gb_failures_sum(gb_failures *failures, const gb_activation *table, gb_window window,
                     const gb_covariance *covariance);

/* These two read the result for one threshold of the pass. The first sets `rows->lost`. */
void gb_failures_sums(const gb_failures *failures, size_t threshold, size_t first_realisation,
                      gb_pair_rows *rows);
gb_loss_moments gb_failures_moments(const gb_failures *failures, size_t threshold, size_t lane);

/* L of a signal that never fails. */
const uint16_t *gb_failures_none(const gb_failures *failures);

#endif

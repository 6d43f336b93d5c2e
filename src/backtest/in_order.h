/* Replays the seasons whose days rest on the days before, through a battery's charge or a recalibrated level.
 *
 * The ranks go through the days together, in waves. A wave has two days in a row from each of some seasons,
 * since the second is bid before the first is delivered. A window is as many waves as it takes to give every
 * rank a day to lead. Each rank first plans its day and fills it in, which rests on no other day. Then the
 * waves are bid and settled in order, and the leaders of the other waves help to solve each one's bids.
 *
 * Rank 0 keeps the results, and tells the others what they need of them. */
#ifndef GB_BACKTEST_IN_ORDER_H
#define GB_BACKTEST_IN_ORDER_H

#include "backtest/plan.h"
#include "base/work.h"

typedef struct {
    const gb_backtest_case *study_case;
    gb_deliveries
        deliveries; /* of all its strategies; those that do not recalibrate have made their offers */
} gb_ordered_season;

typedef struct gb_in_order gb_in_order;

/* If it is `alone`, this rank does all the work and talks to no other. */
gb_status gb_in_order_create(gb_arena *arena, const gb_ordered_season *seasons, size_t count, bool alone,
                             gb_in_order **replay, gb_error *error);

/* How far each season has come. All ranks must have rank 0's before a wave, and a checkpoint needs no more.
 */
gb_named_arrays gb_in_order_progress(gb_in_order *replay);

/* Every rank calls this while days are left. Adds the wave's days to `days_done`. */
gb_status gb_in_order_do_wave(gb_in_order *replay, uint64_t *days_done, gb_error *error);

/* Frees what was prepared for later waves. */
void gb_in_order_close(gb_in_order *replay);

#endif

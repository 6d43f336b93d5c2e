/* A count over one period's calibration signals, as work that ranks can share: an item draws one block of
 * signals, adds it to a tally and forgets it. */
#ifndef GB_BID_CALIBRATION_H
#define GB_BID_CALIBRATION_H

#include "bid/caps.h"
#include "bid/draw.h"

/* With `caps.risk_limits` it finds the caps. Without, it finds the risks of some reserve bids. */
typedef struct {
    gb_draw_source source;
    size_t period;
    gb_cap_task caps;
    size_t bid_count;
    const double *reserve_mw; /* [bid] */
} gb_calibration_task;

typedef struct {
    gb_calibration_task task;
    gb_round round; /* one pass; the count is done when this is, and has been concluded */
    gb_block_drawer drawer;
    gb_cap_search *search; /* for caps */
    int64_t *failed_steps; /* [bid], for risks */
} gb_calibration;

gb_status gb_calibration_start(gb_arena *arena, const gb_calibration_task *task, gb_calibration *count,
                               gb_error *error);

/* What a round starts from, and what its items add to. */
gb_named_arrays gb_calibration_state(const gb_calibration *count);
gb_named_arrays gb_calibration_tally(const gb_calibration *count);

gb_status gb_calibration_add(gb_calibration *count, size_t block, gb_error *error);
/* Once a round's items are in the tally. It may set up another round. */
void gb_calibration_conclude(gb_calibration *count);

/* The share of all steps that a bid fails, once the count is done. */
double gb_calibration_risk(const gb_calibration *count, size_t bid);

#endif

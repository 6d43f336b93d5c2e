/* Takes each strategy through the days, and clears its offers at the day-ahead prices that came. */
#ifndef GB_BACKTEST_REPLAY_H
#define GB_BACKTEST_REPLAY_H

#include "backtest/plan.h"
#include "run/frame.h"

typedef struct {
    double energy_mw, reserve_mw, expected_imbalance_cost;
} gb_sale;

/* One strategy in one case, at one beta or risk limit. Its arrays run over the judged periods. */
typedef struct {
    size_t case_index;
    const gb_strategy *strategy;
    double beta;       /* NaN, and no `offers`, unless the strategy offers curves */
    double risk_limit; /* NaN unless it follows one */
    gb_offer *offers;
    gb_sale *sales;          /* outside a season, still to be settled */
    gb_delivery *deliveries; /* in a season */
} gb_replay;

/* Refuses, without the work of a replay, a strategy that would have too little history to learn from. */
gb_status gb_replay_check(const gb_backtest_plan *plan, gb_error *error);

/* Every rank calls this; the replays are whole on rank 0 alone. They are in the order of the study. */
gb_status gb_replay_all(const gb_backtest_plan *plan, gb_frame *frame, gb_replay **replays, size_t *count,
                        gb_error *error);

/* Replays a recalibrated season's one strategy on this rank, without a checkpoint. */
gb_status gb_replay_alone(gb_arena *arena, const gb_backtest_case *study_case, const gb_progress *progress,
                          gb_deliveries *results, gb_error *error);

#endif

/* The steps in which the strategy `optimised` bids for a day. Only the first can be taken before a
 * recalibrated day's levels are known, and ranks can share the third. */
#ifndef GB_BACKTEST_STRATEGIES_OPTIMISED_H
#define GB_BACKTEST_STRATEGIES_OPTIMISED_H

#include "backtest/season/season.h"
#include "plan/bidding/bidding.h"

typedef struct gb_day_bids gb_day_bids;

gb_status gb_day_bids_plan(gb_arena *arena, const gb_season *season, int64_t date, gb_day_bids **day,
                           gb_error *error);

/* `levels` is [limit], to bid at in place of the limits. */
gb_status gb_day_bids_steer(gb_day_bids *day, const double *levels, gb_error *error);

/* Solves every `shares`th block of periods into `solutions`, which become the day's. A block that fails is
 * left unsolved. */
void gb_day_bids_solve_share(gb_day_bids *day, size_t share, size_t shares, gb_solutions solutions);

/* Solves what is left. A `log` takes the day's warnings. */
gb_status gb_day_bids_finish(gb_day_bids *day, gb_input_log *log, gb_error *error);

/* Of finished bids. `sold` has a variant for each limit. */
void gb_day_bids_sell(const gb_day_bids *day, gb_deliveries sold);

#endif

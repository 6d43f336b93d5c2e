/* Settles a day's bids against what happened, with the main job's settlement. All strategies are settled at
 * once, so the day is filled in only once. */
#ifndef GB_BACKTEST_SEASON_SETTLE_H
#define GB_BACKTEST_SEASON_SETTLE_H

#include "backtest/season/season.h"

typedef struct gb_delivered_day gb_delivered_day;

/* Plans the day as it came, which needs no bids. If it is opened `ahead` of them, it is also filled in now.
 */
gb_status gb_delivered_day_open(gb_arena *arena, const gb_season *season, int64_t date, bool ahead,
                                gb_delivered_day **day, gb_error *error);

/* Settles `sold`, and the energy-only twins of the variants of `optimised`. `carried` says that the delivery
 * before each variant's first is that of an earlier day. */
gb_status gb_delivered_day_settle(gb_delivered_day *day, gb_deliveries sold, bool carried, gb_error *error);

#endif

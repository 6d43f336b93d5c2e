/* A replayed day's outlook, as `gustbid run --day` would give it from more signals. */
#ifndef GB_BACKTEST_SEASON_OUTLOOK_H
#define GB_BACKTEST_SEASON_OUTLOOK_H

#include "backtest/season/season.h"

/* `outlooks` is [limit], of the day's revenue from the planner's bids. */
gb_status gb_season_outlook(const gb_season *season, const gb_planner *day, gb_revenue_outlook *outlooks,
                            gb_error *error);

#endif

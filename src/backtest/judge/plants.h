/* The table of a pool and its plants, from their replays of `optimised`. */
#ifndef GB_BACKTEST_JUDGE_PLANTS_H
#define GB_BACKTEST_JUDGE_PLANTS_H

#include "backtest/record.h"
#include "backtest/replay.h"

/* Those of the plants alone come after the first `shown` of the `count` replays. */
gb_status gb_backtest_add_plants(gb_arena *arena, const gb_backtest_plan *plan, const gb_replay *replays,
                                 size_t shown, size_t count, gb_plant_table *table, gb_error *error);

#endif

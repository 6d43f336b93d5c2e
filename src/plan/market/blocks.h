/* The blocks of periods that share one reserve bid. */
#ifndef GB_PLAN_MARKET_BLOCKS_H
#define GB_PLAN_MARKET_BLOCKS_H

#include "plan/planner.h"

/* Sets `market->block` and `market->rules.block_periods`. */
gb_status gb_plan_number_blocks(const gb_planner *planner, const gb_calendar *calendar, gb_market *market,
                                gb_error *error);

#endif

/* What the delivery day may bring: each whole past day is one scenario of its prices. */
#ifndef GB_PLAN_OUTLOOK_OUTLOOK_H
#define GB_PLAN_OUTLOOK_OUTLOOK_H

#include "plan/planner.h"

/* The market's prices, [period], with a draw for each past day. There are none without a history. */
gb_status gb_plan_drawn_prices(const gb_planner *planner, const gb_prices **prices, gb_error *error);

#endif

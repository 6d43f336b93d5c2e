/* What the delivery day may bring. Each whole past day is one scenario, which gives all that is not known at
 * the gate, so that wind, prices and spreads go together as they did. docs/methods/outlook.md has the method.
 */
#ifndef GB_PLAN_OUTLOOK_OUTLOOK_H
#define GB_PLAN_OUTLOOK_OUTLOOK_H

#include "plan/planner.h"

typedef struct {
    const gb_prices
        *prices;        /* [period]: the market's, with a draw for each past day. None without a history */
    bool by_whole_days; /* the days give the energy price or the wind, and so most of the revenue's spread */
} gb_outlook;

gb_status gb_plan_outlook(const gb_planner *planner, const gb_outlook **outlook, gb_error *error);

/* The signals to settle. In a season they follow the past days' powers, with the gusts of the plant's model.
 */
gb_status gb_plan_outlook_wind(const gb_planner *planner, gb_wind *wind, gb_error *error);

/* Gives the generated sets at least this many signals, and as many for one past day as for another. */
gb_status gb_outlook_set_signals(gb_arena *arena, size_t signals, gb_wind *wind, gb_error *error);

#endif

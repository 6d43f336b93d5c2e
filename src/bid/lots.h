/* Bids that come in steps. Three steps of 0.1 MW are 0.3 MW as a user types it, not the
 * 0.30000000000000004 of a product, which a power of 0.3 MW would fail. */
#ifndef GB_BID_LOTS_H
#define GB_BID_LOTS_H

#include "market/rules.h"

/* Powers that differ by this share of the rated power differ by rounding alone. */
#define GB_LOTS_SLACK_SHARE 1e-9

/* The step is `units / per_mw`; `units` is 0 where any bid is allowed. */
typedef struct {
    double units, per_mw;
} gb_lots;

/* A step under a billionth of the rated power is none. */
gb_lots gb_lots_of(double step_mw, double rated_mw);

/* The nearest allowed bids at or below, and at or above, a power. */
double gb_lots_floor_mw(gb_lots lots, double mw);
double gb_lots_ceil_mw(gb_lots lots, double mw);

/* The nearest energy bid on the exchange's lot that fits beside the reserve within the rated power. Of two
 * that are equally near it is the lower. */
double gb_lots_round_energy_mw(const gb_rules *rules, double rated_mw, double energy_mw, double reserve_mw);

/* These two need a step. The first gives how many whole steps fit. */
double gb_lots_count(gb_lots lots, double mw);
double gb_lots_mw(gb_lots lots, double count);

#endif

/* What the days before the gate say of the prices that are not known there. */
#ifndef GB_PLAN_MARKET_PAST_PRICES_H
#define GB_PLAN_MARKET_PAST_PRICES_H

#include "plan/day/past_days.h"

enum { GB_IMBALANCE_SIDES = 2 }; /* surplus, then deficit */

/* An imbalance price's key, or that of its spread. */
typedef struct {
    gb_study key;
    bool is_spread, is_file;
} gb_imbalance_key;

gb_imbalance_key gb_imbalance_key_of(const gb_study *study, const char *path);
/* That of the market's surplus or deficit. */
gb_imbalance_key gb_imbalance_side_key(const gb_study *study, size_t side);

/* Turns the spreads of one rule of pricing into those of the other: into a `single` price, or into two. */
void gb_derive_spreads(bool single, size_t count, double *surplus, double *deficit);

/* Whether surplus and deficit are settled at one price. */
bool gb_plan_is_single_pricing(const gb_study *study);

/* [period]: a price's mean at that time on the clock. */
gb_status gb_plan_past_mean(const gb_planner *planner, const char *path, const double **means,
                            gb_error *error);

/* [period]: the energy price, by the least squares of regression.h. */
gb_status gb_plan_past_regression(const gb_planner *planner, const double **prices, gb_error *error);

/* The market's imbalance prices. A side that is a number or a list in the study has neither array. */
typedef struct {
    size_t days;
    const int64_t *dates;                      /* [day] */
    const double *spreads[GB_IMBALANCE_SIDES]; /* [period][interval][day], over the energy price */
    /* [period][interval], in place of the spreads of a price that stood still while that of energy moved. */
    const double *steady[GB_IMBALANCE_SIDES];
} gb_past_imbalance;

gb_status gb_plan_past_imbalance(const gb_planner *planner, const gb_past_imbalance **past, gb_error *error);

/* The same for the days on which the series that `days` already lists are whole too. It fills in `days`,
 * which has none if there is no series at all. */
gb_status gb_plan_past_imbalance_beside(const gb_planner *planner, gb_past_days *days,
                                        gb_past_imbalance *past, gb_error *error);

#endif

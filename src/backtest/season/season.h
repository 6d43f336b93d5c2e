/* A season: a replay with the strategy `optimised`. Every strategy of a season is settled step by step, by
 * the main job's settlement. */
#ifndef GB_BACKTEST_SEASON_SEASON_H
#define GB_BACKTEST_SEASON_SEASON_H

#include "backtest/delivery.h"
#include "backtest/history.h"
#include "plan/day/lack.h"
#include "plan/frequency.h"

typedef struct {
    gb_planner planner; /* of the case */
    const gb_history *history;
    bool *filled; /* [plant]: its production is coarse, and its model fills that in */
    size_t limit_count;
    const double *risk_limits; /* NaN for fixed bids */
    size_t first_variant;      /* of `optimised`, among those of all strategies */
    bool recalibrate, limit_periods, scores_outlook;
    gb_battery battery;
    size_t fill_blocks;  /* of signals that fill in coarse production; 0 if no plant is filled in */
    size_t realisations; /* of a synthetic frequency */
    const gb_frequency_record *frequency; /* NULL without a file */
    double day_bytes;                     /* that a rank takes for one day; set by gb_season_prepare */
} gb_season;

enum { GB_SEASON_MOST_LIMITS = 101 };

/* Reads the keys, and refuses those that a replay cannot follow. */
gb_status gb_season_plan(const gb_planner *planner, const gb_history *history, gb_season *season,
                         gb_error *error);

/* Warns if production that is coarser than the reserve step will be held. */
gb_status gb_season_warn_of_holding(const gb_season *season, gb_error *error);

/* Why `optimised` cannot bid for a day. */
gb_status gb_season_lacks(const gb_season *season, size_t day, gb_day_lack *lack, gb_error *error);

/* Plans the first `judged` day of each length: this makes every refusal, and what all such days share. */
gb_status gb_season_prepare(gb_season *season, const bool *judged, gb_error *error);

/* Whether its days rest on the days before. `season` may be NULL. */
static inline bool gb_season_is_ordered(const gb_season *season) {
    return season && (season->battery.capacity_mwh > 0 || season->recalibrate);
}

/* The part of all strategies' deliveries that is of `optimised`. */
static inline gb_deliveries gb_season_optimised(const gb_season *season, gb_deliveries all) {
    return (gb_deliveries){all.first + season->first_variant * all.stride, all.periods, season->limit_count,
                           all.stride};
}

#endif

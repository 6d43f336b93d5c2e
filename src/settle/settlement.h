/* Settles blocks of power signals against every bid of some cases, into a tally. A block goes through:
 *
 *   signal/source/        its power
 *   signals/battery.h     what a battery makes of that power
 *   signals/shortfall_*   where the power falls short of each bid
 *   signals/revenue.h     what each bid earns under the market's rules
 *   pairs/pairs.h         how that revenue spreads over the frequency realisations */
#ifndef GB_SETTLE_SETTLEMENT_H
#define GB_SETTLE_SETTLEMENT_H

#include "settle/pairs/pairs.h"

typedef struct {
    gb_layout layout;
    gb_activation *activation; /* [period] */
    gb_grid *grids;            /* [bid] */
    gb_visit *visits;          /* [bid] */
    gb_tally tally;
    size_t blocks_added;
    /* The rest describes the block that is being settled. */
    size_t turn;                    /* chooses its windows of realisations */
    size_t lanes[GB_MAX_WIND_SETS]; /* the signals that each set has in it */
    gb_rows *rows;                  /* [bid] */
    gb_lanes *stored_mwh;           /* [bid]: its battery's charge at the end of the period */
    gb_lanes *stored_alone_mwh;     /* [bid]: the same where no reserve is sold */
    gb_timing meter;                /* the steps of the signals below; a reserve step may hold several */
    double *readings_mw, *no_theta; /* room for such a signal's readings, and [step] zeros */
    gb_power_sampler *sampler;
    size_t sampled_period, sampled_set; /* whose wind is in `wind_mw` */
    double *wind_mw, *plant_mw;         /* [step][GB_BLOCK], without and with a battery */
    double *lifted_mw;                  /* `wind_mw` and the floor of the stopped turbines */
    gb_lanes *freed_mw;                 /* [interval]: the mean of that floor */
    const double *supply_mw;            /* one of those two: the wind of the supply that is being settled */
    gb_shortfalls shortfalls;           /* with room for the failures of all supplies of a pass */
    gb_pairs *pairs;                    /* NULL if only means are wanted */
} gb_settlement;

gb_status gb_shortfalls_create(gb_arena *arena, const gb_timing *timing, size_t thresholds,
                               gb_shortfalls *shortfalls, gb_error *error);

/* The cases share their conditions. Means need no visit to the pairs; deviations and tails do.
 * The settlement must not be moved afterwards. */
gb_status gb_settlement_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                               bool visit_pairs, gb_settlement *settlement, gb_error *error);

/* Moves the counts of the 32-bit histograms into the 64-bit ones, if there are any. */
void gb_settlement_widen_counts(const gb_settlement *settlement);

/* Settles the first `lanes[set]` signals of block `blocks[set]` in each set. */
gb_status gb_settlement_add_block(gb_settlement *settlement, const size_t *blocks, const size_t *lanes,
                                  gb_error *error);

#endif

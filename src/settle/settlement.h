/* Settles blocks of wind signals against the realisations and every bid of some cases, into a tally. */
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
    /* Of the block at hand. */
    size_t turn;                    /* chooses its windows of realisations */
    size_t lanes[GB_MAX_WIND_SETS]; /* the signals that each set has in it */
    gb_rows *rows;                  /* [bid] */
    gb_lanes *stored_mwh;           /* [bid]: its battery's charge at the end of the period */
    gb_lanes *stored_alone_mwh;     /* [bid]: the same where no reserve is sold */
    gb_power_sampler *sampler;
    size_t sampled_period, sampled_set; /* whose wind is in `wind_mw` */
    double *wind_mw, *plant_mw;         /* [step][GB_BLOCK], without and with a battery */
    gb_shortfalls shortfalls; /* its failures and thresholds held are those of the whole pass at hand */
    gb_pairs *pairs;          /* NULL if only means are wanted */
} gb_settlement;

gb_status gb_shortfalls_create(gb_arena *arena, const gb_timing *timing, size_t thresholds,
                               gb_shortfalls *shortfalls, gb_error *error);

/* The cases share their conditions. Means need no visit to the pairs; deviations and tails do. */
gb_status gb_settlement_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                               bool visit_pairs, gb_settlement *settlement, gb_error *error);

/* Empties the narrow histograms into the wide ones, if there are any. */
void gb_settlement_widen_counts(const gb_settlement *settlement);

/* Settles the first `lanes[set]` signals of block `blocks[set]` in each set. */
gb_status gb_settlement_add_block(gb_settlement *settlement, const size_t *blocks, const size_t *lanes,
                                  gb_error *error);

#endif

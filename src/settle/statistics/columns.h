/* The column means of the table of signals by realisations: each realisation's revenue, averaged over the
 * signals. They need no visit to the pairs. If a share p(t) of the signals fails at step t,
 *
 *   column(f) = constant + gain sum_t theta(t, f) - loss sum_t p(t) theta(t, f) */
#ifndef GB_SETTLE_STATISTICS_COLUMNS_H
#define GB_SETTLE_STATISTICS_COLUMNS_H

#include "settle/settlement.h"
#include "settle/statistics/interval.h"

static inline double gb_bid_signals(const gb_settlement *settlement, size_t bid) {
    return (double)settlement->tally.sets[settlement->layout.bids[bid].set].signals;
}

static inline double gb_bid_failing_share(const gb_settlement *settlement, size_t bid, size_t step) {
    const size_t threshold = settlement->layout.bids[bid].threshold;
    const int64_t failures =
        settlement->tally.step_failures[threshold * settlement->activation->steps + step];
    return (double)failures / gb_bid_signals(settlement, bid);
}

/* What a bid's mean revenue gains where each step has its expected theta, and not that of the realisations.
 * It is 0 unless the frequency has `exact_means`. */
double gb_bid_to_expected(const gb_settlement *settlement, size_t bid);

/* The spread of the column means. */
typedef struct {
    bool known;
    double deviation;
    gb_mean_error in_time; /* only of recordings */
} gb_column_spread;

gb_column_spread gb_column_spread_of(const double *revenue, size_t realisations, bool in_time);

/* Valid until the tally changes. */
typedef struct {
    const gb_settlement *settlement;
    /* A cache of the last sum above, since a day has too many thresholds to keep all. A threshold's slot is
     * its number modulo `slots`. */
    size_t slots;
    size_t *held;              /* [slot]: its threshold, plus 1 */
    float *failed_theta;       /* [slot][padded] */
    float *shares;             /* [step] */
    gb_column_spread *spreads; /* [bid], each found when it is first needed */
} gb_columns;

gb_status gb_columns_create(gb_arena *arena, const gb_settlement *settlement, gb_columns *columns,
                            gb_error *error);

/* Adds `sign` times the bid's total revenue, up to a constant, to `revenue`, [realisation]. */
void gb_columns_add(const gb_columns *columns, size_t bid, double sign, double *revenue);

/* `scratch` is [realisation]. */
gb_column_spread gb_columns_spread(const gb_columns *columns, size_t bid, double *scratch);

/* Finds the spreads of all days and their parts, a period at a time, while its thresholds are in the cache.
 */
gb_status gb_columns_spread_days(gb_arena *arena, const gb_columns *columns, double *scratch,
                                 gb_error *error);

#endif

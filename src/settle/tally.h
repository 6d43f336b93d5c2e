/* All that is kept of the settled signals. It consists of 64-bit integers, so tallies merge by adding
 * their words, in any order. batch.c names every member for the checkpoint. */
#ifndef GB_SETTLE_TALLY_H
#define GB_SETTLE_TALLY_H

#include "base/exact_sum.h"
#include "base/persistence.h"
#include "settle/layout.h"

enum { GB_TAIL_BINS = 4096 };

/* Sums over signals, of means over realisations. */
typedef struct {
    gb_exact_sum failed_steps, failed_steps_squared;
    int64_t signals_failing;
    gb_exact_sum energy, capacity, activation, opportunity_cost;
    gb_exact_sum total, total_squared; /* about the grid's centre */
    gb_exact_sum variance_within;      /* between the realisations of one signal */
    gb_exact_sum bins_below;           /* the distances, in bins, of the pairs under the histogram */
} gb_bid_tally;

/* Sums over signals of what energy alone earns, and of what the bid gains over that. */
typedef struct {
    int64_t signals; /* in these sums; after an old checkpoint, fewer than were settled */
    gb_exact_sum energy_only, gain, gain_squared;
} gb_gain_tally;

/* Adds the first `lanes` values of a block, and their squares unless that sum is NULL. */
static inline void gb_tally_add(gb_exact_sum *sum, gb_exact_sum *squares, const double *values,
                                size_t lanes) {
    double block_sum = 0;
    double block_squares = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        block_sum += values[lane];
        block_squares += values[lane] * values[lane];
    }
    gb_exact_sum_add(sum, block_sum);
    if (squares)
        gb_exact_sum_add(squares, block_squares);
}

/* What the probe of the tails measures of a pair (pairs/tail_probe.h). */
typedef enum { GB_TAIL_SHARE, GB_TAIL_DEPTH, GB_TAIL_MEASURES } gb_tail_measure;

typedef struct {
    gb_exact_sum sum[GB_TAIL_MEASURES], squares[GB_TAIL_MEASURES]; /* of the signals' means */
    /* Over the probes: each one's signals times the variance of its realisations' means. */
    gb_exact_sum between_realisations[GB_TAIL_MEASURES];
    gb_exact_sum depth_squares; /* each signal's mean over its probed pairs */
    int64_t probes;
} gb_tail_tally;

/* How signals hang together: they follow each other in a recording, take `days` past days in turn, or belong
 * in turn to the replicates of stratified sampling. With none of these, they are independent. */
typedef struct {
    size_t recorded, days, replicates;
} gb_signal_order;

/* After how many signals the first day or replicate comes again; 0 if there are none. */
static inline size_t gb_order_cycle(gb_signal_order order) {
    return order.days ? order.days : order.replicates;
}

static inline gb_signal_order gb_failures_order(const gb_case *study_case, size_t set) {
    const gb_wind *wind = &study_case->conditions.wind;
    return (gb_signal_order){gb_wind_in_time(wind) && !wind->past_days ? wind->sets[set].signals : 0,
                             wind->past_days, wind->replicates};
}

/* A recording's weather outweighs days that give only the spreads. */
static inline gb_signal_order gb_revenue_order(const gb_case *study_case, size_t set) {
    const gb_signal_order of_wind = gb_failures_order(study_case, set);
    return of_wind.recorded && !study_case->by_whole_days
               ? of_wind
               : (gb_signal_order){.days = study_case->prices->draws, .replicates = of_wind.replicates};
}

static inline bool gb_case_has_subseries(const gb_case *study_case) {
    const gb_wind *wind = &study_case->conditions.wind;
    return gb_wind_in_time(wind) || wind->replicates || study_case->prices->draws > 0;
}

/* Sums over the signals of each subseries of a recording, of the past days or of the replicates. */
typedef struct {
    gb_exact_sum of[GB_SUBSERIES];
} gb_subseries_sums;

typedef struct {
    gb_subseries_sums failed_steps, signals_failing, total, gain, tail[GB_TAIL_MEASURES];
} gb_bid_subseries;

/* The subseries of each of a block's first `lanes` signals. Independent signals have no lanes here. */
typedef struct {
    size_t lanes;
    uint8_t of[GB_BLOCK];
} gb_block_subseries;

static inline gb_block_subseries gb_block_subseries_of(gb_signal_order order, size_t block, size_t lanes) {
    const size_t count = gb_order_cycle(order) ? gb_order_cycle(order) : order.recorded;
    gb_block_subseries found = {.lanes = count ? lanes : 0};
    for (size_t lane = 0; lane < found.lanes; lane++)
        found.of[lane] =
            (uint8_t)(count == GB_BLOCK ? lane : gb_subseries_of((block * GB_BLOCK + lane) % count, count));
    return found;
}

static inline void gb_subseries_sums_add(gb_subseries_sums *sums, const double *values,
                                         const gb_block_subseries *subseries) {
    for (size_t lane = 0; lane < subseries->lanes; lane++)
        gb_exact_sum_add(&sums->of[subseries->of[lane]], values[lane]);
}

/* The same, but quicker, for counts and means of counts. */
static inline void gb_subseries_counts_add(gb_subseries_sums *sums, const double *counts,
                                           const gb_block_subseries *subseries) {
    for (size_t lane = 0; lane < subseries->lanes; lane++)
        gb_exact_sum_add_count(&sums->of[subseries->of[lane]], counts[lane]);
}

/* Sums over signals and periods. */
typedef struct {
    int64_t signals;
    gb_exact_sum mean_speed, speed_std, mean_power_mw;
} gb_set_tally;

/* The revenue of one pair of each of the pilot's signals. Only one rank sets it, so it merges like a sum. */
typedef struct {
    double revenue[GB_BLOCK];
} gb_pilot_block;

typedef struct {
    gb_bid_tally *bids;
    gb_tail_tally *tails;  /* [bid]; NULL if no pairs are visited */
    gb_pilot_block *pilot; /* [bid][`pilot_blocks`]; likewise */
    size_t pilot_blocks;
    gb_gain_tally *gains;        /* [bid]; NULL for a first case that is only compared with */
    gb_bid_subseries *subseries; /* [bid]; NULL where the signals are independent */
    gb_set_tally *sets;
    int64_t *step_failures; /* [threshold][step]: signals that fail */
    /* [bid][GB_TAIL_BINS]: pairs by total revenue; NULL if no pairs are visited. Counters of 32 bits are
     * quicker than wide ones, and two merge as one word as long as neither overflows. */
    uint32_t *histograms;
    int64_t *wide_histograms; /* take over the counts where 32 bits could overflow; else NULL */
} gb_tally;

static inline bool gb_tally_is_wide(const gb_conditions *conditions) {
    for (size_t set = 0; set < conditions->wind.set_count; set++)
        if ((double)conditions->wind.sets[set].signals * (double)conditions->frequency.realisations >
            UINT32_MAX)
            return true;
    return false;
}

/* Where a bid's histogram lies: bin i stands for centre + (i - GB_TAIL_BINS / 2) x width. */
typedef struct {
    double centre;
    double width;     /* a power of two; 0 while no histogram is wanted */
    int64_t tail_bin; /* near the 5% quantile: where the tails are probed */
} gb_grid;

enum { GB_UNVISITED = -1 };

/* Which of a bid's pairs are visited. All zero means every one. */
typedef struct {
    int32_t log2_windows;  /* each block meets 2^-log2_windows of the realisations; or GB_UNVISITED */
    int16_t by_covariance; /* whether the variance is the exact one, and not that of the visited pairs */
    int16_t variance_kept; /* whether a recount keeps the variance of the round before */
} gb_visit;

/* The lesser of two `log2_windows`, which has the wider window. GB_UNVISITED counts as none. */
static inline int32_t gb_fewer_windows(int32_t one, int32_t other) {
    return one == GB_UNVISITED || (other != GB_UNVISITED && other < one) ? other : one;
}

typedef struct {
    size_t first, count;
} gb_window;

/* The realisations that a block meets. The window's number is the block's with its bits reversed. So a
 * block's narrower windows lie within its wider ones, and any run of blocks covers the realisations evenly.
 */
static inline gb_window gb_window_of(size_t realisations, int32_t log2_windows, size_t block) {
    size_t place = 0;
    for (int32_t bit = 0; bit < log2_windows; bit++)
        place = 2 * place + (block >> bit & 1);
    const size_t first = place * realisations >> log2_windows;
    return (gb_window){first, ((place + 1) * realisations >> log2_windows) - first};
}

#endif

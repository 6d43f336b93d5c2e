/* Lists the distinct work in a batch of cases that share their conditions.
 *
 * Bid.  Equal bids of one case, period and wind set are settled once. A day's bid is the sum of one bid from
 *   each period.
 * Threshold.  The power that a bid needs. The bid fails at the steps whose power is lower.
 * Supply.  The power of one period and wind set, with all thresholds that are tested against it. A battery
 *   changes the power according to the day's bids, so with one, each schedule of bids has supplies of its
 * own. Pass.  Supplies that share one running sum over the steps (see pairs/failures.h). That pays where wind
 * sets have the same gusts at different strengths, since their steps then fail in the same order. */
#ifndef GB_SETTLE_LAYOUT_H
#define GB_SETTLE_LAYOUT_H

#include "settle/signals/battery.h"
#include "settle/signals/revenue.h"

typedef struct {
    size_t member; /* the case's place in the batch */
    size_t period, set;
    size_t limit; /* one of the risk limits that have this bid */
    size_t threshold;
    const gb_case *owner;
    gb_terms terms;
    double energy_only_mw;
    gb_activation_rates rates; /* of all that is offered */
    double accepted_share;     /* of that, as a mean over the price days */
} gb_distinct_bid;

typedef struct {
    size_t period, set;
    double floor_mw;
    bool has_depth; /* its bids are of one case, whose market bounds each signal's thresholds */
    gb_battery_duty duty;
    size_t first_threshold, threshold_count;
    size_t first_bid, end_bid; /* ordered by threshold, gain and loss */
} gb_supply;

enum { GB_PASS_SUPPLIES = 8 };

typedef struct {
    const gb_supply *supplies;
    size_t supply_count, threshold_count;
} gb_pass;

typedef struct {
    const gb_conditions *conditions;
    size_t supply_count, pass_count, threshold_count;
    size_t most_thresholds;             /* in any one pass */
    size_t period_bid_count, bid_count; /* days' bids come last, and have no terms or threshold */
    gb_supply *supplies;                /* ordered by period and set */
    gb_pass *passes;
    double *threshold_mw; /* [threshold], rising within a supply */
    gb_distinct_bid *bids;
    size_t **bid_of; /* [member][gb_case_index], with a day's total row */
} gb_layout;

/* Keeps pointers to the cases, but not to the array `members`. */
gb_status gb_layout_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                           gb_layout *layout, gb_error *error);

/* A day's bid has a part in each period. A period's bid is its own only part. */
static inline size_t gb_layout_part_count(const gb_layout *layout, size_t bid) {
    return bid < layout->period_bid_count ? 1 : layout->conditions->timing.periods;
}

static inline size_t gb_layout_part(const gb_layout *layout, size_t bid, size_t part) {
    const gb_distinct_bid *day = &layout->bids[bid];
    if (bid < layout->period_bid_count)
        return bid;
    return layout->bid_of[day->member][gb_case_index(day->owner, part, day->set, day->limit)];
}

/* The steps that a bid spans. */
static inline double gb_layout_steps(const gb_layout *layout, size_t bid) {
    return (double)(gb_layout_part_count(layout, bid) * layout->conditions->timing.steps);
}

/* If not, the bid's revenue is the same in every realisation. */
static inline bool gb_bid_depends_on_frequency(const gb_distinct_bid *bid) {
    return bid->rates.gain != 0 || bid->rates.loss != 0;
}

#endif

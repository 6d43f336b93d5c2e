/* The part of a sample whose mean power is settled as one imbalance: an interval of a path, a whole scenario,
 * or a whole histogram. */
#ifndef GB_BID_IMBALANCE_H
#define GB_BID_IMBALANCE_H

#include "bid/problem.h"

/* As it stands under one reserve bid. */
typedef struct {
    double weight; /* its share of the period's expected time */
    size_t first_interval, intervals;
    double held_mw, failed_share; /* means over its points */
    double floor_mw;              /* its mean power under the floor */
    double most_mw, least_mw;     /* that may be injected, as means too */
} gb_imbalance;

static inline double gb_sample_probability(const gb_bid_sample *sample, size_t path) {
    return sample->probability ? sample->probability[path] : 1 / (double)sample->paths;
}

/* How many imbalances a path's points fall into. */
static inline size_t gb_sample_path_imbalances(const gb_bid_sample *sample, size_t intervals) {
    return sample->pooled || sample->points == 1 ? 1 : intervals;
}

static inline size_t gb_sample_imbalances(const gb_bid_sample *sample, size_t intervals) {
    return sample->pooled ? 1 : sample->paths * gb_sample_path_imbalances(sample, intervals);
}

/* By how much the mean of an imbalance's points overstates its power. */
static inline double gb_sample_freed_mw(const gb_bid_sample *sample, size_t imbalance) {
    return sample->freed_mw ? sample->freed_mw[imbalance] : 0;
}

/* What the operator's calls add for each further MW that it holds. */
static inline double gb_imbalance_called_price(const gb_prices *prices, const gb_imbalance *imbalance) {
    return gb_call_per_h(gb_mean_call(prices, imbalance->first_interval, imbalance->intervals), 0, 1);
}

/* The lowest power in the period of which a path is the whole, or a share. */
double gb_sample_lowest_mw(const gb_bid_sample *sample, size_t path);

gb_imbalance gb_imbalance_at(const gb_bid_problem *problem, size_t period, size_t index, double reserve_mw);

/* gb_bid_promise, from the period's imbalances at that reserve bid if they are `known`. */
gb_bid gb_bid_promise_on(const gb_bid_problem *problem, size_t period, const gb_imbalance *known,
                         double energy_mw, double reserve_mw);

#endif

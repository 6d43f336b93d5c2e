/* One case of a study as plain data: everything that settlement needs. */
#ifndef GB_SETTLE_CASE_H
#define GB_SETTLE_CASE_H

#include "bid/depth.h"
#include "signal/frequency/frequency.h"
#include "signal/source/sampler.h"

enum { GB_MAX_LIMITS = 1001, GB_MAX_WIND_SETS = 64 };

/* There is none where `capacity_mwh` is 0. */
typedef struct {
    double capacity_mwh;
    double power_mw; /* limits charge and discharge; may be infinite */
    double charge_efficiency, discharge_efficiency;
    double initial_share; /* of the capacity, at the start of the first period */
} gb_battery;

/* Half-widths at which sampling may stop before the wind sets' `signals`; 0 where none is asked for. */
typedef struct {
    double unavailability_ci95, total_ci95;
} gb_precision;

/* What the signals depend on. Cases with equal conditions are settled on one set of signals. */
typedef struct {
    gb_timing timing;
    gb_curve curve;
    gb_wind wind;
    gb_frequency frequency;
} gb_conditions;

typedef struct {
    gb_conditions conditions;
    gb_rules rules;
    gb_battery battery;
    gb_precision precision;
    bool by_whole_days;      /* past days give most of the revenue's spread, so its tails count those days */
    bool sample_pairs;       /* the tails may rest on as few pairs as their accuracy allows */
    const gb_prices *prices; /* [period] */
    size_t limit_count;
    const double *risk_limits; /* NaN for fixed bids */
    bool bids_per_set;         /* if not, every set repeats the same bids */
    const gb_bid *bids;        /* [period][set][limit]; NULL until solved */
    const gb_bid *free_bids;   /* [period][set]: the best when no limit binds; NULL for fixed bids */
} gb_case;

/* One period's bid, with all that it is settled by. */
typedef struct {
    const gb_timing *timing;
    const gb_rules *rules;
    const gb_prices *prices;
    double energy_mw, reserve_mw;
    double rated_mw; /* needed only where the market has a depth */
} gb_terms;

/* By how much a steady power exceeds the bid. */
static inline double gb_terms_surplus_mw(const gb_terms *terms, double power_mw) {
    return gb_rules_left_mw(terms->rules, power_mw,
                            gb_rules_held_mw(terms->rules, power_mw, terms->reserve_mw)) -
           terms->energy_mw;
}

/* A recording is always used whole: its first signals are no fair sample of it. */
static inline bool gb_case_asks_precision(const gb_case *study_case) {
    return (study_case->precision.unavailability_ci95 > 0 || study_case->precision.total_ci95 > 0) &&
           !gb_wind_source(&study_case->conditions.wind)->recorded;
}

/* Whether the other side of a symmetric product has a price. Such a case shares its signals only with cases
 * at the same prices. */
static inline bool gb_case_pays_both_sides(const gb_case *study_case) {
    for (size_t period = 0; period < study_case->conditions.timing.periods; period++)
        if (gb_other_side_price(&study_case->rules, &study_case->prices[period]) != 0)
            return true;
    return false;
}

/* A day has one more row of outcomes than periods: its total. */
static inline size_t gb_case_period_rows(const gb_case *study_case) {
    const size_t periods = study_case->conditions.timing.periods;
    return periods > 1 ? periods + 1 : 1;
}

/* Where a bid, or its outcome, stands. */
static inline size_t gb_case_index(const gb_case *study_case, size_t period, size_t set, size_t limit) {
    return (period * study_case->conditions.wind.set_count + set) * study_case->limit_count + limit;
}

static inline size_t gb_case_bid_count(const gb_case *study_case) {
    return gb_case_index(study_case, study_case->conditions.timing.periods, 0, 0);
}

/* Whether two limits have the same bids in every period. */
static inline bool gb_case_same_schedule(const gb_case *study_case, size_t set, size_t limit, size_t other) {
    for (size_t period = 0; period < study_case->conditions.timing.periods; period++) {
        const gb_bid *bids = &study_case->bids[gb_case_index(study_case, period, set, 0)];
        if (bids[limit].energy_mw != bids[other].energy_mw ||
            bids[limit].reserve_mw != bids[other].reserve_mw)
            return false;
    }
    return true;
}

/* What the market takes of a row's reserve, as means over its periods and price days. */
static inline gb_depth_mean gb_case_sales(const gb_case *study_case, size_t period, size_t set,
                                          size_t limit) {
    const size_t periods = study_case->conditions.timing.periods;
    const size_t first = period < periods ? period : 0, count = period < periods ? 1 : periods;
    gb_depth_mean sum = {0};
    for (size_t each = first; each < first + count; each++) {
        const gb_depth_mean part =
            gb_depth_expected(&study_case->prices[each],
                              study_case->bids[gb_case_index(study_case, each, set, limit)].reserve_mw);
        sum = (gb_depth_mean){sum.accepted_mw + part.accepted_mw, sum.procured_mw + part.procured_mw,
                              sum.sold_share + part.sold_share};
    }
    return (gb_depth_mean){sum.accepted_mw / (double)count, sum.procured_mw / (double)count,
                           sum.sold_share / (double)count};
}

/* Of the periods of a row, the share in which reserve is sold. */
static inline double gb_case_sold_share(const gb_case *study_case, size_t period, size_t set, size_t limit) {
    return gb_case_sales(study_case, period, set, limit).sold_share;
}

/* How many outcomes a case has. */
static inline size_t gb_case_rows(const gb_case *study_case) {
    return gb_case_index(study_case, gb_case_period_rows(study_case), 0, 0);
}

#endif

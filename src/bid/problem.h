/* A bidding problem as plain data, and what a bid is expected to earn in it. */
#ifndef GB_BID_PROBLEM_H
#define GB_BID_PROBLEM_H

#include "base/error.h"
#include "market/rules.h"

enum { GB_MAX_BID_POINTS = 1 << 25 };

/* In-sample wind for one period. The models differ only in this:
 *   scenarios         one point per path
 *   multi-resolution  one point per reserve step
 *   histogram         one point per bin, pooled */
typedef struct {
    size_t paths;
    size_t points;             /* per path: 1, or a multiple of the intervals */
    const double *power_mw;    /* [path][point] */
    const double *probability; /* [path]; NULL for equal */
    bool pooled;               /* the paths are shares of one period's time, not alternatives */
    /* [path][interval], or NULL. The powers of signals include the floor of stopped turbines, whose mean this
     * is: it makes room for reserve, but is no energy. */
    const double *freed_mw;
} gb_bid_sample;

/* Periods that share one reserve bid; usually there is one. Each has its own energy bid. */
typedef struct {
    double rated_mw, period_h;
    size_t intervals;  /* imbalance intervals in a period */
    double activation; /* mean theta */
    gb_rules rules;
    size_t periods;
    const gb_prices *prices;      /* [period] */
    const gb_bid_sample *samples; /* [period] */
    /* NULL, or two quantile levels of a period's mean power, between which the schedule must lie. */
    const double *energy_band;
} gb_bid_problem;

/* Refuses prices under which no best bid need exist, by their study keys. */
gb_status gb_prices_check(const gb_rules *rules, const gb_prices *prices, size_t intervals, gb_error *error);

/* In size, over [period] prices. Those of activation count `activation` times. */
double gb_prices_largest(const gb_prices *prices, size_t periods, size_t intervals, double activation);

/* Refuses revenues whose squares the statistics cannot hold. `rated_mwh` is one period at rated power. */
gb_status gb_revenue_check(const gb_prices *prices, size_t periods, size_t intervals, double rated_mwh,
                           gb_error *error);

/* Refuses whatever the solvers cannot take, the prices included. */
gb_status gb_bid_problem_check(const gb_bid_problem *problem, gb_error *error);

/* Any bid, with its risk and expected revenue in one period of a checked problem. */
gb_bid gb_bid_promise(const gb_bid_problem *problem, size_t period, double energy_mw, double reserve_mw);

#endif

/* Revenue at one reserve bid, with the best energy bids, and a bound on it at every other reserve bid.
 *
 * Imbalance revenue is linear but for hinges, price x max(E - level, 0), where a level is the most or the
 * least that an interval may inject. So the best E is a weighted quantile of the levels. Charging the hinges
 * that bind there linearly, and the others not at all, overstates revenue everywhere, and is exact at the
 * probed bid. That holds while no hinge has a negative price; bid/nonconcave.h serves the other problems. */
#ifndef GB_BID_PROBE_H
#define GB_BID_PROBE_H

#include "bid/search.h"

/* Segment s holds the reserve bids that fail the first s breakpoints. In it, the bound is a line. */
typedef struct {
    double at_zero, slope; /* revenue per hour, less the tie prices */
} gb_revenue_line;

static inline double gb_revenue_line_at(gb_revenue_line line, double reserve_mw) {
    return line.at_zero + line.slope * reserve_mw;
}

typedef struct {
    const gb_search *search;
    double *held_price;      /* [imbalance]: what the last probe's bound pays for held power */
    gb_reserve_rates *rates; /* [period] */
    double *energy_mw;       /* [period]: the last probe's best */
    size_t segment;          /* that the imbalances' sums stand at */
    double reserve_mw;       /* of the last probe, whose bound is `line` */
    gb_revenue_line line;
    bool has_negative_hinge;
    struct gb_probe_imbalance *imbalances;
    struct gb_probe_period *periods;
    struct gb_hinge *hinges;
} gb_probe;

gb_status gb_probe_create(gb_arena *arena, const gb_search *search, gb_probe *probe, gb_error *error);

/* The bound in this segment; at `reserve_mw` it is the revenue. */
gb_revenue_line gb_probe_at(gb_probe *probe, size_t segment, double reserve_mw);

/* The revenue in this segment if every energy bid lay between the least and the most that may be injected,
 * without its terms in those bids. It takes the place of the last probe's bound. */
gb_revenue_line gb_probe_base(gb_probe *probe, size_t segment);

/* What a further MW of energy bid earns below all hinges. */
double gb_probe_per_energy(const gb_probe *probe, size_t period);

enum { GB_PROBE_LEVELS = 2 }; /* of an imbalance */

typedef struct {
    double price, level_mw;
    double slope; /* of the level in the reserve bid */
    bool is_least;
} gb_probe_hinge;

/* Lists a period's hinges in the last segment, always in the same order, and returns their number. */
size_t gb_probe_hinges(gb_probe *probe, size_t period, double reserve_mw, gb_probe_hinge *hinges);

/* Carries the last probe's bound over a breakpoint: `direction` is 1 upward and -1 downward. */
static inline void gb_probe_cross(const gb_probe *probe, const gb_breakpoint *breakpoint, double direction,
                                  gb_revenue_line *line) {
    const gb_breakpoint_path *path = &probe->search->sorted.paths[breakpoint->path];
    const double share = direction * path->point_probability;
    const double held_price = probe->held_price[breakpoint->imbalance];
    const gb_reserve_rates *rates = &probe->rates[path->period];
    line->at_zero += share * held_price * breakpoint->mw;
    line->slope += share * (rates->per_failed - held_price);
    if (rates->per_worst == 0)
        return;
    const double worst_price =
        direction * rates->per_worst * gb_breakpoint_worst_probability(&probe->search->sorted, breakpoint);
    line->at_zero += worst_price * breakpoint->mw;
    line->slope -= worst_price;
}

#endif

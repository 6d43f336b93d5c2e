#include "settle/statistics/tails.h"

#include <math.h>

#include <gsl/gsl_statistics_double.h>

#include "settle/statistics/tail_intervals.h"

/* Bins per deviation. The chosen 150 to 300 leave room for a pilot's error on both sides, and span at least
 * 6.8 deviations either way, where Cantelli's inequality puts the 5% and 95% quantiles within 4.4. */
enum { FEWEST_BINS = 101, CHOSEN_BINS = 150, MOST_BINS = 1024 };

/* A standard normal's density at its 5% quantile, and how far its CVaR lies under that. */
static const double NORMAL_DENSITY_AT_5_PERCENT = 0.103, NORMAL_TAIL_DEPTH = 0.418;

/* Finer bins would be below the kernel's single precision, and overflow its integers. */
static double finest_width(const gb_settlement *settlement, size_t bid, double mean) {
    const gb_layout *layout = &settlement->layout;
    double scale = fabs(mean);
    for (size_t i = 0; i < gb_layout_part_count(layout, bid); i++) {
        const gb_distinct_bid *part = &layout->bids[gb_layout_part(layout, bid, i)];
        scale += (fabs(part->rates.gain) + fabs(part->rates.loss)) *
                 settlement->activation[part->period].largest_sum;
    }
    return fmax(scale * 0x1p-26, 0x1p-60);
}

gb_grid gb_tails_choose_grid(const gb_settlement *settlement, size_t bid, double probed) {
    const gb_moments total = gb_bid_total(settlement, bid);
    const double width = fmax(sqrt(total.variance) / CHOSEN_BINS, finest_width(settlement, bid, total.mean));
    gb_grid grid = {.centre = total.mean, .width = ldexp(1, ilogb(width))};
    grid.tail_bin =
        lrint(gb_clamp((probed - grid.centre) / grid.width + 0.5 * GB_TAIL_BINS, 0, GB_TAIL_BINS - 1));
    return grid;
}

/* It errs upward, since a probe that meets too few pairs is worse than one that meets too many. */
double gb_tails_pilot_quantile(const gb_settlement *settlement, size_t bid) {
    const size_t signals = (size_t)gb_bid_signals(settlement, bid);
    double *revenue = (double *)&settlement->tally.pilot[bid * settlement->tally.pilot_blocks];
    return gsl_stats_select(revenue, 1, signals, gb_size_min(signals / 20 + 1, signals - 1));
}

static double bin_value(const gb_grid *grid, double bin) {
    return grid->centre + (bin - 0.5 * GB_TAIL_BINS) * grid->width;
}

/* Clamps a quantile to Cantelli's bounds, which hold for any distribution. That makes it exact where all
 * pairs earn the same. */
static double within_bounds(double value, double level, double mean, double std) {
    return gb_clamp(value, mean - std * sqrt((1 - level) / level), mean + std * sqrt(level / (1 - level)));
}

/* Joins bins into the outcome's short histogram, which spans the quantiles from 0.1% to 99.9%. */
static void coarsen(const gb_tail_shares *shares, const gb_grid *grid, gb_outcome *outcome) {
    const int64_t *cumulative = shares->cumulative;
    const int first = gb_tail_quantile_bin(shares, 1);
    const int joined = (gb_tail_quantile_bin(shares, 999) - first) / GB_OUTCOME_BINS + 1;
    outcome->histogram_low = bin_value(grid, first - 0.5);
    outcome->histogram_width = joined * grid->width;
    int64_t before = 0;
    for (int coarse = 0; coarse < GB_OUTCOME_BINS; coarse++) {
        const int end = first + (coarse + 1) * joined;
        const int64_t through =
            cumulative[(coarse < GB_OUTCOME_BINS - 1 && end < GB_TAIL_BINS ? end : GB_TAIL_BINS) - 1];
        outcome->histogram[coarse] = (double)(through - before) / (double)cumulative[GB_TAIL_BINS - 1];
        before = through;
    }
}

/* The share of the pairs, in thousandths, that stands for one day in 20. A new day falls under the k-th worst
 * of n days with the chance k / (n + 1), and the middle of that day's pairs lies at the share (k - 1/2) / n.
 * Fewer than 19 days reach no such k. */
static int64_t tail_per_mille(const gb_case *study_case) {
    const double days = (double)study_case->prices->draws;
    if (!study_case->by_whole_days)
        return 50;
    return (int64_t)fmin(1000 * (fmax(0.05 * (days + 1), 1) - 0.5) / days, 50);
}

/* The quantile's interval is that of the share under it, read back through the histogram (Woodruff), on its
 * longer side. Where that share may be 0, the sample gives no lower end, and the density of a normal law
 * stands in; or Cantelli's bound, if the sample is too small to have one draw in the tail. */
static void set_intervals(const gb_columns *columns, size_t bid, const gb_tail_shares *shares, double tail,
                          int low, double *scratch, gb_outcome *outcome) {
    const double width = columns->settlement->grids[bid].width;
    const double pairs = (double)shares->cumulative[GB_TAIL_BINS - 1];
    const double share_ci95 = gb_tail_measure_ci95(columns, bid, shares, GB_TAIL_SHARE, low, scratch);
    const double depth_ci95 = gb_tail_measure_ci95(columns, bid, shares, GB_TAIL_DEPTH, low, scratch);
    outcome->total_p05_ci95 = outcome->total_cvar05_ci95 = NAN;
    if (isnan(share_ci95))
        return;
    const int lowest = gb_tail_bin_of_rank(shares, (int64_t)fmax((tail - share_ci95) * pairs, 1));
    const int highest = gb_tail_bin_of_rank(shares, (int64_t)ceil(fmin(tail + share_ci95, 1) * pairs));
    const gb_case *owner = columns->settlement->layout.bids[bid].owner;
    const double draws =
        owner->by_whole_days ? (double)owner->prices->draws : gb_bid_signals(columns->settlement, bid);
    const double unseen = draws * 0.05 >= 1 ? share_ci95 / NORMAL_DENSITY_AT_5_PERCENT * outcome->total_std
                                            : outcome->total_p05 - outcome->actual_total +
                                                  outcome->total_std * sqrt((1 - tail) / tail);
    const double under = fmax((low - lowest) * width, share_ci95 < tail ? 0 : unseen);
    const double of_bins = fmin(width / 2, outcome->total_std);
    outcome->total_p05_ci95 = hypot(fmax(under, (highest - low) * width), of_bins);
    /* The CVaR is the most that q - mean(max(q - X, 0)) / tail reaches. Beyond a gap in the revenues, a
     * higher q is much less sure, so its upper end may lie higher too. */
    const double at_highest =
        highest - low +
        (gb_tail_bins_under(shares, low) - gb_tail_bins_under(shares, highest)) / (tail * pairs) +
        gb_tail_measure_ci95(columns, bid, shares, GB_TAIL_DEPTH, highest, scratch) / tail;
    outcome->total_cvar05_ci95 = hypot(fmax(depth_ci95 / tail, at_highest) * width, of_bins);
    if (share_ci95 >= tail)
        outcome->total_cvar05_ci95 = fmax(outcome->total_cvar05_ci95,
                                          outcome->total_p05_ci95 + NORMAL_TAIL_DEPTH * outcome->total_std);
}

bool gb_tails_summarise(const gb_columns *columns, size_t bid, double *scratch, gb_outcome *outcome) {
    const gb_settlement *settlement = columns->settlement;
    const double mean = outcome->actual_total - gb_bid_to_expected(settlement, bid); /* of the pairs */
    const gb_grid *grid = &settlement->grids[bid];
    gb_tail_shares counted;
    const gb_tail_shares *shares = &counted;
    gb_tail_shares_of(settlement, bid, &counted);
    const int64_t pairs = shares->cumulative[GB_TAIL_BINS - 1];
    const int64_t per_mille = tail_per_mille(settlement->layout.bids[bid].owner);
    const double tail = (double)per_mille / 1000;
    const int low = gb_tail_quantile_bin(shares, per_mille);
    const int high = gb_tail_quantile_bin(shares, 1000 - per_mille);
    outcome->total_p05 = within_bounds(bin_value(grid, low), tail, mean, outcome->total_std);
    outcome->total_p50 =
        within_bounds(bin_value(grid, gb_tail_quantile_bin(shares, 500)), 0.5, mean, outcome->total_std);
    outcome->total_p95 =
        within_bounds(bin_value(grid, high), (double)(1000 - per_mille) / 1000, mean, outcome->total_std);
    /* CVaR = q - mean(max(q - X, 0)) / 0.05 for the 5% quantile q, which counts the pairs at q in part. */
    const double cvar = bin_value(grid, low - gb_tail_bins_under(shares, low) / (tail * (double)pairs));
    outcome->total_cvar05 = fmin(within_bounds(cvar, tail, mean, outcome->total_std), outcome->total_p05);
    set_intervals(columns, bid, shares, tail, low, scratch, outcome);
    coarsen(shares, grid, outcome);
    const double widest =
        fmax(outcome->total_std / FEWEST_BINS, 2 * finest_width(settlement, bid, outcome->actual_total));
    return low > 0 && high < GB_TAIL_BINS - 1 && grid->width <= widest &&
           grid->width * MOST_BINS >= outcome->total_std;
}

#include "settle/pairs/sampling.h"

#include "settle/pairs/covariance.h"
#include "settle/statistics/tails.h"

/* The documented accuracies, in deviations of the total. Rounding may use a fifth of the deviation's. */
static const double TAIL_ERROR = 0.01, DEVIATION_ERROR = 0.8e-4;
/* So many standard errors must fit into them. A second count aims wider, so that there is seldom a third. */
static const double SCORE = 3.3, SECOND_SCORE = 4.5;
/* A signal whose revenue has the deviation s lies on both sides of a quantile with a variance that sums, over
 * all places of that quantile, to at most s / sqrt(3). */
static const double STRADDLING = 0.5774;
/* What the pilot assumes: the density at the outer quantiles, what the bins take of the accuracy, and the
 * mean square of the shortfall below the lower one. Those of a normal law are 0.103 and 0.016. */
static const double USUAL_DENSITY = 0.07, USUAL_BIN_ERROR = 0.0025, USUAL_SHORTFALL = 0.03;

enum { SHORTEST_WINDOW = 64 };

/* Deviations of revenue. */
typedef struct {
    double total, within; /* over all pairs, and within the mean signal */
    double everywhere;    /* a part that is the same for all, and is not in `within` */
    double most_within;   /* of any signal; infinite if that is not known */
    double kurtosis;      /* a bound on that within the signals */
    double largest_activation;
} spreads;

static spreads spreads_of(const gb_settlement *settlement, size_t bid) {
    const gb_layout *layout = &settlement->layout;
    spreads found = {sqrt(gb_bid_total(settlement, bid).variance),
                     sqrt(gb_bid_variance_within(settlement, bid)), .most_within = INFINITY};
    for (size_t i = 0; i < gb_layout_part_count(layout, bid); i++) {
        const gb_distinct_bid *part = &layout->bids[gb_layout_part(layout, bid, i)];
        const gb_activation *table = &settlement->activation[part->period];
        const double steepest = fmax(fabs(part->rates.gain), fabs(part->rates.gain - part->rates.loss));
        found.largest_activation += table->side_count > 1 ? 0 : steepest * table->largest_sum;
        /* A few steps have heavier tails than the whole period. */
        found.kurtosis = fmax(found.kurtosis, 3 * table->sum_kurtosis);
        if (bid < layout->period_bid_count && table->side_count == 1)
            found.most_within = fmax(steepest * table->sum_std, found.within);
    }
    if (found.within > 0)
        found.kurtosis *= fmin(pow(found.most_within / found.within, 2), 20);
    return found;
}

/* The interaction is bounded as well by the spread within one realisation, which is the smaller where nearly
 * all steps hold, or fail. This finds it if that may be so and the variance is exact, and else keeps `of`. */
static spreads across_signals(const gb_columns *columns, size_t bid, spreads of, double *scratch) {
    const double between_signals = fmax(of.total * of.total - of.within * of.within, 0);
    if (!columns->settlement->visits[bid].by_covariance || between_signals >= of.within * of.within)
        return of;
    const double between_realisations = gb_columns_spread(columns, bid, scratch).deviation;
    /* The difference is of two figures in single precision. */
    const double interaction = fmax(of.within * of.within - between_realisations * between_realisations, 0) +
                               1e-4 * of.within * of.within;
    return (spreads){of.total, sqrt(interaction), sqrt(between_signals), .most_within = INFINITY};
}

/* Of the signals, or the realisations, that make up a share of all. */
static double within_share(spreads of, double share) {
    return fmin(of.everywhere + of.within / sqrt(share), of.most_within);
}

/* The most that the tails allow, as a single standard error: of the bound within the signals, and of the
 * better of the two bounds. */
typedef struct {
    double within_signals, interaction;
} noise_limits;

/* The standard error of a mean over the visited pairs, in units of its limit. Blocks that do not come out
 * even favour some realisations, so they sample more than the interaction, and only the bound within the
 * signals holds. */
static double noise(const gb_settlement *settlement, size_t bid, int32_t log2_windows, noise_limits limits) {
    const gb_wind_set *set = &settlement->layout.conditions->wind.sets[settlement->layout.bids[bid].set];
    const double signals = (double)set->signals;
    const double windows = ldexp(1, log2_windows);
    const double odd = fmod(signals / GB_BLOCK, windows);
    const double unevenness = GB_BLOCK * odd * (1 - odd / windows) * GB_BLOCK / signals;
    const double pairs = signals * (double)settlement->activation->realisations / windows;
    const double limit = odd > 0 ? limits.within_signals : limits.interaction;
    return sqrt((1 - 1 / windows + unevenness) / pairs) / fmax(limit, 1e-30);
}

static bool has_exact_variance(const gb_settlement *settlement, size_t bid) {
    return bid < settlement->layout.period_bid_count &&
           gb_covariance_pays(settlement->activation->steps, settlement->activation->realisations);
}

/* A recording's neighbours resemble each other, and a precision's number of signals is not known ahead. */
gb_visit gb_sampling_for_pilot(const gb_settlement *settlement, size_t bid) {
    const gb_distinct_bid *offered = &settlement->layout.bids[bid];
    const gb_conditions *conditions = settlement->layout.conditions;
    gb_visit visit = {0};
    if (!offered->owner->sample_pairs || gb_case_asks_precision(offered->owner) ||
        gb_wind_source(&conditions->wind)->recorded || conditions->frequency.recorded ||
        (bid < settlement->layout.period_bid_count && !gb_bid_depends_on_frequency(offered)))
        return visit;
    const size_t windows = gb_size_min(conditions->frequency.realisations / SHORTEST_WINDOW,
                                       conditions->wind.sets[offered->set].signals / GB_BLOCK);
    while (windows >> (visit.log2_windows + 1))
        visit.log2_windows++;
    visit.by_covariance = visit.log2_windows && has_exact_variance(settlement, bid);
    return visit;
}

/* The variance within the signals may yet turn out `margin` times as large. */
static gb_visit choose(const gb_settlement *settlement, size_t bid, gb_visit visit, noise_limits limits,
                       double score, double margin) {
    const spreads of = spreads_of(settlement, bid);
    for (; visit.log2_windows; visit.log2_windows--) {
        const double error = score * noise(settlement, bid, visit.log2_windows, (noise_limits){1, 1});
        /* The bound within the realisations holds only with the exact variance. */
        const bool sample_will_do = margin * error * sqrt(of.kurtosis) * of.within * of.within <=
                                        2 * of.total * DEVIATION_ERROR * (of.total + of.largest_activation) &&
                                    error <= limits.within_signals;
        if (score * noise(settlement, bid, visit.log2_windows, limits) <= 1 &&
            (sample_will_do || has_exact_variance(settlement, bid)))
            return (gb_visit){visit.log2_windows, .by_covariance = visit.by_covariance || !sample_will_do};
    }
    return (gb_visit){0};
}

/* `near` is the share of pairs whose signals can reach into the lower tail. */
static double cvar_noise(spreads of, double shortfall_square, double near) {
    const double variance = fmin(shortfall_square, near * pow(within_share(of, near), 2));
    return variance > 0 ? TAIL_ERROR * of.total * 0.05 / sqrt(variance) : INFINITY;
}

static double usual_noise(spreads of) {
    const double reach = of.total > 0 ? within_share(of, 0.05) / of.total : 0;
    const double variance = fmin(0.05 * 0.95, STRADDLING * USUAL_DENSITY * reach);
    const double for_quantiles = (TAIL_ERROR - USUAL_BIN_ERROR) * USUAL_DENSITY / sqrt(fmax(variance, 1e-30));
    return fmin(for_quantiles, cvar_noise(of, USUAL_SHORTFALL * of.total * of.total, 0.1));
}

gb_visit gb_sampling_predict(const gb_columns *columns, size_t bid, double *scratch) {
    const gb_settlement *settlement = columns->settlement;
    const spreads of = spreads_of(settlement, bid);
    const double within_signals = usual_noise(of);
    const noise_limits limits = {
        within_signals, fmax(within_signals, usual_noise(across_signals(columns, bid, of, scratch)))};
    const gb_visit least = choose(
        settlement, bid, (gb_visit){.log2_windows = settlement->visits[bid].log2_windows}, limits, SCORE, 2);
    /* A recount of one period is a large part of its whole run, and doubling a short window insures against
     * it. */
    const bool is_cheap = settlement->layout.conditions->timing.periods == 1 && least.log2_windows >= 3;
    const bool is_marginal = SECOND_SCORE * noise(settlement, bid, least.log2_windows, limits) > 1;
    return is_cheap && is_marginal
               ? choose(settlement, bid, (gb_visit){.log2_windows = least.log2_windows - 1}, limits, SCORE, 2)
               : least;
}

/* The noise at which the true quantile would just stay within its accuracy of the one that is reported.
 * `uneven` is the variance that signals add by meeting one realisation more or fewer. */
static double quantile_noise(const gb_tail_shares *shares, spreads of, double width, int per_mille,
                             double uneven) {
    const double level = per_mille / 1000.0;
    const double bin = gb_tail_quantile_bin(shares, per_mille);
    const double reach = within_share(of, fmin(level, 1 - level)) / width;
    const double near = gb_tail_share_below(shares, bin + reach) - gb_tail_share_below(shares, bin - reach);
    const double variance = fmin(level * (1 - level), STRADDLING * near / 2 + level * (1 - level) * uneven);
    const double allowed = TAIL_ERROR * of.total / width;
    const double slack = fmin(gb_tail_share_below(shares, bin + allowed) - level,
                              level - gb_tail_share_below(shares, bin - allowed));
    return variance > 0 ? slack / sqrt(variance) : INFINITY;
}

static double measured_noise(const gb_tail_shares *shares, spreads of, double width, double uneven) {
    const int low = gb_tail_quantile_bin(shares, 50);
    double most = cvar_noise(of, gb_tail_shortfall_square(shares, low) * width * width,
                             gb_tail_share_below(shares, low + 0.5 + within_share(of, 0.05) / width));
    for (int per_mille = 50; per_mille < 1000; per_mille += 450)
        most = fmin(most, quantile_noise(shares, of, width, per_mille, uneven));
    return most;
}

gb_visit gb_sampling_check(const gb_columns *columns, size_t bid, double *scratch) {
    const gb_settlement *settlement = columns->settlement;
    const gb_visit visit = settlement->visits[bid];
    const spreads of = spreads_of(settlement, bid);
    const size_t realisations = settlement->activation->realisations;
    const double width = settlement->grids[bid].width;
    if (!visit.log2_windows ||
        TAIL_ERROR * of.total < width) /* such bins are of mere rounding, or are redone */
        return visit;
    gb_tail_shares shares;
    gb_tail_shares_of(settlement, bid, &shares);
    const double uneven = realisations % ((size_t)1 << visit.log2_windows)
                              ? 4 / (double)(realisations >> visit.log2_windows)
                              : 0;
    const double within_signals = measured_noise(&shares, of, width, uneven);
    const spreads across = across_signals(columns, bid, of, scratch);
    const noise_limits limits = {within_signals,
                                 across.within == of.within
                                     ? within_signals
                                     : fmax(within_signals, measured_noise(&shares, across, width, uneven))};
    const gb_visit enough = choose(settlement, bid, visit, limits, SCORE, 1);
    return enough.log2_windows == visit.log2_windows
               ? enough
               : choose(settlement, bid, enough, limits, SECOND_SCORE, 1);
}

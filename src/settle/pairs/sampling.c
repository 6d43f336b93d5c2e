/* The error of sampled pairs.
 *
 * Let X(w, f) be the revenue of signal w in realisation f, sigma its deviation over all W x F pairs, and s(w)
 * its deviation within one signal. The realisations are cut into K = 2^log2_windows windows. Each block of 16
 * signals meets one window, and the blocks take turns, so n = W F / K pairs are visited.
 *
 * Every figure rests on the mean of some g(X) over the pairs. Each signal is met equally often, and so is
 * each realisation, so only the interaction of the two is sampled. If V bounds the interaction's variance,
 *
 *   standard error = sqrt(V) e,   e = sqrt((1 - 1 / K + u) / n)
 *
 * The term u is for blocks that do not divide evenly. If r windows get one block more than the others, then
 * u = 16^2 r (1 - r / K) / W. One bound V is the mean variance of g within a signal. Where r = 0, that within
 * a realisation is another, and the lesser counts. Each figure then sets a limit on e:
 *
 * Quantile q at level p.  g = [X < q]. A signal with the law G has the variance G(q) (1 - G(q)). Its integral
 *   over q is half of Gini's mean difference, which is at most s / sqrt(3). With the density d of X near q,
 *   V = min(p (1 - p), d s / sqrt(3)). An error in the share moves q by that error over d. So
 *   e <= d x allowed error / sqrt(V).
 * CVaR at 5%.  g = max(q - X, 0) / 0.05. The variance of max(q - X, 0) is at most its mean square. It is also
 *   at most a s^2, where a is the share of signals that can reach below q.
 * Deviation.  g = (X - the signal's mean)^2, so V = kurtosis x s^4. An error in the variance moves sigma by
 * that error over 2 sigma.
 *
 * Only the mean of s(w)^2 is tallied. By Markov's inequality, the signals that make up a share a of all have
 * s^2 <= that mean / a, on average. The pilot has no histogram, and assumes d and the mean square. The check
 * after the run reads them from the histogram. */
#include "settle/pairs/sampling.h"

#include "settle/pairs/covariance.h"
#include "settle/statistics/tail_shares.h"

/* The documented accuracies, as shares of sigma. That of the deviation is 1e-4, less a fifth for rounding. */
static const double TAIL_ERROR = 0.01, DEVIATION_ERROR = 0.8e-4;
/* This many standard errors must fit into the accuracy: a normal error exceeds 3.3 once in a thousand times.
 * A recount aims wider, so that it seldom needs another. */
static const double SCORE = 3.3, SECOND_SCORE = 4.5;
/* 1 / sqrt(3), from the bound for a quantile. */
static const double GINI_BOUND = 0.5774;
/* What the pilot assumes, in units of sigma: the density at the outer quantiles, the error of the bins, and
 * the mean square of max(q - X, 0) at 5%. A normal law has the density 0.103 and the mean square 0.016. */
static const double USUAL_DENSITY = 0.07, USUAL_BIN_ERROR = 0.0025, USUAL_SHORTFALL = 0.03;

/* Narrower windows lose to recounts what they save. */
enum { SHORTEST_WINDOW = 64 };

/* Deviations of revenue. */
typedef struct {
    double total, within; /* sigma, and the root of the mean of s(w)^2 */
    double everywhere;    /* a part of s(w) that all signals have, and that is not in `within` */
    double most_within;   /* a bound on s(w); infinite if none is known */
    double kurtosis;      /* an estimate from above of the kurtosis within a signal */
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
        /* A sum over a few failed steps has heavier tails than that over the period. The factor 3 is a
         * margin. */
        found.kurtosis = fmax(found.kurtosis, 3 * table->sum_kurtosis);
        if (bid < layout->period_bid_count && table->side_count == 1)
            found.most_within = fmax(steepest * table->sum_std, found.within);
    }
    /* Unequal s(w) raise the kurtosis by at most (largest s / mean s)^2. Where that is unknown, 20 is
     * assumed. */
    if (found.within > 0)
        found.kurtosis *= fmin(pow(found.most_within / found.within, 2), 20);
    return found;
}

/* The spreads with signals and realisations exchanged. They give the lesser bound where nearly all steps
 * hold, or nearly all fail. Returns `of` if they cannot, or if the variance is not the exact one. */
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

/* Markov's bound on s for the signals that make up a share of all. */
static double within_share(spreads of, double share) {
    return fmin(of.everywhere + of.within / sqrt(share), of.most_within);
}

/* The largest e for which one standard error fits the tails' accuracy: by the bound within a signal, and by
 * the lesser of the two bounds. */
typedef struct {
    double within_signals, interaction;
} noise_limits;

/* e over its limit. `odd` is r, and `unevenness` is u. */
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

/* A recording is not sampled, since its neighbouring periods are not independent. Nor is a case with a
 * precision, since its number of signals is not known ahead. */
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

/* Widens the window until `score` standard errors fit the accuracy of the tails. The deviation must fit too,
 * even if the variance within a signal turns out `margin` times as large, or else come from the covariances.
 */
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

/* The limit on e for the CVaR. `near` is the share a. */
static double cvar_noise(spreads of, double shortfall_square, double near) {
    const double variance = fmin(shortfall_square, near * pow(within_share(of, near), 2));
    return variance > 0 ? TAIL_ERROR * of.total * 0.05 / sqrt(variance) : INFINITY;
}

/* The limit on e for the shape that the pilot assumes. */
static double usual_noise(spreads of) {
    const double reach = of.total > 0 ? within_share(of, 0.05) / of.total : 0;
    const double variance = fmin(0.05 * 0.95, GINI_BOUND * USUAL_DENSITY * reach);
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
    /* A study of one period loses much by a recount, and little by doubling a narrow window. So a window that
     * only just passes is doubled. */
    const bool is_cheap = settlement->layout.conditions->timing.periods == 1 && least.log2_windows >= 3;
    const bool is_marginal = SECOND_SCORE * noise(settlement, bid, least.log2_windows, limits) > 1;
    return is_cheap && is_marginal
               ? choose(settlement, bid, (gb_visit){.log2_windows = least.log2_windows - 1}, limits, SCORE, 2)
               : least;
}

/* The limit on e for a quantile, from the histogram. `slack` stands for d x allowed error, and `near` / 2 for
 * d s. `uneven` is the variance that arises where windows differ in size by one realisation. */
static double quantile_noise(const gb_tail_shares *shares, spreads of, double width, int per_mille,
                             double uneven) {
    const double level = per_mille / 1000.0;
    const double bin = gb_tail_quantile_bin(shares, per_mille);
    const double reach = within_share(of, fmin(level, 1 - level)) / width;
    const double near = gb_tail_share_below(shares, bin + reach) - gb_tail_share_below(shares, bin - reach);
    const double variance = fmin(level * (1 - level), GINI_BOUND * near / 2 + level * (1 - level) * uneven);
    const double allowed = TAIL_ERROR * of.total / width;
    const double slack = fmin(gb_tail_share_below(shares, bin + allowed) - level,
                              level - gb_tail_share_below(shares, bin - allowed));
    return variance > 0 ? slack / sqrt(variance) : INFINITY;
}

/* The least of the limits on e for the CVaR and the quantiles at 5%, 50% and 95%. */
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
    /* Bins this wide mean that the spread is mere rounding, or that the bid is counted again anyway. */
    if (!visit.log2_windows || TAIL_ERROR * of.total < width)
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

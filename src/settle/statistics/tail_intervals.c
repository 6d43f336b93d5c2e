/* The histogram gives a measure's variance over the pairs, at any bin. The probe (pairs/tail_probe.h) gives
 * the parts of it that lie between signals and between realisations, at a bin nearby. Those parts are taken
 * to be the same at both. */
#include "settle/statistics/tail_intervals.h"

#include "settle/pairs/pairs_simd.h"

/* A probe at a share outside these says too little about the tail. */
static const double LEAST_PROBED_SHARE = 0.004, MOST_PROBED_SHARE = 0.6;
/* Where the tail ends within a stratum, a replicate has one signal more or less in it. The variance of that
 * count lies between 0 and 1/4, and the probe may have met a luckier place than the quantile has. */
static const double STRATUM_VARIANCE = 1.0 / 6;

static double depth_variance(const gb_tail_shares *shares, int bin) {
    const double mean = gb_tail_bins_under(shares, bin) / (double)shares->cumulative[GB_TAIL_BINS - 1];
    return fmax(gb_tail_shortfall_square(shares, bin) - mean * mean, 0);
}

/* A signal's probed mean has the variance rows + within / probed, where within = columns + interaction. The
 * columns of one probe of L signals have the variance columns + interaction / L. */
static void split_by_probe(const gb_settlement *settlement, size_t bid, gb_tail_measure measure, double whole,
                           gb_two_way *table) {
    const gb_distinct_bid *offered = &settlement->layout.bids[bid];
    const gb_tail_tally *tally = &settlement->tally.tails[bid];
    const gb_bid_subseries *subseries = settlement->tally.subseries;
    const gb_signal_order order = gb_revenue_order(offered->owner, offered->set);
    const double signals = table->signals;
    const double probes = (double)tally->probes;
    const double probed = fmin(table->realisations, GB_PROBED_REALISATIONS);
    const double of_means = gb_moments_of(&tally->sum[measure], &tally->squares[measure], signals).variance;
    const double within = probed > 1 ? fmax(whole - of_means, 0) * probed / (probed - 1) : 0;
    const double of_probes = gb_exact_sum_value(&tally->between_realisations[measure]);
    const double columns =
        signals > probes ? fmax(of_probes - probes * within, 0) / (signals - probes) : within;
    table->between_signals = fmax(of_means - within / probed, 0);
    table->between_realisations = columns;
    gb_mean_error *rows = &table->signals_in_time;
    *rows =
        gb_subseries_sums_error(subseries ? &subseries[bid].tail[measure] : NULL, order, signals, of_means);
    /* A block's signals are probed in the same realisations, and only a recording keeps them together. */
    const double of_probing = fmax(within - columns, 0) / signals + (order.recorded ? columns / probes : 0);
    rows->variance = fmax(rows->variance - of_probing / probed, 0);
    /* Replicates differ in depth mainly by their one worst signal, so their variance is less sure than normal
     * values' is. */
    if (rows->stratified && measure == GB_TAIL_DEPTH)
        rows->freedom = fmax(rows->freedom / 2, 2);
    if (rows->stratified && measure == GB_TAIL_SHARE)
        rows->variance = fmax(rows->variance, (double)order.replicates * STRATUM_VARIANCE *
                                                  table->between_signals / whole / (signals * signals));
}

double gb_tail_measure_ci95(const gb_columns *columns, size_t bid, const gb_tail_shares *shares,
                            gb_tail_measure measure, int bin, double *scratch) {
    const gb_settlement *settlement = columns->settlement;
    const gb_tail_tally *tally = &settlement->tally.tails[bid];
    const gb_two_way of_revenue = gb_bid_revenue_table(columns, bid, scratch);
    gb_two_way table = {.signals = of_revenue.signals, .realisations = of_revenue.realisations};
    const double probed_share = gb_exact_sum_value(&tally->sum[GB_TAIL_SHARE]) / table.signals;
    double whole = measure == GB_TAIL_SHARE
                       ? probed_share * (1 - probed_share)
                       : gb_moments_of(&tally->sum[measure], &tally->depth_squares, table.signals).variance;
    if (whole > 0 && probed_share >= LEAST_PROBED_SHARE && probed_share <= MOST_PROBED_SHARE) {
        split_by_probe(settlement, bid, measure, whole, &table);
    } else { /* the parts are then those of the revenue itself */
        table = of_revenue;
        table.signals_in_time.stratified = false;
        whole = table.between_signals + table.between_realisations;
    }
    if (of_revenue.between_realisations > 0) {
        table.realisations_in_time = of_revenue.realisations_in_time;
        table.realisations_in_time.variance *= table.between_realisations / of_revenue.between_realisations;
    }
    /* Where many pairs earn just the quantile, the share under it is still 5%, and not that of its bin. */
    const double variance = measure == GB_TAIL_SHARE ? 0.05 * 0.95 : depth_variance(shares, bin);
    const double scale = whole > 0 ? variance / whole : 0;
    /* What stratification leaves comes from a few strata, so the more it removes, the less shrinks with the
     * tail. */
    gb_mean_error *rows = &table.signals_in_time;
    if (rows->stratified && scale > 0 && scale < 1 && table.between_signals > 0)
        rows->variance *=
            1 + (1 / scale - 1) * fmax(1 - rows->variance * table.signals / table.between_signals, 0);
    return gb_two_way_ci95(table) * sqrt(scale);
}

#include "settle/statistics/tail_shares.h"

void gb_tail_shares_of(const gb_settlement *settlement, size_t bid, gb_tail_shares *shares) {
    const gb_tally *tally = &settlement->tally;
    const uint32_t *counts = tally->histograms + bid * GB_TAIL_BINS;
    const int64_t *wide = tally->wide_histograms ? tally->wide_histograms + bid * GB_TAIL_BINS : NULL;
    int64_t pairs = 0;
    for (size_t bin = 0; bin < GB_TAIL_BINS; bin++)
        shares->cumulative[bin] = pairs += counts[bin] + (wide ? wide[bin] : 0);
    shares->bins_below = gb_exact_sum_value(&settlement->tally.bids[bid].bins_below);
}

double gb_tail_share_below(const gb_tail_shares *shares, double bin) {
    const double edge = gb_clamp(bin + 0.5, 0, GB_TAIL_BINS);
    const size_t inside = gb_size_min((size_t)edge, GB_TAIL_BINS - 1);
    const double before = inside ? (double)shares->cumulative[inside - 1] : 0;
    return (before + (edge - (double)inside) * ((double)shares->cumulative[inside] - before)) /
           (double)shares->cumulative[GB_TAIL_BINS - 1];
}

double gb_tail_bins_under(const gb_tail_shares *shares, int bin) {
    double sum = shares->bins_below;
    for (int lower = 0; lower < bin; lower++)
        sum += (double)shares->cumulative[lower];
    return sum;
}

/* The pairs under the histogram are taken to fall off exponentially. */
double gb_tail_shortfall_square(const gb_tail_shares *shares, int bin) {
    const double beyond = shares->bins_below;
    double sum = beyond > 0 ? 2 * beyond * (bin + beyond / (double)shares->cumulative[0]) : 0;
    for (int lower = 0; lower < bin; lower++)
        sum += (double)shares->cumulative[lower] * (2 * (bin - lower) - 1);
    return sum / (double)shares->cumulative[GB_TAIL_BINS - 1];
}

int gb_tail_bin_of_rank(const gb_tail_shares *shares, int64_t rank) {
    int bin = 0;
    for (int stride = GB_TAIL_BINS / 2; stride; stride /= 2)
        bin += shares->cumulative[bin + stride - 1] < rank ? stride : 0;
    return bin;
}

int gb_tail_quantile_bin(const gb_tail_shares *shares, int64_t per_mille) {
    const int64_t pairs = shares->cumulative[GB_TAIL_BINS - 1];
    return gb_tail_bin_of_rank(shares, pairs / 1000 * per_mille + (pairs % 1000 * per_mille + 999) / 1000);
}

#include "backtest/strategies/newsvendor.h"

double gb_quantile_function_mw(const gb_quantile_function *function, double level) {
    size_t upper = 1;
    while (upper + 1 < function->knots && function->levels[upper] < level)
        upper++;
    const double *levels = function->levels + upper - 1;
    const double *mw = function->mw + upper - 1;
    return mw[0] + (mw[1] - mw[0]) * (level - levels[0]) / (levels[1] - levels[0]);
}

double gb_newsvendor_level(gb_imbalance_costs costs) {
    if (costs.deficit <= 0 && costs.surplus <= 0)
        return 0.5;
    if (costs.deficit < 0)
        return 2;
    if (costs.surplus < 0)
        return -1;
    return costs.surplus / (costs.surplus + costs.deficit);
}

/* The mean of max(x, 0) for x uniform from `low` to `high`. */
static double mean_positive_part(double low, double high) {
    if (low >= 0)
        return (low + high) / 2;
    return high > 0 ? high * high / (2 * (high - low)) : 0;
}

double gb_newsvendor_loss_per_h(const gb_quantile_function *function, gb_imbalance_costs costs,
                                double bid_mw) {
    double loss = 0;
    for (size_t upper = 1; upper < function->knots; upper++) {
        const double low_mw = function->mw[upper - 1] - bid_mw;
        const double high_mw = function->mw[upper] - bid_mw;
        loss += (function->levels[upper] - function->levels[upper - 1]) *
                (costs.surplus * mean_positive_part(low_mw, high_mw) +
                 costs.deficit * mean_positive_part(-high_mw, -low_mw));
    }
    return loss;
}

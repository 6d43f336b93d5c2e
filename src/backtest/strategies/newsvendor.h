/* The energy bid that minimises the expected cost of imbalance (Mazzi and Pinson 10.4). */
#ifndef GB_BACKTEST_STRATEGIES_NEWSVENDOR_H
#define GB_BACKTEST_STRATEGIES_NEWSVENDOR_H

#include <stddef.h>

/* Expected, per MWh, beside selling exactly what is produced. Under a single price they sum to 0. */
typedef struct {
    double deficit, surplus;
} gb_imbalance_costs;

/* A quantile function: straight between knots whose levels rise from 0 to 1. */
typedef struct {
    size_t knots;
    const double *levels, *mw;
} gb_quantile_function;

double gb_quantile_function_mw(const gb_quantile_function *function, double level);

/* The level of the optimal quantile (10.23); the median where imbalance is free. Below 0 or above 1 where
 * an imbalance earns money, so that nothing or the rated power is best whatever the wind (10.4.2). */
double gb_newsvendor_level(gb_imbalance_costs costs);

/* The expected opportunity loss of a bid, per hour (10.20). */
double gb_newsvendor_loss_per_h(const gb_quantile_function *function, gb_imbalance_costs costs,
                                double bid_mw);

#endif

/* A backtest's cases as batteries to choose from. */
#ifndef GB_BACKTEST_REPORT_BATTERIES_H
#define GB_BACKTEST_REPORT_BATTERIES_H

#include "backtest/report/figures.h"
#include "output/payback.h"

/* All with the strategy of the first case's replay `standing`. It has no cases unless the study gives a
 * battery's cost. */
gb_status gb_backtest_batteries(const gb_backtest_view *view, size_t standing, gb_payback *payback,
                                gb_error *error);

#endif

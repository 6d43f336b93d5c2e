/* Named cases in the order of what they earned, all with the same strategy. */
#ifndef GB_BACKTEST_REPORT_RANKING_H
#define GB_BACKTEST_REPORT_RANKING_H

#include "backtest/report/figures.h"

/* What cases are ranked by: the mean revenue of a day, less the battery's cost if the study gives one. */
double gb_backtest_daily_net(const gb_summary_row *row);

/* A row of the summary for each case, the best by the day first. The row is that of the strategy which stands
 * for the first case, its replay `standing`. A case that lacks this strategy gives its best, with no gain. */
gb_status gb_backtest_rank_cases(const gb_backtest_view *view, size_t standing, gb_backtest_table *ranked,
                                 gb_error *error);

#endif

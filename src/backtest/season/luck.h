/* How much of a season's gain over energy alone may be the luck of its days, in words. */
#ifndef GB_BACKTEST_SEASON_LUCK_H
#define GB_BACKTEST_SEASON_LUCK_H

#include "backtest/report/figures.h"

/* Appends a sentence on the gain's interval, the range of its months, and the share of its best days. */
void gb_season_describe_luck(const gb_backtest_view *view, const gb_summary_row *row, gb_text *text);

#endif

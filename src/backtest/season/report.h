/* What a backtest's report says and draws of the strategy `optimised`, in the first case. */
#ifndef GB_BACKTEST_SEASON_REPORT_H
#define GB_BACKTEST_SEASON_REPORT_H

#include "backtest/report/figures.h"

bool gb_season_is_shown(const gb_backtest_view *view);
/* The replay that the answer is about: the first case's with the limit nearest to the audit's. */
size_t gb_season_focus(const gb_backtest_view *view);
/* What was earned, the audit, and how far the evidence reaches. */
void gb_season_headline(const gb_backtest_view *view, gb_text *text);

/* The answer in sentences, on the page and in the terminal. */
gb_status gb_season_answer(const gb_backtest_view *view, gb_text *terminal, gb_error *error);

gb_status gb_season_draw(const gb_backtest_view *view, gb_error *error);

#endif

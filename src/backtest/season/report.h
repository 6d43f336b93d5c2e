/* What a backtest's report says and draws of the strategy `optimised`, in the first case. */
#ifndef GB_BACKTEST_SEASON_REPORT_H
#define GB_BACKTEST_SEASON_REPORT_H

#include "backtest/report/figures.h"

bool gb_season_is_shown(const gb_backtest_view *view);
/* The replay that the answer is about: the first case's with the limit nearest to the audit's. */
size_t gb_season_focus(const gb_backtest_view *view);
/* What was earned, the audit, and how far the evidence reaches. `text` may hold a sentence on pooling. */
void gb_season_headline(const gb_backtest_view *view, gb_text *text);

/* The answer in sentences, in the terminal. The page gets what it has not said; it is `answered` if it
 * opens with the season's headline. */
gb_status gb_season_answer(const gb_backtest_view *view, bool answered, gb_text *terminal, gb_error *error);

gb_status gb_season_draw(const gb_backtest_view *view, gb_error *error);

#endif

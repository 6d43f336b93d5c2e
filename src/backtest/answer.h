/* Which strategy earned most, in sentences. */
#ifndef GB_BACKTEST_ANSWER_H
#define GB_BACKTEST_ANSWER_H

#include "backtest/figures.h"

/* At most three sentences. */
void gb_backtest_headline(const gb_backtest_view *view, gb_text *text);

/* What the headline leaves out; and the headline itself, where that of the page is about reserve. */
gb_status gb_backtest_findings(const gb_backtest_view *view, bool with_headline, gb_error *error);

#endif

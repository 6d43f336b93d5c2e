/* Which strategy earned most, in sentences. */
#ifndef GB_BACKTEST_REPORT_ANSWER_H
#define GB_BACKTEST_REPORT_ANSWER_H

#include "backtest/report/figures.h"

/* At most three sentences. */
void gb_backtest_headline(const gb_backtest_view *view, gb_text *text);

/* The swept keys and their values in a replay's case. */
void gb_backtest_add_case(const gb_backtest_view *view, size_t replay, gb_text *text);

/* For a sweep's headline: the first words of a sentence on its first case, and a sentence on its best. */
void gb_backtest_open_with_case(const gb_backtest_view *view, const char *capitalised, gb_text *text);
void gb_backtest_name_best_case(const gb_backtest_view *view, gb_text *answer);

/* What the headline leaves out; and the headline itself, where that of the page is about reserve. That
 * may have given the revenue of the best strategy already. */
gb_status gb_backtest_findings(const gb_backtest_view *view, bool with_headline, bool best_is_known,
                               gb_error *error);

/* Those of the first case that has any, and those of the best case. */
void gb_backtest_add_caveats(const gb_backtest_view *view, gb_text *text);

#endif

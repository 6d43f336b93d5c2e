/* What a season's report says and draws of how its days' outlooks came true. */
#ifndef GB_BACKTEST_SEASON_OUTLOOK_REPORT_H
#define GB_BACKTEST_SEASON_OUTLOOK_REPORT_H

#include "backtest/report/figures.h"

/* One sentence on whether a replay's outlook can be trusted. Nothing if it was not scored. */
void gb_outlook_tell(const gb_summary_row *row, gb_text *text);

gb_status gb_outlook_draw(const gb_backtest_view *view, const gb_summary_row *row, gb_error *error);

#endif

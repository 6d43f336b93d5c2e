/* The figures of a backtest's report. All but the sweep's show the first case. */
#ifndef GB_BACKTEST_REPORT_FIGURES_H
#define GB_BACKTEST_REPORT_FIGURES_H

#include "backtest/record.h"
#include "output/sentence.h"

typedef struct {
    gb_arena *arena;
    const gb_backtest_record *record;
    const gb_summary_row *summary;
    size_t replays, first_case_replays;
    size_t best;         /* of the first case */
    const char **labels; /* [replay]: the strategy, with its beta or limit */
    gb_page *page;
} gb_backtest_view;

static inline const char *gb_backtest_in_money(const gb_backtest_view *view, const char *label) {
    return gb_string_in_currency(view->arena, label, view->record->provenance.currency);
}

/* Whether there are several cases, and the study gives them names. */
bool gb_backtest_names_cases(const gb_backtest_view *view);

/* "130,000 EUR". It is rounded by the interval of `gain`, which may be NULL. */
void gb_backtest_add_money(const gb_backtest_view *view, double amount, const gb_gain *gain, gb_text *text);
/* "from 90,000 to 160,000 EUR". */
void gb_backtest_add_interval(const gb_backtest_view *view, const gb_gain *gain, gb_text *text);

/* Of days, or of the periods in them. */
extern const gb_axis gb_backtest_date_axis;

gb_status gb_backtest_draw_costs(const gb_backtest_view *view, gb_error *error);
gb_status gb_backtest_draw_gains(const gb_backtest_view *view, gb_error *error);
gb_status gb_backtest_draw_bids(const gb_backtest_view *view, gb_error *error);
gb_status gb_backtest_draw_sweep(const gb_backtest_view *view, gb_error *error);
gb_status gb_backtest_draw_frontier(const gb_backtest_view *view, gb_error *error);
gb_status gb_backtest_draw_curves(const gb_backtest_view *view, gb_error *error);

#endif

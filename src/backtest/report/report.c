#include "backtest/report/report.h"

#include <math.h>
#include <stddef.h>

#include "backtest/report/answer.h"
#include "backtest/season/report.h"
#include "base/numbers.h"
#include "output/escape.h"

enum { MAX_ROWS_SHOWN = 200 };

const char *const gb_backtest_files[] = {"results.h5",
                                         "backtest.csv",
                                         "backtest_days.csv",
                                         "backtest_bids.csv",
                                         "backtest_months.csv",
                                         "frontier.csv",
                                         "offer_curves.csv",
                                         "report.html",
                                         "figures/imbalance_cost.svg",
                                         "figures/gain.svg",
                                         "figures/bids.svg",
                                         "figures/sweep.svg",
                                         "figures/frontier.svg",
                                         "figures/offer_curves.svg",
                                         "figures/months.svg",
                                         "figures/availability.svg",
                                         "figures/gain-vs-risk.svg",
                                         NULL};

/* Money is shown to whole units, unless the farm is so small that those say too little. */
static int money_decimals(const gb_backtest_view *view) {
    return fabs(view->summary->perfect_revenue / view->summary->days) < 5000 ? 2 : 0;
}

/* The first rows of a table of the record, as a sheet. */
typedef struct {
    const gb_backtest_view *view;
    const void *rows;
    size_t row_bytes;
    gb_sheet sheet;
} excerpt;

static double field(const excerpt *table, size_t row, size_t offset) {
    return ((const double *)table->rows)[(row * table->row_bytes + offset) / sizeof(double)];
}

/* Leaves out a column that has no value. */
static gb_status add_field(excerpt *table, size_t offset, const char *group, const char *heading,
                           int decimals, gb_error *error) {
    double *values = NULL;
    bool any = false;
    GB_NEW(table->view->arena, values, table->sheet.rows, error);
    for (size_t row = 0; row < table->sheet.rows; row++) {
        values[row] = field(table, row, offset);
        any = any || !isnan(values[row]);
    }
    if (any)
        gb_sheet_add(
            &table->sheet,
            (gb_sheet_column){.name = heading, .group = group, .numbers = values, .decimals = decimals});
    return GB_OK;
}

/* Starts with the swept keys and the strategy. */
static gb_status start_excerpt(const gb_backtest_view *view, gb_table_name name, size_t row_bytes,
                               excerpt *table, gb_error *error) {
    const gb_backtest_record *record = view->record;
    const size_t rows = gb_size_min(record->tables[name].count, MAX_ROWS_SHOWN);
    *table = (excerpt){view, record->tables[name].rows, row_bytes, {.arena = view->arena, .rows = rows}};
    if (rows < record->tables[name].count)
        table->sheet.note = "These are the first rows; the CSV file has all.";
    for (size_t key = 0; key <= record->key_count; key++) {
        const char **texts = NULL;
        GB_NEW(view->arena, texts, rows, error);
        for (size_t row = 0; row < rows; row++) {
            const size_t replay = (size_t)field(table, row, 0);
            texts[row] =
                key < record->key_count ? gb_backtest_swept_text(record, replay, key) : view->labels[replay];
        }
        gb_sheet_add(&table->sheet,
                     (gb_sheet_column){.name = key < record->key_count ? record->swept_keys[key] : "Strategy",
                                       .texts = texts});
    }
    return GB_OK;
}

static gb_status summary_sheet(const gb_backtest_view *view, gb_sheet *sheet, gb_error *error) {
    const int money = money_decimals(view);
    const char *gain = "Gain over first strategy";
    excerpt table;
    GB_TRY(start_excerpt(view, GB_TABLE_SUMMARY, sizeof(gb_summary_row), &table, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, performance_ratio), NULL, "Ratio", 4, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, imbalance_cost), "Imbalance", "cost", 0, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, daily_revenue), "Daily revenue", "mean", money, error));
    GB_TRY(
        add_field(&table, offsetof(gb_summary_row, daily_cvar05), "Daily revenue", "worst 5%", money, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, gain.pct), gain, "%", 2, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, gain.amount), gain, "in all", 0, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, gain.low), "95% interval", "from", 0, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, gain.high), "95% interval", "to", 0, error));
    if (view->record->case_count > 1)
        GB_TRY(add_field(&table, offsetof(gb_summary_row, case_gain.pct), "Over first", "case, %", 2, error));
    *sheet = table.sheet;
    return GB_OK;
}

static gb_status frontier_sheet(const gb_backtest_view *view, gb_sheet *sheet, gb_error *error) {
    const int money = money_decimals(view);
    const char *in_sample = "In-sample, a day";
    const char *fresh = "Fresh scenarios, a day";
    excerpt table;
    GB_TRY(start_excerpt(view, GB_TABLE_FRONTIER, sizeof(gb_frontier_row), &table, error));
    GB_TRY(
        add_field(&table, offsetof(gb_frontier_row, in_sample_revenue), in_sample, "revenue", money, error));
    GB_TRY(add_field(&table, offsetof(gb_frontier_row, in_sample_cvar), in_sample, "CVaR", money, error));
    GB_TRY(add_field(&table, offsetof(gb_frontier_row, fresh_revenue), fresh, "revenue", money, error));
    GB_TRY(add_field(&table, offsetof(gb_frontier_row, fresh_cvar), fresh, "CVaR", money, error));
    *sheet = table.sheet;
    return GB_OK;
}

static gb_status reserve_sheet(const gb_backtest_view *view, gb_sheet *sheet, gb_error *error) {
    const char *gain = "Gain over energy alone";
    excerpt table;
    GB_TRY(start_excerpt(view, GB_TABLE_SUMMARY, sizeof(gb_summary_row), &table, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, sold_share), "Time", "sold", 3, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, unavailability), "Share failed", "in all", 3, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, worst_audit_unavailability), "Share failed",
                     "worst audit", 3, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, reserve_gain.pct), gain, "%", 2, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, reserve_gain.amount), gain, "in all", 0, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, reserve_gain.low), "95% interval", "from", 0, error));
    GB_TRY(add_field(&table, offsetof(gb_summary_row, reserve_gain.high), "95% interval", "to", 0, error));
    *sheet = table.sheet;
    return GB_OK;
}

static gb_status add_curves(const gb_backtest_view *view, gb_text *terminal, gb_error *error) {
    gb_sheet sheet;
    GB_TRY(frontier_sheet(view, &sheet, error));
    gb_text_add(terminal, "\n");
    gb_sheet_terminal(&sheet, terminal);
    gb_page_heading(view->page, "Offer curves");
    gb_page_paragraph(view->page,
                      "In-sample figures come from the scenarios that the curves were optimised on, which "
                      "miss the tails and so flatter the CVaR. Fresh scenarios are new, unreduced draws from "
                      "the same models. Neither is what happened: that is under Strategies.");
    gb_page_sheet(view->page, &sheet);
    GB_TRY(gb_backtest_draw_frontier(view, error));
    return gb_backtest_draw_curves(view, error);
}

static gb_status add_reserve(const gb_backtest_view *view, gb_text *terminal, gb_error *error) {
    gb_sheet sheet;
    GB_TRY(reserve_sheet(view, &sheet, error));
    gb_text_add(terminal, "\n");
    gb_sheet_terminal(&sheet, terminal);
    gb_page_heading(view->page, "Reserve");
    GB_TRY(gb_season_answer(view, terminal, error));
    gb_page_sheet(view->page, &sheet);
    GB_TRY(gb_season_draw(view, error));
    gb_page_heading(view->page, "All strategies");
    return GB_OK;
}

static gb_status add_results(const gb_backtest_view *view, gb_text *terminal, gb_error *error) {
    gb_sheet sheet;
    GB_TRY(summary_sheet(view, &sheet, error));
    gb_sheet_terminal(&sheet, terminal);
    const bool has_season = gb_season_is_shown(view);
    if (has_season)
        GB_TRY(add_reserve(view, terminal, error));
    else
        gb_page_heading(view->page, "Strategies");
    GB_TRY(gb_backtest_findings(view, has_season, error));
    gb_page_paragraph(
        view->page,
        "Each offer used only what was known at its gate closure. The yardstick is energy alone with an "
        "exact forecast: "
        "all that was produced, sold a day ahead. The imbalance cost is what a strategy earned less than "
        "that, and the ratio is its revenue over that. "
        "The yardstick is no upper bound, since it sells no reserve and never gains from an imbalance.");
    gb_page_sheet(view->page, &sheet);
    GB_TRY(gb_backtest_draw_costs(view, error));
    GB_TRY(gb_backtest_draw_gains(view, error));
    GB_TRY(gb_backtest_draw_bids(view, error));
    if (view->record->case_count > 1) {
        gb_page_heading(view->page, "Cases");
        GB_TRY(gb_backtest_draw_sweep(view, error));
    }
    return view->record->tables[GB_TABLE_FRONTIER].count > 0 ? add_curves(view, terminal, error) : GB_OK;
}

static gb_status label_replays(gb_backtest_view *view, gb_error *error) {
    const gb_backtest_record *record = view->record;
    GB_NEW(view->arena, view->labels, view->replays, error);
    for (size_t replay = 0, bid = 0; replay < view->replays; replay++) {
        const gb_summary_row *row = &view->summary[replay];
        const bool fixed = !isnan(row->energy_only_revenue) && isnan(row->risk_limit);
        bid = fixed ? (replay && record->cases[replay] == record->cases[replay - 1] ? bid + 1 : 1) : 0;
        const double variant = fixed                    ? (double)bid
                               : isnan(row->risk_limit) ? record->betas[replay]
                                                        : row->risk_limit;
        GB_TRY(gb_string_format(view->arena, &view->labels[replay], error, "%s%s%s",
                                record->strategies[replay],
                                fixed                     ? ", bid "
                                : !isnan(row->risk_limit) ? ", limit "
                                : isnan(variant)          ? ""
                                                          : ", beta ",
                                gb_digits(variant, GB_AS_NEEDED).text));
        if (record->cases[replay] == 0) {
            view->first_case_replays = replay + 1;
            view->best =
                view->summary[replay].revenue > view->summary[view->best].revenue ? replay : view->best;
        }
    }
    return GB_OK;
}

gb_status gb_backtest_publish(gb_arena *arena, const gb_backtest_record *record, gb_folder *folder,
                              gb_text *terminal, gb_error *error) {
    gb_page page;
    gb_backtest_view view = {.arena = arena,
                             .record = record,
                             .summary = record->tables[GB_TABLE_SUMMARY].rows,
                             .replays = record->tables[GB_TABLE_SUMMARY].count,
                             .page = &page};
    size_t count = 0;
    const gb_day_row *days = gb_backtest_record_rows(record, GB_TABLE_DAYS, 0, &count);
    const char *span = NULL;
    GB_TRY(label_replays(&view, error));
    GB_TRY(gb_string_format(arena, &span, error, "Backtest of %zu %s%s%s%s", count,
                            count == 1 ? "day, " : "days, ", gb_day_format((int64_t)days[0].date).text,
                            count == 1 ? "" : " to ",
                            count == 1 ? "" : gb_day_format((int64_t)days[count - 1].date).text));
    if (*record->provenance.currency)
        GB_TRY(
            gb_string_format(arena, &span, error, "%s. Money is in %s.", span, record->provenance.currency));
    GB_TRY(gb_backtest_record_stage_csv(arena, record, folder, error));
    gb_escape(terminal, GB_FOR_TERMINAL, span);
    gb_text_add(terminal, "\n\n");
    gb_page_start(&page, arena, folder, record->provenance.name, record->provenance.description);
    gb_text answer = {.arena = arena};
    (gb_season_is_shown(&view) ? gb_season_headline : gb_backtest_headline)(&view, &answer);
    gb_page_answer(&page, &answer);
    gb_page_note(&page, "%s", span);
    GB_TRY(add_results(&view, terminal, error));
    gb_provenance_page(&record->provenance, &page);
    return gb_page_stage(&page, "report.html", error);
}

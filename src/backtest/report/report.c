#include "backtest/report/report.h"

#include <math.h>
#include <string.h>

#include "backtest/report/answer.h"
#include "backtest/report/batteries.h"
#include "backtest/report/ranking.h"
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
                                         "plants.csv",
                                         "report.html",
                                         "figures/imbalance_cost.svg",
                                         "figures/gain.svg",
                                         "figures/bids.svg",
                                         "figures/sweep.svg",
                                         "figures/frontier.svg",
                                         "figures/offer_curves.svg",
                                         "figures/months.svg",
                                         "figures/outlook.svg",
                                         "figures/availability.svg",
                                         "figures/gain-vs-risk.svg",
                                         "figures/plants.svg",
                                         NULL};

/* The columns of the three tables for readers. */
static const char *const summary_names[] = {"performance_ratio", "imbalance_cost",
                                            "daily_revenue",     "daily_cvar05",
                                            "gain_pct",          "gain",
                                            "gain_low",          "gain_high",
                                            "case_gain_pct",     NULL};
static const char *const frontier_names[] = {"in_sample_revenue", "in_sample_cvar", "fresh_revenue",
                                             "fresh_cvar", NULL};
static const char *const reserve_names[] = {
    "sold_share",   "unavailability",   "worst_audit_unavailability", "reserve_gain_pct",
    "reserve_gain", "reserve_gain_low", "reserve_gain_high",          NULL};

/* The first rows of a table of the kind `name`: the swept keys, the strategy, and those of the named columns
 * that have a value. */
static gb_status excerpt_of(const gb_backtest_view *view, gb_table_name name, const gb_backtest_table *table,
                            const char *const *columns, gb_sheet *sheet, gb_error *error) {
    const gb_backtest_record *record = view->record;
    const size_t width = gb_backtest_width(name);
    *sheet = (gb_sheet){.arena = view->arena, .rows = gb_size_min(table->count, MAX_ROWS_SHOWN)};
    if (sheet->rows < table->count)
        sheet->note = "These are the first rows; the CSV file has all.";
    for (size_t key = 0; key <= record->key_count; key++) {
        const char **texts = NULL;
        GB_NEW(view->arena, texts, sheet->rows, error);
        for (size_t row = 0; row < sheet->rows; row++) {
            const size_t replay = (size_t)((const double *)table->rows)[row * width];
            texts[row] =
                key < record->key_count ? gb_backtest_swept_text(record, replay, key) : view->labels[replay];
        }
        gb_sheet_add(sheet, (gb_field){.name = key < record->key_count ? record->swept_keys[key] : "Strategy",
                                       .texts = texts});
    }
    /* Money is shown to whole units, unless the farm is so small that those say too little. */
    const bool is_large = fabs(view->summary->perfect_revenue / view->summary->days) >= 5000;
    for (; *columns; columns++) {
        gb_field column = *gb_backtest_column(name, *columns);
        column.decimals = is_large && !strcmp(column.units, "currency") ? 0 : column.decimals;
        const bool is_idle =
            (record->case_count == 1 && !strcmp(column.name, "case_gain_pct")) ||
            (view->replays == record->case_count && !strncmp(column.name, "gain", strlen("gain")));
        if (!is_idle && !gb_sheet_add_field(sheet, column, table->rows, width * sizeof(double)) &&
            !sheet->failed)
            sheet->column_count--;
    }
    return GB_OK;
}

static gb_status excerpt(const gb_backtest_view *view, gb_table_name name, const char *const *columns,
                         gb_sheet *sheet, gb_error *error) {
    return excerpt_of(view, name, &view->record->tables[name], columns, sheet, error);
}

static gb_status add_ranking(const gb_backtest_view *view, gb_text *terminal, gb_error *error) {
    static const char *const names[] = {
        "daily_revenue",  "net_revenue", "worst_audit_unavailability", "case_gain", "case_gain_low",
        "case_gain_high", NULL};
    gb_backtest_table ranked;
    gb_sheet sheet;
    GB_TRY(gb_backtest_rank_cases(view, gb_season_is_shown(view) ? gb_season_focus(view) : view->best,
                                  &ranked, error));
    GB_TRY(excerpt_of(view, GB_TABLE_SUMMARY, &ranked, names, &sheet, error));
    for (size_t c = 0; c < sheet.column_count; c++)
        if (!strcmp(sheet.columns[c].name, "case_gain"))
            sheet.columns[c].group = "Over first case";
    GB_TRY(gb_string_format(
        view->arena, &sheet.note, error,
        "%s ranked by their mean daily revenue%s%s.\nGains are over the study's first case, with intervals "
        "paired by day: a case with other days has none.\nTo compare with another case, list that one first.",
        sheet.rows < ranked.count ? "These are the best cases," : "The cases are",
        isnan(view->summary->battery_cost) ? "" : " after the battery's cost",
        gb_season_is_shown(view) ? ", whether or not they pass their audits" : ""));
    gb_text_add(terminal, "\n");
    gb_sheet_terminal(&sheet, terminal);
    gb_page_heading(view->page, "Which case earned most");
    gb_page_sheet(view->page, &sheet);
    return GB_OK;
}

static gb_status add_curves(const gb_backtest_view *view, gb_text *terminal, gb_error *error) {
    gb_sheet sheet;
    GB_TRY(excerpt(view, GB_TABLE_FRONTIER, frontier_names, &sheet, error));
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

static gb_status add_reserve(const gb_backtest_view *view, bool answered, gb_text *terminal,
                             gb_error *error) {
    gb_sheet sheet;
    GB_TRY(excerpt(view, GB_TABLE_SUMMARY, reserve_names, &sheet, error));
    gb_text_add(terminal, "\n");
    gb_sheet_terminal(&sheet, terminal);
    gb_page_heading(view->page, "Reserve");
    GB_TRY(gb_season_answer(view, answered, terminal, error));
    gb_page_sheet(view->page, &sheet);
    GB_TRY(gb_season_draw(view, error));
    gb_page_heading(view->page, "All strategies");
    return GB_OK;
}

/* Of strategies that sell reserve, where no season's table shows them. */
static gb_status add_audits(const gb_backtest_view *view, gb_error *error) {
    gb_sheet sheet;
    bool any = false;
    for (size_t replay = 0; replay < view->replays; replay++)
        any |= view->summary[replay].sold_share > 0;
    if (!any)
        return GB_OK;
    GB_TRY(excerpt(view, GB_TABLE_SUMMARY, reserve_names, &sheet, error));
    gb_page_sheet(view->page, &sheet);
    gb_page_note(view->page, "An audit allows %g%% of the time sold to fail.",
                 100 * view->summary->audit_limit);
    return GB_OK;
}

static gb_status add_results(const gb_backtest_view *view, bool of_batteries, gb_text *terminal,
                             gb_error *error) {
    gb_sheet sheet;
    GB_TRY(excerpt(view, GB_TABLE_SUMMARY, summary_names, &sheet, error));
    gb_sheet_terminal(&sheet, terminal);
    if (gb_backtest_names_cases(view))
        GB_TRY(add_ranking(view, terminal, error));
    const bool has_season = gb_season_is_shown(view);
    if (has_season)
        GB_TRY(add_reserve(view, !of_batteries, terminal, error));
    else
        gb_page_heading(view->page, "Strategies");
    gb_text caveats = {.arena = view->arena};
    gb_backtest_add_caveats(view, &caveats);
    GB_TRY(gb_text_status(&caveats, error));
    gb_escape(terminal, GB_FOR_TERMINAL, gb_text_string(&caveats));
    gb_text_add(terminal, "%s", caveats.length ? "\n" : "");
    GB_TRY(gb_backtest_findings(view, has_season,
                                has_season && !of_batteries && gb_season_focus(view) == view->best, error));
    gb_page_paragraph(
        view->page,
        "Each offer used only what was known at its gate closure. The yardstick is energy alone with an "
        "exact forecast: "
        "all that was produced, sold a day ahead. The imbalance cost is what a strategy earned less than "
        "that, and the ratio is its revenue over that. "
        "The yardstick is no upper bound, since it sells no reserve and never gains from an imbalance.");
    gb_page_sheet(view->page, &sheet);
    if (!has_season)
        GB_TRY(add_audits(view, error));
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
                              gb_printed *printed, gb_error *error) {
    gb_text *terminal = &printed->terminal;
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
    gb_provenance_start_page(&record->provenance, arena, folder, &page);
    gb_payback batteries;
    GB_TRY(gb_backtest_batteries(&view, gb_season_is_shown(&view) ? gb_season_focus(&view) : view.best,
                                 &batteries, error));
    const gb_plant_view plants = {&record->plants, view.summary->audit_limit, record->provenance.currency,
                                  .swept = record->case_count > 1};
    const bool of_batteries = gb_payback_answer(&batteries, &printed->answer);
    gb_plants_answer(&plants, &printed->answer);
    if (of_batteries)
        gb_backtest_add_caveats(&view, &printed->answer);
    else
        (gb_season_is_shown(&view) ? gb_season_headline : gb_backtest_headline)(&view, &printed->answer);
    gb_page_answer(&page, &printed->answer);
    gb_page_note(&page, "%s", span);
    gb_plants_page(&plants, &page);
    gb_payback_show(&batteries, &page, NULL);
    GB_TRY(add_results(&view, of_batteries, terminal, error));
    gb_payback_show(&batteries, NULL, terminal);
    gb_plants_terminal(&plants, terminal);
    gb_provenance_page(&record->provenance, &page);
    return gb_page_stage(&page, "report.html", error);
}

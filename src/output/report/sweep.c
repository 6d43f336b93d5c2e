/* A sweep's results as lines or heat maps, and as tables. */
#include "output/incentive/record.h"
#include "output/report/grid.h"

enum { MOST_TABLE_ROWS = 400, MOST_UNFOLDED_ROWS = 12 };

static bool varies(const gb_record *record, gb_col column, size_t sets) {
    for (size_t set = 0; set < sets; set++)
        for (size_t c = 1; c < record->case_count; c++)
            if (gb_report_case_value(&record->cases[c], column, set) !=
                gb_report_case_value(record->cases, column, set))
                return true;
    return false;
}

typedef struct {
    const gb_record *record;
    gb_col column;
} result;

static gb_estimate result_at(const void *source, size_t case_index, size_t set) {
    const result *shown = source;
    const gb_record_case *of = &shown->record->cases[case_index];
    const double value = gb_report_case_value(of, shown->column, set);
    const double ci95 = gb_report_case_value(of, gb_result_interval(shown->column), set);
    return (gb_estimate){value, value - ci95, value + ci95};
}

/* The target of the study's search, or for a risk, the limit. A day's risks are shown of the time sold, which
 * is not what a search looks at. */
static void choose_contour(const gb_report *report, gb_col column, gb_grid_quantity *shown) {
    const gb_record *record = report->record;
    const bool is_risk = gb_result_unit(column) == GB_UNIT_SHARE;
    const double limit = gb_report_common_limit(record);
    if (record->thresholds && gb_result_named(record->thresholds->result) == column &&
        (!is_risk || report->first->periods == 1)) {
        shown->contour = record->thresholds->target;
        shown->contour_label = gb_view_say(record, "The target of %g", shown->contour);
    } else if (is_risk && limit < 1 && !report->first->limit_periods) {
        shown->contour = limit + 1e-9;
        shown->contour_label = gb_view_say(record, "Where the risk passes the limit of %g", limit);
    }
}

static void add_panels(const gb_case_grid *sweep, gb_figure *figure, const char *title, const char *label,
                       gb_col column, size_t sets) {
    const gb_record *record = sweep->report->record;
    const bool is_realised = gb_result_columns[column].flags & GB_IF_SETTLED;
    if (!is_realised && !varies(record, column, sets))
        return;
    const char *set_names[GB_REPORT_MOST_LINES];
    for (size_t set = 0; set < sets; set++)
        set_names[set] = gb_view_common_set_name(record, set);
    gb_grid_quantity shown = {result_at, &(result){record, column}, .label = label};
    choose_contour(sweep->report, column, &shown);
    gb_case_grid_draw(sweep, figure, title, &shown, sets, sets > 1 || is_realised ? set_names : NULL);
}

static void draw(const gb_case_grid *sweep) {
    gb_report *report = sweep->report;
    const gb_record *record = report->record;
    const size_t sets = gb_size_min(gb_view_most_sets(record), sweep->as_heat ? 4 : GB_REPORT_MOST_LINES);
    size_t bid_sets = 1;
    for (size_t c = 0; c < record->case_count; c++)
        bid_sets = record->cases[c].bids_per_set ? gb_size_min(sets, sweep->other.key ? 3 : sets) : bid_sets;
    const bool is_slice = record->case_count > sweep->across.key->value_count *
                                                   (sweep->other.key ? sweep->other.key->value_count : 1);
    const char *slice = is_slice ? " The other swept keys are at their first values." : "";
    gb_figure figures[] = {
        gb_report_figure(report, "sweep-bids",
                         "What the producer does when no limit binds, and what a limit costs it",
                         gb_view_say(record, "The cost is the expected revenue given up by %s.%s",
                                     gb_report_sweep_bid_name(report), slice)),
        gb_report_figure(report, "sweep-free-risk", "Realised risk when no limit binds",
                         gb_view_say(record,
                                     "The reliability that the prices alone buy. It is known where one of "
                                     "the study's limits is loose enough not to bind.%s",
                                     slice)),
        gb_report_figure(report, "sweep-risk",
                         gb_view_say(record, "Realised risk of %s", gb_report_sweep_bid_name(report)),
                         is_slice ? slice : NULL),
        gb_report_figure(report, "sweep-revenue",
                         gb_view_say(record, "Realised revenue of %s", gb_report_sweep_bid_name(report)),
                         is_slice ? slice : NULL)};
    add_panels(sweep, &figures[0], "Risk with no limit", "Promised risk (share of steps)", GB_COL_FREE_RISK,
               bid_sets);
    add_panels(sweep, &figures[0], "Reserve with no limit", "Reserve bid (MW)", GB_COL_FREE_RESERVE_BID,
               bid_sets);
    add_panels(sweep, &figures[0], "Cost of the limit", gb_report_money_label(report, "Cost", NULL),
               GB_COL_LIMIT_COST, bid_sets);
    add_panels(sweep, &figures[1], NULL, "Realised risk (share of steps)", GB_COL_FREE_UNAVAILABILITY, sets);
    add_panels(sweep, &figures[2], NULL, "Realised risk (share of steps)", GB_COL_UNAVAILABILITY, sets);
    add_panels(sweep, &figures[3], NULL, gb_report_revenue_label(report), GB_COL_ACTUAL_TOTAL, sets);
    for (size_t i = 0; i < GB_COUNT(figures); i++)
        gb_page_figure(&report->page, &figures[i]);
}

static void tabulate(gb_report *report) {
    static const gb_col bids[] = {GB_COL_FREE_RESERVE_BID, GB_COL_FREE_RISK, GB_COL_RESERVE_BID,
                                  GB_COL_LIMIT_COST, GB_COL_COUNT};
    static const gb_col risks[] = {GB_COL_UNAVAILABILITY, GB_COL_COUNT};
    static const gb_col none[] = {GB_COL_COUNT};
    static const gb_col changes[] = {GB_COL_CHANGE_UNAVAILABILITY, GB_COL_CHANGE_TOTAL, GB_COL_COUNT};
    const gb_record *record = report->record;
    gb_view view = {.record = record, .rows = GB_VIEW_CASES, .bid_columns = bids, .set_columns = risks};
    view.most_rows = MOST_TABLE_ROWS / gb_size_min(gb_view_parts(&view), GB_REPORT_MOST_LINES);
    const bool folded = record->case_count > MOST_UNFOLDED_ROWS || gb_view_parts(&view) > 1;
    if (folded)
        gb_page_fold(&report->page, record->case_count > view.most_rows
                                        ? gb_view_say(record, "The first %zu cases as tables", view.most_rows)
                                        : "The cases as tables");
    gb_report_tables(report, &view, "sensitivity.csv has every case and limit.");
    view.bid_columns = none;
    view.set_columns = changes;
    gb_report_tables(
        report, &view,
        "Changes from case 0. The cases share their random numbers, so these 95% intervals are paired.");
    if (folded)
        gb_page_end_fold(&report->page);
}

void gb_report_sweep(gb_report *report) {
    gb_case_grid sweep;
    if (!gb_case_grid_make(report, &sweep) || !sweep.across.key) {
        report->page.html.failed = true;
        return;
    }
    gb_page_heading(&report->page, "Across the %zu cases", report->record->case_count);
    gb_report_comparison(report);
    draw(&sweep);
    tabulate(report);
}

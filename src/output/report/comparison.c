/* Whole fronts side by side: of the bidding models in a sweep, or of all the cases of a small one. */
#include <string.h>

#include "output/report/parts.h"

enum { MOST_CASES_COMPARED = 4, MOST_SETS_COMPARED = 3 };

typedef struct {
    size_t count, stride;
    const char *names[GB_REPORT_MOST_LINES];
} rivals;

static rivals find_rivals(const gb_record *record) {
    rivals found = {.count = record->case_count <= MOST_CASES_COMPARED ? record->case_count : 0, .stride = 1};
    for (size_t i = 0; i < found.count; i++)
        found.names[i] = record->key_count == 1 && record->keys->texts ? record->keys->texts[i]
                                                                       : gb_view_case_name(record, i);
    for (const gb_record_key *key = record->keys; !found.count && key < record->keys + record->key_count;
         key++)
        if (strcmp(key->path, "bidding.model") == 0 && key->value_count > 1) {
            found =
                (rivals){.count = gb_size_min(key->value_count, GB_REPORT_MOST_LINES), .stride = key->stride};
            for (size_t i = 0; i < found.count; i++)
                found.names[i] = record->cases[i * found.stride].model;
        }
    return found;
}

static void draw(gb_report *report, const rivals *cases) {
    const gb_record *record = report->record;
    const size_t sets = gb_size_min(gb_view_most_sets(record), MOST_SETS_COMPARED);
    gb_figure figure = gb_report_figure(
        report, "comparison", "Promises kept and revenue earned, side by side",
        gb_view_say(
            record,
            "Above: bids that keep their promise lie on the diagonal. Below: the higher line earns more "
            "at the same realised risk. The cases share their signals, so their differences are surer than "
            "the whiskers suggest.%s",
            cases->count < record->case_count ? " The other swept keys are at their first values." : ""));
    figure.columns = gb_size_max(sets, 2);
    for (size_t panel = 0; panel < 2 * sets; panel++) {
        const size_t set = panel % sets;
        const bool of_risk = panel < sets;
        gb_figure_panel(&figure, gb_view_common_set_name(record, set),
                        of_risk ? gb_promised_risk_axis : gb_realised_risk_axis,
                        of_risk ? gb_realised_risk_axis
                                : (gb_axis){.label = gb_report_revenue_label(report->first)});
        if (of_risk)
            gb_figure_add(&figure, gb_as_promised);
        for (size_t i = 0; i < cases->count; i++)
            if (set < record->cases[i * cases->stride].sets)
                gb_report_add_front(&figure, &record->cases[i * cases->stride], set,
                                    of_risk ? GB_COL_RISK : GB_COL_UNAVAILABILITY,
                                    of_risk ? GB_COL_UNAVAILABILITY : GB_COL_ACTUAL_TOTAL,
                                    (gb_layer){.label = cases->names[i], .style = i});
    }
    gb_page_figure(&report->page, &figure);
}

static void tabulate(gb_report *report, const rivals *cases) {
    static const char *const headings[] = {"Widest risk deviation", "Widest revenue deviation (%)",
                                           "Best revenue within a risk of 0.1"};
    const gb_record *record = report->record;
    gb_sheet sheet = {
        .arena = record->arena,
        .rows = cases->count,
        .note = "Over each case's bids. An empty cell means that there is no promise, or no such bid."};
    gb_sheet_add(&sheet, (gb_sheet_column){.heading = "Case", .texts = cases->names});
    const int decimals[] = {4, 2, gb_view_decimals(report->first, GB_UNIT_MONEY)};
    double values[MOST_SETS_COMPARED][GB_COUNT(headings)][GB_REPORT_MOST_LINES];
    for (size_t set = 0; set < gb_size_min(gb_view_most_sets(record), MOST_SETS_COMPARED); set++) {
        for (size_t i = 0; i < cases->count; i++) {
            const gb_record_case *of = &record->cases[i * cases->stride];
            const size_t best = set < of->sets ? gb_report_best_keeping(of, set, 0.1) : of->limits;
            for (size_t c = 0; c < 2; c++) {
                const gb_col column = c ? GB_COL_DEVIATION_TOTAL : GB_COL_RISK_DEVIATION;
                values[set][c][i] =
                    set < of->sets ? gb_report_value(of, column, set, gb_report_furthest(of, column, set))
                                   : NAN;
            }
            values[set][2][i] = best < of->limits ? gb_report_value(of, GB_COL_ACTUAL_TOTAL, set, best) : NAN;
        }
        for (size_t c = 0; c < GB_COUNT(headings); c++)
            gb_sheet_add(&sheet, (gb_sheet_column){.heading = headings[c],
                                                   .group = gb_view_common_set_name(record, set),
                                                   .numbers = values[set][c],
                                                   .decimals = decimals[c]});
    }
    gb_page_sheet(&report->page, &sheet);
}

void gb_report_comparison(gb_report *report) {
    const rivals cases = find_rivals(report->record);
    bool any_promise = false;
    for (size_t i = 0; i < cases.count; i++)
        any_promise = any_promise ||
                      !isnan(gb_report_value(&report->record->cases[i * cases.stride], GB_COL_RISK, 0, 0));
    if (!any_promise)
        return;
    tabulate(report, &cases);
    draw(report, &cases);
}

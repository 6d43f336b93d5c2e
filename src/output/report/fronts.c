/* Figures over the first case's bids. */
#include "output/report/parts.h"

typedef struct {
    gb_col column;
    gb_axis axis;
} abscissa;

static bool has_one_bid(const gb_report *report) {
    for (size_t set = 0; set < report->drawn_sets; set++)
        for (size_t limit = 1; limit < report->first->limits; limit++)
            if (gb_view_first_equal(report->first, set, limit) != 0)
                return false;
    return true;
}

/* What tells the points apart: the wind set if there is one bid, else the promise if it varies. */
static abscissa choose_abscissa(const gb_report *report, bool by_promise) {
    const gb_record_case *of = report->first;
    if (has_one_bid(report))
        return (abscissa){
            GB_COL_COUNT,
            {.label = "Wind set", .categories = of->set_names, .category_count = report->drawn_sets}};
    const double *risk = gb_record_whole_front(of, GB_COL_RISK, 0);
    for (size_t limit = 1; by_promise && limit < of->limits; limit++)
        if (fabs(risk[limit] - risk[0]) > 0)
            return (abscissa){GB_COL_RISK, gb_promised_risk_axis};
    return (abscissa){GB_COL_RESERVE_BID, {.label = "Reserve bid (MW)", .from_zero = true}};
}

static void add_sets(const gb_report *report, gb_figure *figure, gb_col x, gb_col y) {
    for (size_t set = 0; set < report->drawn_sets; set++)
        gb_report_add_front(figure, report->first, set, x, y,
                            (gb_layer){.label = report->first->set_names[set], .style = set});
}

static void draw_promises(gb_report *report) {
    gb_figure figure = gb_report_figure(report, "promised-vs-realised", "Promised against realised",
                                        "Each point is a bid, and whiskers are 95% intervals. Above the "
                                        "diagonal, the reserve fails more often "
                                        "than the bidding model promised.");
    gb_figure_panel(&figure, "Risk", gb_promised_risk_axis, gb_realised_risk_axis);
    gb_figure_add(&figure, gb_as_promised);
    add_sets(report, &figure, GB_COL_RISK, GB_COL_UNAVAILABILITY);
    gb_figure_panel(&figure, "Revenue", gb_promised_risk_axis,
                    (gb_axis){.label = "Realised less expected revenue (%)"});
    gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_HORIZONTAL,
                                      .style = GB_STYLE_INK,
                                      .dashed = true,
                                      .count = 1,
                                      .y = &(double){0}});
    add_sets(report, &figure, GB_COL_RISK, GB_COL_DEVIATION_TOTAL);
    gb_page_figure(&report->page, &figure);
}

static void draw_outcomes(gb_report *report) {
    const abscissa x = choose_abscissa(report, false);
    const bool one_bid = x.column == GB_COL_COUNT;
    gb_figure figure = gb_report_figure(report, "outcomes", "What reserve risks, and what it earns",
                                        one_bid ? "Whiskers are 95% intervals."
                                                : "For a risk that you can accept, the first panel gives the "
                                                  "reserve and the second the revenue.");
    gb_figure_panel(&figure, "Risk", x.axis, gb_realised_risk_axis);
    add_sets(report, &figure, x.column, GB_COL_UNAVAILABILITY);
    gb_figure_panel(&figure, "Revenue", one_bid ? x.axis : gb_realised_risk_axis,
                    (gb_axis){.label = gb_report_revenue_label(report)});
    add_sets(report, &figure, one_bid ? x.column : GB_COL_UNAVAILABILITY, GB_COL_ACTUAL_TOTAL);
    gb_page_figure(&report->page, &figure);
}

static void draw_bids(gb_report *report) {
    const gb_record_case *of = report->first;
    if (choose_abscissa(report, true).column != GB_COL_RISK)
        return;
    gb_figure figure = gb_report_figure(report, "bids", "Bids against promised risk",
                                        of->periods > 1 ? "Means over the day's periods." : NULL);
    const gb_axis power = {.label = "Bid (MW)", .from_zero = true, .shared = true};
    for (size_t set = 0; set < (of->bids_per_set ? report->drawn_sets : 1); set++) {
        gb_figure_panel(&figure, of->bids_per_set ? of->set_names[set] : NULL, gb_promised_risk_axis, power);
        gb_report_add_front(&figure, of, set, GB_COL_RISK, GB_COL_ENERGY_BID,
                            (gb_layer){.label = "Energy", .style = GB_STYLE_INK, .dashed = true});
        gb_report_add_front(&figure, of, set, GB_COL_RISK, GB_COL_RESERVE_BID,
                            (gb_layer){.label = "Reserve", .style = GB_STYLE_ALERT});
    }
    gb_page_figure(&report->page, &figure);
}

void gb_report_risk_figures(gb_report *report) {
    draw_promises(report);
    draw_outcomes(report);
    draw_bids(report);
}

void gb_report_revenue_figure(gb_report *report) {
    static const struct {
        const char *title;
        gb_col expected, realised;
    } markets[] = {{"Energy", GB_COL_EXPECTED_ENERGY, GB_COL_ACTUAL_ENERGY},
                   {"Reserve", GB_COL_EXPECTED_RESERVE, GB_COL_ACTUAL_RESERVE},
                   {"Total", GB_COL_EXPECTED_TOTAL, GB_COL_ACTUAL_TOTAL}};
    const gb_record_case *of = report->first;
    const abscissa x = choose_abscissa(report, true);
    const bool expects = !isnan(gb_report_value(of, GB_COL_EXPECTED_TOTAL, 0, 0));
    gb_figure figure = gb_report_figure(report, "revenue-by-market",
                                        expects ? "Expected against realised revenue, by market"
                                                : "Realised revenue, by market",
                                        "Energy includes imbalance. Reserve is capacity and activation, "
                                        "after penalties. The panels' scales differ.");
    for (size_t market = 0; market < GB_COUNT(markets); market++) {
        gb_figure_panel(&figure, markets[market].title, x.axis,
                        (gb_axis){.label = gb_report_revenue_label(report)});
        for (size_t set = 0; set < (of->bids_per_set || x.axis.categories ? report->drawn_sets : 1); set++)
            gb_report_add_front(
                &figure, of, set, x.column, markets[market].expected,
                (gb_layer){.label = of->bids_per_set
                                        ? gb_view_say(report->record, "Expected for %s", of->set_names[set])
                                        : "Expected",
                           .style = of->bids_per_set ? set : GB_STYLE_INK,
                           .dashed = true});
        add_sets(report, &figure, x.column, markets[market].realised);
    }
    gb_page_figure(&report->page, &figure);
}

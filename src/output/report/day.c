/* A day's schedule, period by period. */
#include "output/report/parts.h"
#include "plan/forecast/band.h"

/* Periods are drawn at their numbers, and named by the clock. */
static gb_axis clock_axis(const gb_report *report) {
    const gb_record_case *of = report->first;
    const char **names = gb_arena_alloc(report->record->arena, of->periods, sizeof *names);
    for (size_t period = 0; names && period < of->periods; period++)
        names[period] = gb_view_say(report->record, "%.5s", gb_view_clock(of->period_starts[period]));
    int64_t date;
    const char *label = gb_record_date(of, &date)
                            ? gb_view_say(report->record, "Time on %s", gb_day_format(date).text)
                            : "Start of the period";
    return (gb_axis){.label = label, .categories = names, .category_count = of->periods};
}

/* `steps` has its values and its look. */
static void add_steps(const gb_record_case *of, gb_figure *figure, gb_layer steps) {
    double edges[GB_MAX_PERIODS];
    for (size_t period = 0; period < of->periods; period++)
        edges[period] = (double)period - 0.5;
    steps.mark = GB_MARK_STEPS;
    steps.count = of->periods;
    steps.x = edges;
    steps.width = 1;
    gb_figure_add(figure, steps);
}

static void add_periods(const gb_report *report, gb_figure *figure, gb_col column, size_t set,
                        gb_layer look) {
    double values[GB_MAX_PERIODS];
    for (size_t period = 0; period < report->first->periods; period++)
        values[period] = gb_record_front(report->first, column, period, set)[report->record->sample.limit];
    look.y = values;
    add_steps(report->first, figure, look);
}

static void add_forecast(const gb_report *report, gb_figure *figure) {
    enum { PALE_BLUE = 4 };
    const double *band_mw = report->record->sample.forecast_mw;
    const size_t periods = report->first->periods;
    if (!band_mw)
        return;
    add_steps(report->first, figure,
              (gb_layer){.label = "Forecast power, 10% to 90%",
                         .style = PALE_BLUE,
                         .low = band_mw + GB_BAND_LOW * periods,
                         .high = band_mw + GB_BAND_HIGH * periods});
    add_steps(report->first, figure,
              (gb_layer){.label = "Its median", .style = PALE_BLUE, .y = band_mw + GB_BAND_MEDIAN * periods});
}

/* `planned` is what the bidding model gives, and `realised` may be GB_COL_COUNT. */
static void add_panel(const gb_report *report, gb_figure *figure, const char *title, gb_axis y,
                      gb_col planned, gb_col realised) {
    const gb_record_case *of = report->first;
    const bool is_bid = realised == GB_COL_COUNT;
    gb_figure_panel(figure, title, clock_axis(report), y);
    if (is_bid)
        add_forecast(report, figure);
    for (size_t set = 0; !is_bid && set < report->drawn_sets; set++)
        add_periods(report, figure, realised, set, (gb_layer){.label = of->set_names[set], .style = set});
    for (size_t set = 0; set < (of->bids_per_set ? report->drawn_sets : 1); set++) {
        const char *promise = of->bids_per_set
                                  ? gb_view_say(report->record, "Promised for %s", of->set_names[set])
                                  : "Promised";
        add_periods(report, figure, planned, set,
                    (gb_layer){.label = is_bid ? NULL : promise,
                               .style = of->bids_per_set ? set : GB_STYLE_INK,
                               .dashed = !is_bid});
    }
}

void gb_report_schedule(gb_report *report) {
    static const gb_col bid_columns[] = {GB_COL_ENERGY_BID, GB_COL_RESERVE_BID, GB_COL_RISK, GB_COL_COUNT};
    static const gb_col by_steps[] = {GB_COL_UNAVAILABILITY, GB_COL_ACTUAL_TOTAL, GB_COL_COUNT};
    static const gb_col by_periods[] = {GB_COL_ANY_SHORTFALL, GB_COL_ACTUAL_TOTAL, GB_COL_COUNT};
    const size_t limit = report->record->sample.limit;
    gb_page_heading(&report->page, "The day");
    gb_figure figure =
        gb_report_figure(report, "schedule", "The schedule, and how it fares",
                         gb_view_say(report->record, "For %s.", gb_report_bid_name(report, limit)));
    figure.columns = 1;
    const gb_axis power = {.label = "Power (MW)", .from_zero = true, .shared = true};
    add_panel(report, &figure, "Energy bid", power, GB_COL_ENERGY_BID, GB_COL_COUNT);
    add_panel(report, &figure, "Reserve bid", power, GB_COL_RESERVE_BID, GB_COL_COUNT);
    add_panel(report, &figure, "Risk", (gb_axis){.label = "Share of steps", .from_zero = true}, GB_COL_RISK,
              GB_COL_UNAVAILABILITY);
    if (gb_verdict_is_by_period(report->first) && !report->first->limit_periods &&
        report->first->risk_limits[limit] < 1)
        gb_figure_add(&figure, (gb_layer){GB_MARK_HORIZONTAL, "Risk limit", GB_STYLE_ALERT, .count = 1,
                                          .y = report->first->risk_limits + limit});
    add_panel(report, &figure, "Revenue",
              (gb_axis){.label = gb_report_unit(report->record, "Currency per period")},
              GB_COL_EXPECTED_TOTAL, GB_COL_ACTUAL_TOTAL);
    gb_page_figure(&report->page, &figure);
    gb_page_fold(&report->page, "The schedule as a table");
    gb_report_tables(report,
                     &(gb_view){.record = report->record,
                                .rows = GB_VIEW_PERIODS,
                                .limit = limit,
                                .bid_columns = bid_columns,
                                .set_columns = report->first->limit_periods ? by_periods : by_steps},
                     "");
    gb_page_end_fold(&report->page);
}

/* Figures of one bid: its revenue's distribution, its activation, and signals that it meets. */
#include "output/report/parts.h"

static void add_rule(gb_figure *figure, gb_mark mark, const char *label, size_t style, bool dashed,
                     double value) {
    gb_figure_add(figure, (gb_layer){.mark = mark,
                                     .label = label,
                                     .style = style,
                                     .dashed = dashed,
                                     .count = 1,
                                     .x = &value,
                                     .y = &value});
}

static void add_histogram(gb_figure *figure, const gb_record_case *of, size_t set, size_t limit) {
    const float *shares =
        of->histograms + gb_record_row(of, gb_record_whole(of), set, limit) * GB_OUTCOME_BINS;
    const double low = gb_report_value(of, GB_COL_HISTOGRAM_LOW, set, limit);
    const double width = gb_report_value(of, GB_COL_HISTOGRAM_WIDTH, set, limit);
    double centres[GB_OUTCOME_BINS];
    double all[GB_OUTCOME_BINS];
    double tail[GB_OUTCOME_BINS];
    double tail_left = 0.05;
    for (size_t bin = 0; bin < GB_OUTCOME_BINS; bin++) {
        const double in_tail = fmin(shares[bin], tail_left);
        tail_left -= in_tail;
        centres[bin] = shares[bin] > 0 ? low + ((double)bin + 0.5) * width : NAN;
        all[bin] = 100.0 * shares[bin];
        tail[bin] = in_tail > 0 ? 100 * in_tail : NAN;
    }
    gb_layer bars = {
        .mark = GB_MARK_BARS, .style = 4, .count = GB_OUTCOME_BINS, .x = centres, .y = all, .width = width};
    gb_figure_add(figure, bars);
    bars.label = "Worst 5%";
    bars.style = GB_STYLE_ALERT;
    bars.y = tail;
    gb_figure_add(figure, bars);
    add_rule(figure, GB_MARK_VERTICAL, "Mean of the worst 5%", GB_STYLE_ALERT, true,
             gb_report_value(of, GB_COL_TOTAL_CVAR05, set, limit));
    add_rule(figure, GB_MARK_VERTICAL, "Mean", GB_STYLE_INK, false,
             gb_report_value(of, GB_COL_ACTUAL_TOTAL, set, limit));
    add_rule(figure, GB_MARK_VERTICAL, "Expected", GB_STYLE_INK, true,
             gb_report_value(of, GB_COL_EXPECTED_TOTAL, set, limit));
}

static void draw_histograms(gb_report *report) {
    const gb_record_case *of = report->first;
    const size_t limit = report->record->sample.limit;
    gb_figure figure = gb_report_figure(
        report, "revenue-distribution", "The distribution of revenue",
        gb_view_say(report->record,
                    "For %s, over all pairs of a wind signal and a frequency realisation. The end "
                    "bars also hold what lies beyond them.",
                    gb_report_bid_name(report, limit)));
    for (size_t set = 0; set < report->drawn_sets; set++) {
        gb_figure_panel(&figure, of->set_names[set], (gb_axis){.label = gb_report_revenue_label(report)},
                        (gb_axis){.label = "Share of pairs (%)"});
        add_histogram(&figure, of, set, limit);
    }
    gb_page_figure(&report->page, &figure);
}

static const double *step_minutes(gb_report *report) {
    double *minutes = gb_report_numbers(report, report->first->steps);
    for (size_t step = 0; minutes && step < report->first->steps; step++)
        minutes[step] = (double)step * report->first->step_s / 60;
    return minutes;
}

static const gb_axis time_axis = {.label = "Time in the period (min)"};

/* "the bid for ...", and for a day in which period. */
static const char *sample_name(const gb_report *report) {
    const gb_record_sample *sample = &report->record->sample;
    const char *bid = gb_report_bid_name(report, sample->limit);
    if (!report->first->period_starts)
        return bid;
    return gb_view_say(report->record, "%s, in the period from %s", bid,
                       gb_view_clock(report->first->period_starts[sample->period]));
}

static void draw_activation(gb_report *report) {
    const gb_record_case *of = report->first;
    const gb_record_sample *sample = &report->record->sample;
    const double *minutes = step_minutes(report);
    double *mean = gb_report_numbers(report, 3 * of->steps);
    if (!minutes || !mean)
        return;
    double *low = mean + of->steps;
    double *high = low + of->steps;
    gb_figure figure =
        gb_report_figure(report, "activation", "Activation revenue over the period",
                         gb_view_say(report->record, "For %s. A step that is called and fails is penalised.",
                                     sample_name(report)));
    bool ever_paid = false;
    for (size_t set = 0; set < report->drawn_sets; set++) {
        const size_t start = gb_record_row(of, sample->period, set, sample->limit) * of->steps;
        for (size_t step = 0; step < of->steps; step++) {
            mean[step] = of->activation_mean[start + step];
            low[step] = mean[step] - of->activation_std[start + step];
            high[step] = mean[step] + of->activation_std[start + step];
            ever_paid = ever_paid || high[step] != 0 || low[step] != 0;
        }
        gb_figure_panel(&figure, of->set_names[set], time_axis,
                        (gb_axis){.label = gb_report_money_label(report, "Revenue", "step"),
                                  .from_zero = true,
                                  .shared = true});
        gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_BAND,
                                          .label = "One standard deviation either side",
                                          .count = of->steps,
                                          .x = minutes,
                                          .low = low,
                                          .high = high});
        gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_STEPS,
                                          .label = "Mean",
                                          .count = of->steps,
                                          .x = minutes,
                                          .y = mean,
                                          .width = of->step_s / 60});
    }
    if (ever_paid)
        gb_page_figure(&report->page, &figure);
    else
        gb_page_paragraph(&report->page, "Activation neither earns nor costs anything for %s.",
                          sample_name(report));
}

void gb_report_distributions(gb_report *report) {
    draw_histograms(report);
    draw_activation(report);
}

/* Shades the runs of steps at which `values` is below `threshold`. */
static void add_spans_below(gb_report *report, gb_figure *figure, gb_layer look, const double *values,
                            double threshold) {
    const size_t steps = report->first->steps;
    const double step_min = report->first->step_s / 60;
    double *from = gb_report_numbers(report, 2 * steps);
    if (!from)
        return;
    double *until = from + steps;
    for (size_t step = 0; step < steps; step++) {
        if (!(values[step] < threshold))
            continue;
        if (step == 0 || !(values[step - 1] < threshold))
            from[look.count++] = (double)step * step_min;
        until[look.count - 1] = (double)(step + 1) * step_min;
    }
    look.mark = GB_MARK_SPANS;
    look.low = from;
    look.high = until;
    gb_figure_add(figure, look);
}

static void add_signal(gb_report *report, gb_figure *figure, const char *label, const double *values) {
    const size_t steps = report->first->steps;
    gb_figure_add(figure, (gb_layer){.mark = GB_MARK_STEPS,
                                     .label = label,
                                     .count = steps,
                                     .x = step_minutes(report),
                                     .y = values,
                                     .width = report->first->step_s / 60});
}

static void draw_wind(gb_report *report) {
    const gb_record_case *of = report->first;
    const gb_record_sample *sample = &report->record->sample;
    gb_figure figure = gb_report_figure(
        report, "sample-wind", "A wind signal as power, against the reserve bid",
        gb_view_say(
            report->record, "For %s. Each signal is one that fails about as often as its set does.%s%s",
            sample_name(report),
            of->battery_mwh > 0 ? " The battery, which covers some or all of the shaded steps, is not shown."
                                : "",
            of->floor_mw > 0 ? " The line and the shading count the floor of stopped turbines too." : ""));
    figure.columns = report->drawn_sets > 3 ? 2 : 1;
    for (size_t set = 0; set < report->drawn_sets; set++) {
        const double *power_mw = sample->power_mw + set * of->steps;
        const double needed_mw = gb_record_needed_mw(
            of, gb_record_front(of, GB_COL_RESERVE_BID, sample->period, set)[sample->limit]);
        gb_figure_panel(&figure, of->set_names[set], time_axis,
                        (gb_axis){.label = "Power (MW)", .from_zero = true, .shared = true});
        add_spans_below(report, &figure,
                        (gb_layer){.label = of->battery_mwh > 0 ? "Too little wind" : "Failed steps",
                                   .style = GB_STYLE_ALERT},
                        power_mw, needed_mw);
        add_signal(report, &figure, "Available power", power_mw);
        add_rule(&figure, GB_MARK_HORIZONTAL,
                 gb_record_needed_mw(of, 1) > 1 ? "Power that the reserve bid needs" : "Reserve bid",
                 GB_STYLE_INK, true, needed_mw);
    }
    gb_page_figure(&report->page, &figure);
}

/* `fall_sign` is 1 for the side on which a falling frequency calls, and -1 for the other. */
static void add_calls(gb_report *report, gb_figure *figure, double fall_sign, bool labelled) {
    const gb_record_case *of = report->first;
    double *against_hz = gb_report_numbers(report, of->steps);
    if (!against_hz)
        return;
    for (size_t step = 0; step < of->steps; step++)
        against_hz[step] = fall_sign * report->record->sample.deviation_hz[step];
    add_spans_below(report, figure, (gb_layer){.label = labelled ? "Reserve is called" : NULL, .style = 2},
                    against_hz, -of->deadband_hz);
    add_rule(figure, GB_MARK_HORIZONTAL, labelled ? "Start of activation" : NULL, GB_STYLE_INK, true,
             -1000 * fall_sign * of->deadband_hz);
}

static void draw_frequency(gb_report *report) {
    const gb_record_case *of = report->first;
    const gb_product *product = &gb_products[of->product];
    double *deviation_mhz = gb_report_numbers(report, of->steps);
    if (!deviation_mhz || isnan(of->deadband_hz))
        return;
    for (size_t step = 0; step < of->steps; step++)
        deviation_mhz[step] = 1000 * report->record->sample.deviation_hz[step];
    const bool both = product->withheld_share > 0 && product->downward_share > 0;
    gb_figure figure = gb_report_figure(
        report, "sample-frequency", "A realisation of grid frequency",
        gb_view_say(report->record, "The further frequency %s, the more of the reserve is called.",
                    both                     ? "strays beyond the dashed lines"
                    : product->fall_sign > 0 ? "falls below the dashed line"
                                             : "rises above the dashed line"));
    gb_figure_panel(&figure, NULL, time_axis, (gb_axis){.label = "Deviation (mHz)"});
    add_calls(report, &figure, product->fall_sign, true);
    if (both)
        add_calls(report, &figure, -product->fall_sign, false);
    add_signal(report, &figure, "Frequency", deviation_mhz);
    gb_page_figure(&report->page, &figure);
}

void gb_report_signals(gb_report *report) {
    draw_wind(report);
    draw_frequency(report);
}

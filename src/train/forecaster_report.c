/* The forecaster's findings, tables and figures. */
#include <math.h>
#include <string.h>

#include "train/forecaster_task.h"

static void state_findings(const gb_train_job *job, const gb_forecaster_evaluation *e,
                           gb_train_report *report) {
    const gb_forecaster_state *state = job->state;
    gb_text doubt = {.arena = report->arena};
    if (!state->speed_forecast)
        gb_text_add(&doubt,
                    "The speed forecast is synthetic: the observed mean plus a normal error of %g m/s. Give "
                    "train.speed_forecast for figures that hold for a real one.",
                    state->speed_error);
    gb_text_add(&report->page.warnings, "%s", gb_text_string(&doubt));
    const double *distance = e->metrics.numbers[GB_LOSS_WASSERSTEIN];
    size_t model = gb_least_of(distance, 0, job->model_count);
    size_t rival = gb_least_of(distance, job->model_count, GB_FORECASTER_RIVALS);
    gb_train_report_finding(
        report,
        distance[rival] <= distance[model] ? "A simple rival is nearest to the measured power."
                                           : "A learned model is nearest to the measured power.",
        "The Wasserstein distance is %.3f MW with the %s loss, %.3f for the best rival, %s, and %.3f for "
        "yesterday's histogram.",
        distance[model], job->source_names[model], distance[rival], job->source_names[rival],
        distance[job->model_count + GB_RIVAL_YESTERDAY]);
    double missed[GB_MAX_SOURCES] = {0};
    for (size_t source = 0; source < job->source_count; source++)
        missed[source] = fabs(e->metrics.numbers[GB_SCORE_RISK][source]);
    model = gb_least_of(missed, 0, job->model_count);
    rival = gb_least_of(missed, job->model_count, GB_FORECASTER_RIVALS);
    gb_train_report_finding(
        report,
        missed[rival] <= missed[model] ? "A simple rival keeps its promise best."
                                       : "A learned model keeps its promise best.",
        "Bids miss their promised risk by at most %.3f with the %s loss, and by %.3f with the best rival, "
        "%s.%s",
        missed[model], job->source_names[model], missed[rival], job->source_names[rival],
        missed[rival] <= missed[model] && rival != job->model_count + GB_RIVAL_YESTERDAY
            ? " Gaussian turbulence needs no training: use bidding.model: multi_resolution."
            : "");
    gb_text own = {.arena = report->arena};
    if (model != 0) /* or else that was just said */
        gb_text_add(&own, " Over the test periods, its bids miss their promised risk by at most %.3f.",
                    missed[0]);
    gb_train_report_finding(report, "model.h5", "was trained with the %s loss.%s%s", job->source_names[0],
                            gb_text_string(&own),
                            missed[0] > 0.01 && state->forecasters[0]->loss != GB_LOSS_CROSS_ENTROPY &&
                                    state->forecasters[0]->loss != GB_LOSS_FORWARD_KL
                                ? " The cross_entropy loss widens a histogram by the forecast's error: try "
                                  "it where a risk limit must hold."
                                : "");
    if (!doubt.length)
        return;
    gb_text_add(report->summary, "Warning.");
    gb_text_add_wrapped(report->summary, &doubt, strlen("Warning."), 2);
    gb_text_add(report->summary, "\n");
}

static gb_status plot_examples(const gb_train_job *job, const gb_forecaster_evaluation *e,
                               gb_train_report *report, gb_error *error) {
    const gb_forecaster_state *state = job->state;
    const size_t bins = state->forecasters[0]->bins;
    const double width_mw = job->curve->rated_mw / (double)bins;
    const size_t shown[] = {0, job->model_count + GB_RIVAL_GAUSSIAN};
    double from_mw[GB_MAX_BINS];
    for (size_t bin = 0; bin < bins; bin++)
        from_mw[bin] = (double)bin * width_mw;
    gb_figure figure = {.arena = report->arena, .name = "examples", .title = "Three test periods"};
    for (size_t example = 0; example < GB_FORECAST_EXAMPLES; example++) {
        const gb_forecast_test *test = &state->tests[e->example_tests[example]];
        const char *title;
        GB_TRY(gb_string_format(report->arena, &title, error, "Forecast %.1f m/s, observed %.1f",
                                test->query.speed, state->mean_speed[test->period]));
        gb_figure_panel(&figure, title, (gb_axis){.label = "Power (MW)"},
                        (gb_axis){.label = "Share of the period", .from_zero = true});
        gb_figure_add(&figure,
                      (gb_layer){GB_MARK_STEPS, "observed", GB_STYLE_INK, .count = bins, .x = from_mw,
                                 .y = state->data.histograms + test->period * bins, .width = width_mw});
        for (size_t i = 0; i < GB_COUNT(shown); i++)
            gb_figure_add(&figure,
                          (gb_layer){GB_MARK_STEPS, job->source_names[shown[i]], shown[i], i > 0,
                                     .count = bins, .x = from_mw, .width = width_mw,
                                     .y = e->examples + (example * job->source_count + shown[i]) * bins});
    }
    gb_page_figure(&report->page, &figure);
    return GB_OK;
}

static void plot_risk(const gb_train_job *job, const gb_forecaster_evaluation *e, gb_train_report *report) {
    gb_figure figure = {.arena = report->arena,
                        .name = "risk_deviation",
                        .title = "Promised against realised risk",
                        .caption = "Means over the test periods, one point for each risk limit."};
    for (size_t source = 0; source < job->source_count; source++) {
        if (source == 0 || source == job->model_count) {
            gb_figure_panel(&figure, source ? "Simple rivals" : "Learned, by loss",
                            (gb_axis){.label = "Promised risk", .from_zero = true, .shared = true},
                            (gb_axis){.label = "Realised risk", .from_zero = true, .shared = true});
            gb_figure_add(&figure, (gb_layer){GB_MARK_DIAGONAL, .style = GB_STYLE_INK, .dashed = true});
        }
        gb_figure_add(&figure,
                      (gb_layer){GB_MARK_LINE_POINTS, job->source_names[source], source,
                                 .count = job->limit_count,
                                 .x = e->bids.numbers[GB_BIDS_RISK] + source * job->limit_count,
                                 .y = e->bids.numbers[GB_BIDS_UNAVAILABILITY] + source * job->limit_count});
    }
    gb_page_figure(&report->page, &figure);
}

gb_status gb_forecaster_judge(const gb_train_job *job, gb_train_report *report, gb_error *error) {
    gb_forecaster_evaluation e;
    GB_TRY(gb_forecaster_evaluate(job, &e, error));
    state_findings(job, &e, report);
    gb_page_heading(&report->page, "Against the test periods");
    gb_page_paragraph(
        &report->page,
        "Each period is forecast at noon of the day before. Profit deviations add up, day by "
        "day, how far the best expected revenue lies from that with perfect information. Revenue "
        "is what the bids without a risk limit earn on the measured power.");
    e.metrics.sheet.note = "gaussian is normal turbulence about the forecast mean; gaussian_wide adds the "
                           "forecast's error to it.";
    gb_train_report_sheet(report, &e.metrics.sheet);
    GB_TRY(plot_examples(job, &e, report, error));
    gb_page_heading(&report->page, "The resulting bids");
    plot_risk(job, &e, report);
    GB_TRY(gb_sheet_stage_csv(&e.metrics.sheet, report->page.folder, "metrics.csv", error));
    return gb_sheet_stage_csv(&e.bids.sheet, report->page.folder, "bid_deviation.csv", error);
}

/* The generator's findings, tables and figures. */
#include <math.h>

#include "train/generator_task.h"

/* Of each source: the mean size of a column that has `per_source` rows for each class and source. */
static void mean_sizes(const gb_train_job *job, const gb_generator_evaluation *e, const double *column,
                       size_t per_source, double *means) {
    for (size_t source = 0; source < job->source_count; source++)
        means[source] = 0;
    for (size_t row = 0; row < e->judged_count * job->source_count * per_source; row++)
        means[row / per_source % job->source_count] +=
            fabs(column[row]) / (double)(e->judged_count * per_source);
}

static void state_findings(const gb_train_job *job, const gb_generator_evaluation *e,
                           gb_train_report *report) {
    double distance[GB_MAX_SOURCES];
    double risk[GB_MAX_SOURCES];
    mean_sizes(job, e, e->metrics.numbers[GB_METRIC_WASSERSTEIN], 1, distance);
    mean_sizes(job, e, e->risk_deviation, job->limit_count, risk);
    size_t model = gb_least_of(risk, 0, job->model_count);
    size_t rival = gb_least_of(risk, job->model_count, GB_GENERATOR_RIVALS);
    const bool rival_wins = risk[rival] <= risk[model];
    gb_train_report_finding(report,
                            rival_wins ? "A simple rival keeps its promise best."
                                       : "A learned model keeps its promise best.",
                            "Bids miss their promised risk by %.4f on average with %s, and by %.4f with the "
                            "better rival, %s.%s",
                            risk[model], job->source_names[model], risk[rival], job->source_names[rival],
                            !rival_wins ? ""
                            : rival == job->model_count + GB_RIVAL_DIRECT
                                ? " Bid from the recording itself: wind.in_sample.file."
                                : " Bid from the spectral generator: wind.in_sample.turbulence.");
    model = gb_least_of(distance, 0, job->model_count);
    rival = gb_least_of(distance, job->model_count, GB_GENERATOR_RIVALS);
    gb_train_report_finding(report, "Likeness.",
                            "The mean Wasserstein distance to the test periods is %.3f m/s for %s, and %.3f "
                            "for the better rival, %s.",
                            distance[model], job->source_names[model], distance[rival],
                            job->source_names[rival]);
    double least_accuracy = 1;
    double worst_risk = 0;
    for (size_t row = 0; row < e->metrics.sheet.rows; row += job->source_count) {
        least_accuracy = fmin(least_accuracy, e->metrics.numbers[GB_METRIC_ACCURACY][row]);
        worst_risk = fmax(worst_risk, fabs(e->metrics.numbers[GB_METRIC_RISK][row]));
    }
    gb_train_report_finding(report, "model.h5",
                            "holds %s. In its worst class %.1f%% of the periods fall in the class asked for, "
                            "and no bid misses its promised risk by more than %.4f.",
                            job->source_names[0], 100 * least_accuracy, worst_risk);
}

static void plot_deviation(const gb_train_job *job, const gb_generator_evaluation *e, gb_figure figure,
                           const char *label, const double *column, gb_page *page) {
    const gb_generator_state *state = job->state;
    for (size_t judged = 0; judged < e->judged_count; judged++) {
        gb_figure_panel(&figure, state->class_names[e->judged[judged]], (gb_axis){.label = "Risk limit"},
                        (gb_axis){.label = label, .shared = true});
        gb_figure_add(&figure, (gb_layer){GB_MARK_HORIZONTAL, .style = GB_STYLE_INK, .dashed = true,
                                          .count = 1, .y = (double[]){0}});
        for (size_t source = 0; source < job->source_count; source++)
            gb_figure_add(&figure,
                          (gb_layer){GB_MARK_LINE_POINTS, job->source_names[source], source,
                                     .count = job->limit_count, .x = job->risk_limits,
                                     .y = column + (judged * job->source_count + source) * job->limit_count});
    }
    gb_page_figure(page, &figure);
}

static void plot_confusion(const gb_train_job *job, const gb_generator_evaluation *e,
                           gb_train_report *report) {
    const gb_generator_state *state = job->state;
    const char *asked[GB_GENERATOR_MAX_CLASSES];
    for (size_t judged = 0; judged < e->judged_count; judged++)
        asked[judged] = state->class_names[e->judged[judged]];
    gb_figure figure = {
        .arena = report->arena,
        .name = "confusion",
        .title = "The class of the generated periods",
        .caption = "A period's class is found from its own standard deviation. An untrained generator also "
                   "hits every class; “Of std” in the table shows whether it fills them.",
        .columns = 2};
    for (size_t model = 0; model < job->model_count; model++) {
        double shares[GB_GENERATOR_MAX_CLASSES * GB_GENERATOR_MAX_CLASSES];
        for (size_t judged = 0; judged < e->judged_count; judged++)
            for (size_t found = 0; found < state->classes; found++)
                shares[judged * state->classes + found] =
                    100 *
                    e->confusion.numbers[0][(judged * job->source_count + model) * state->classes + found];
        gb_figure_panel(
            &figure, job->source_names[model],
            (gb_axis){"Class found", .categories = state->class_names, .category_count = state->classes},
            (gb_axis){"Class asked for", .categories = asked, .category_count = e->judged_count});
        gb_figure_heat(&figure, shares, "Share (%)");
    }
    gb_page_figure(&report->page, &figure);
}

static gb_status plot_examples(const gb_train_job *job, const gb_generator_evaluation *e,
                               gb_train_report *report, gb_error *error) {
    const gb_generator_state *state = job->state;
    const size_t steps = job->timing.steps;
    const size_t judged = e->judged_count / 2;
    double *minutes;
    GB_NEW(report->arena, minutes, steps, error);
    for (size_t step = 0; step < steps; step++)
        minutes[step] = (double)step * job->timing.step_s / 60;
    gb_figure figure = {.arena = report->arena, .name = "examples", .columns = 2};
    GB_TRY(gb_string_format(report->arena, &figure.title, error, "Each source's first period of class %s",
                            state->class_names[e->judged[judged]]));
    for (size_t panel = 0; panel <= job->source_count; panel++) {
        gb_figure_panel(&figure, panel ? job->source_names[panel - 1] : "test",
                        (gb_axis){.label = "Time (min)"},
                        (gb_axis){.label = "Deviation (m/s)", .shared = true});
        gb_figure_add(&figure,
                      (gb_layer){GB_MARK_LINE, .style = panel ? panel - 1 : GB_STYLE_INK, .count = steps,
                                 .x = minutes,
                                 .y = panel ? e->examples + (judged * job->source_count + panel - 1) * steps
                                            : state->periods[GB_PART_TEST][e->judged[judged]].deviations});
    }
    gb_page_figure(&report->page, &figure);
    return GB_OK;
}

gb_status gb_generator_judge(const gb_train_job *job, gb_train_report *report, gb_error *error) {
    const gb_generator_state *state = job->state;
    gb_page *page = &report->page;
    gb_generator_evaluation e;
    GB_TRY(gb_generator_evaluate(job, &e, error));
    state_findings(job, &e, report);
    gb_page_heading(page, "Against the test periods");
    e.metrics.sheet.note =
        "direct draws training periods of the class; spectral is the Gaussian generator at "
        "the class's mean deviation.";
    gb_train_report_sheet(report, &e.metrics.sheet);
    GB_TRY(plot_examples(job, &e, report, error));
    plot_confusion(job, &e, report);
    gb_page_heading(page, "The resulting bids");
    gb_page_paragraph(
        page,
        "Each source's deviations are added to a normal forecast of %g m/s with a deviation of "
        "%g m/s. The multi-resolution bids made from them are settled against the test periods' "
        "deviations about the same forecast.",
        state->mean_speed.mean, state->mean_speed.std);
    plot_deviation(job, &e,
                   (gb_figure){report->arena, "risk_deviation", .title = "Realised less promised risk"},
                   "Risk deviation", e.risk_deviation, page);
    plot_deviation(job, &e,
                   (gb_figure){report->arena, "profit_deviation", .title = "Realised less expected revenue"},
                   "Profit deviation (%)", e.profit_deviation, page);
    GB_TRY(gb_sheet_stage_csv(&e.metrics.sheet, report->page.folder, "metrics.csv", error));
    GB_TRY(gb_sheet_stage_csv(&e.confusion.sheet, report->page.folder, "confusion.csv", error));
    return gb_sheet_stage_csv(&e.bids.sheet, report->page.folder, "bid_deviation.csv", error);
}

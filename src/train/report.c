#include "train/report.h"

#include <string.h>

const char *const gb_train_outputs[] = {"model.h5",
                                        "model_acwgan.h5",
                                        "model_cwgan.h5",
                                        "model_cgan.h5",
                                        "model_wasserstein.h5",
                                        "model_cross_entropy.h5",
                                        "model_forward_kl.h5",
                                        "model_reverse_kl.h5",
                                        "model_jensen_shannon.h5",
                                        "model_weibull.h5",
                                        "metrics.csv",
                                        "confusion.csv",
                                        "bid_deviation.csv",
                                        "learning.csv",
                                        "report.html",
                                        "figures/learning.svg",
                                        "figures/examples.svg",
                                        "figures/confusion.svg",
                                        "figures/risk_deviation.svg",
                                        "figures/profit_deviation.svg",
                                        NULL};

static void open_with(gb_train_report *report, const char *lead, const char *sentences) {
    gb_text_add(report->answer, "%s %s", lead, sentences);
    gb_page_answer(&report->page, report->answer);
    gb_page_note(&report->page, "Learned wind is set against its simple rivals, on held-out %speriods.%s%s%s",
                 report->synthetic ? "synthetic " : "", *report->currency ? " Money is in " : "",
                 report->currency, *report->currency ? "." : "");
}

void gb_train_report_finding(gb_train_report *report, const char *lead, const char *format, ...) {
    gb_text sentences = {.arena = report->arena};
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(&sentences, format, arguments);
    va_end(arguments);
    if (report->summary->length)
        gb_page_finding(&report->page, lead, "%s", gb_text_string(&sentences));
    else
        open_with(report, lead, gb_text_string(&sentences));
    gb_text_add(report->summary, "%s", lead);
    gb_text_add_wrapped(report->summary, &sentences, strlen(lead), 2);
    gb_text_add(report->summary, "\n");
}

void gb_train_report_sheet(gb_train_report *report, const gb_sheet *sheet) {
    gb_page_sheet(&report->page, sheet);
    gb_text_add(report->summary, "\n");
    gb_sheet_terminal(sheet, report->summary);
}

static gb_status stage_model(const gb_train_job *job, size_t model, const gb_provenance *provenance,
                             gb_folder *folder, gb_error *error) {
    const char *name = "model.h5";
    if (model)
        GB_TRY(gb_string_format(job->planner.arena, &name, error, "model_%s.h5", job->source_names[model]));
    gb_h5 *file;
    GB_TRY(gb_h5_create(job->planner.arena, &file, error));
    job->task->store(job, model, file);
    gb_h5_set_text(file, "/", "trained_as", job->source_names[model]);
    gb_h5_put_text(file, "/training/study", provenance->study);
    gb_h5_put_text(file, "/training/checksums", provenance->checksums);
    return gb_h5_stage(file, folder, name, error);
}

static gb_status report_learning(const gb_train_job *job, gb_train_report *report, gb_error *error) {
    static const gb_field columns[] = {{.name = "source"},
                                       {.name = "round", .units = "1"},
                                       {.name = "validation_error", .units = "1"},
                                       {.name = "kept", .units = "1"}};
    gb_score_table rows;
    GB_TRY(gb_score_table_create(report->arena, columns, GB_COUNT(columns),
                                 job->model_count * (job->training.rounds + 1), &rows, error));
    gb_figure figure = {.arena = report->arena,
                        .name = "learning",
                        .title = "Validation error after each round",
                        .caption = "The dashed line marks the round whose weights were kept."};
    for (size_t i = 0; i < job->model_count; i++) {
        const gb_learning_curve *curve = &job->models[i].curve;
        const size_t first = rows.sheet.rows;
        for (size_t round = 0; round <= curve->rounds; round++)
            gb_score_table_add(&rows, &(gb_score_row){{job->source_names[i]},
                                                      {(double)round, curve->validation_error[round],
                                                       round == curve->best_round}});
        gb_figure_panel(&figure, job->source_names[i], (gb_axis){.label = "Round", .whole = true},
                        (gb_axis){.label = job->task->validation_label});
        gb_figure_add(&figure,
                      (gb_layer){GB_MARK_LINE_POINTS, .style = i, .count = curve->rounds,
                                 .x = rows.numbers[0] + first + 1, .y = rows.numbers[1] + first + 1});
        gb_figure_add(&figure, (gb_layer){GB_MARK_VERTICAL, .style = GB_STYLE_INK, .dashed = true, .count = 1,
                                          .x = rows.numbers[0] + first + curve->best_round});
    }
    gb_text description = {.arena = report->arena};
    gb_train_job_describe(job, &description);
    gb_page_heading(&report->page, "Training");
    gb_page_code(&report->page, gb_text_string(&description));
    gb_page_figure(&report->page, &figure);
    GB_TRY(gb_text_status(&description, error));
    return gb_sheet_stage_csv(&rows.sheet, report->page.folder, "learning.csv", error);
}

gb_status gb_train_write(const gb_train_job *job, const gb_provenance *provenance, gb_folder *folder,
                         gb_printed *printed, gb_error *error) {
    gb_train_report report = {.arena = job->planner.arena,
                              .summary = &printed->terminal,
                              .answer = &printed->answer,
                              .synthetic = job->synthetic,
                              .currency = provenance->currency};
    for (size_t i = 0; i < job->model_count; i++)
        GB_TRY(stage_model(job, i, provenance, folder, error));
    gb_provenance_start_page(provenance, report.arena, folder, &report.page);
    GB_TRY(job->task->judge(job, &report, error));
    GB_TRY(report_learning(job, &report, error));
    gb_provenance_page(provenance, &report.page);
    GB_TRY(gb_text_status(report.summary, error));
    return gb_page_stage(&report.page, "report.html", error);
}

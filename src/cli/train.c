/* `gustbid train`. The ranks share the models of a comparison; rank 0 then judges and writes them all. */
#include "cli/command.h"
#include "train/report.h"

static gb_status load(const gb_planner *planner, void *job, gb_error *error) {
    const bool generator = gb_study_is(&planner->study, "train.model", "generator");
    return gb_train_job_load(planner, generator ? &gb_generator_task : &gb_forecaster_task, job, error);
}

static gb_status describe(const void *job, gb_text *text, gb_error *error) {
    gb_train_job_describe(job, text);
    return gb_text_status(text, error);
}

static gb_status fit(void *job, gb_frame *frame, gb_error *error) {
    return gb_train_job_fit(job, frame, error);
}

static gb_status judge_and_write(void *job, const gb_provenance *provenance, gb_folder *folder,
                                 gb_printed *printed, gb_error *error) {
    return gb_train_write(job, provenance, folder, printed, error);
}

const gb_command gb_train_command = {
    .name = "train",
    .operand = "STUDY.yaml",
    .summary = "Fit a learned wind model to a recording",
    .details = "Trains a generator of fast deviations or a forecaster of power histograms, judges it\n"
               "against simple rivals on the recording's last stretch, and writes model.h5, which a study\n"
               "names as wind.model or forecast.model. Ranks share the models of a comparison.\n"
               "To start: gustbid example train-generator, or train-forecaster.",
    .options = GB_OPTION_SET | GB_OPTION_OUTPUT | GB_OPTION_RESUME,
    .run = gb_cli_run_job,
    .job =
        &(const gb_job_kind){&gb_train_schema, gb_train_outputs, "model.h5, the tables and report.html are",
                             sizeof(gb_train_job), true, load, describe, fit, judge_and_write, NULL}};

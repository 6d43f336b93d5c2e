/* `gustbid train`. The ranks share the models of a comparison; rank 0 then judges and writes them all. */
#include <string.h>

#include "base/numbers.h"
#include "cli/command.h"
#include "run/team.h"
#include "train/report.h"

static gb_status check(const gb_invocation *invocation, const gb_study *study, gb_text *description,
                       gb_error *error) {
    gb_train_job *job;
    GB_TRY(gb_train_job_load(invocation->arena, study, &job, error));
    gb_cli_warn_of_inputs(job->planner.log);
    gb_input_log_describe(job->planner.log, description);
    gb_train_job_describe(job, description);
    return GB_OK;
}

static gb_status start(const gb_invocation *invocation, gb_train_job **job, gb_folder **folder,
                       gb_error *error) {
    gb_study study;
    GB_TRY(gb_cli_load_study(invocation, &gb_train_schema, &study, error));
    GB_TRY(gb_train_job_load(invocation->arena, &study, job, error));
    (*job)->training.progress = invocation->progress;
    if (gb_team_rank())
        return GB_OK;
    const char *path;
    GB_TRY(gb_cli_output_path(invocation, gb_study_name(&study), &path, error));
    GB_TRY(
        gb_folder_open(invocation->arena, path, gb_train_outputs, invocation->options.force, folder, error));
    gb_cli_warn_of_inputs((*job)->planner.log);
    return GB_OK;
}

static gb_status fit_own_models(gb_train_job *job, gb_error *error) {
    for (size_t model = gb_team_rank(); model < job->model_count; model += gb_team_size())
        GB_TRY(gb_train_job_fit(job, model, error));
    return GB_OK;
}

/* Brings to rank 0 bytes that are zero on all ranks but one. */
static void gather(void *bytes, size_t length) {
    int64_t words[1024];
    for (size_t done = 0; done < length; done += sizeof words) {
        const size_t part = gb_size_min(sizeof words, length - done);
        memset(words, 0, sizeof words);
        memcpy(words, (char *)bytes + done, part);
        gb_team_sum(words, GB_COUNT(words));
        memcpy((char *)bytes + done, words, part);
    }
}

static gb_status finish(const gb_invocation *invocation, gb_train_job *job, gb_folder *folder,
                        gb_error *error) {
    for (size_t i = 0; i < job->model_count; i++) {
        gb_trained_model *model = &job->models[i];
        gather(model->weights, model->weight_count * sizeof *model->weights);
        gather(&model->curve, sizeof model->curve);
    }
    if (gb_team_rank())
        return GB_OK;
    gb_text summary = {.arena = invocation->arena};
    GB_TRY(gb_train_write(job, invocation->command_line, folder, &summary, error));
    GB_TRY(gb_folder_commit(folder, error));
    GB_TRY(gb_cli_print_text(&summary, error));
    gb_cli_note("model.h5, the tables and report.html are in %s", gb_folder_path(folder));
    return GB_OK;
}

static gb_status run(const gb_invocation *invocation, gb_error *error) {
    gb_train_job *job = NULL;
    gb_folder *folder = NULL;
    gb_status status = gb_team_agree(start(invocation, &job, &folder, error), error);
    if (status == GB_OK && job)
        status = gb_team_agree(fit_own_models(job, error), error);
    if (status == GB_OK && job)
        status = finish(invocation, job, folder, error);
    gb_folder_close(folder);
    return status;
}

const gb_command gb_train_command = {
    .name = "train",
    .operand = "STUDY.yaml",
    .summary = "Fit a learned wind model to a recording",
    .details = "Trains a generator of fast deviations or a forecaster of power histograms, judges it\n"
               "against simple rivals on the recording's last stretch, and writes model.h5, which a study\n"
               "names as wind.model or forecast.model. Ranks share the models of a comparison.\n"
               "To start: gustbid example train-generator, or train-forecaster.",
    .options = GB_OPTION_SET | GB_OPTION_OUTPUT,
    .on_every_rank = true,
    .run = run,
    .schema = &gb_train_schema,
    .check = check};

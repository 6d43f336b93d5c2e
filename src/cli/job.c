/* What every command that works on a study goes through. */
#include <math.h>
#include <unistd.h>

#include "backtest/one_day.h"
#include "base/clock.h"
#include "base/stop.h"
#include "base/vector.h"
#include "cli/command.h"
#include "plan/cases.h"
#include "plan/day/gate.h"
#include "run/summons.h"
#include "run/team.h"

typedef struct {
    const gb_invocation *invocation;
    gb_planner planner;
    gb_frame frame;
    gb_provenance provenance;
    void *job;
    bool found_checkpoint;
} running;

/* Only where all cases are of one day. A date that cannot be read is refused later, with its line. */
static void tell_day(const gb_study *study) {
    int64_t first = 0;
    bool common = true;
    for (size_t c = 0; common && c < gb_study_sweep(study)->case_count; c++) {
        const gb_study of_case = gb_study_case(study, c);
        int64_t date = 0;
        gb_error unused;
        common = gb_study_given(&of_case, "market.day") &&
                 gb_day_parse(gb_study_text(&of_case, "market.day"), &date, &unused) == GB_OK &&
                 (!c || date == first);
        first = date;
    }
    if (common)
        gb_cli_tell_day(first);
}

gb_status gb_cli_load_job(const gb_invocation *invocation, const gb_job_kind *kind, gb_planner *planner,
                          void **job, const char **resolved_study, gb_error *error) {
    *planner = (gb_planner){planner->study, invocation->arena, .progress = invocation->progress};
    GB_NEW(planner->arena, planner->log, 1, error);
    planner->log->arena = planner->arena;
    if (!(*job = gb_arena_alloc(planner->arena, 1, kind->job_bytes)))
        return GB_OUT_OF_MEMORY(error);
    if (gb_team_rank() && !kind->loads_on_every_rank)
        return GB_OK;
    if (kind->schema == &gb_run_schema)
        tell_day(&planner->study);
    const char *checked;
    GB_TRY(gb_plan_currency(planner, &checked, error));
    GB_TRY(gb_plan_description(planner, &checked, error));
    if (kind->schema == &gb_run_schema && gb_plan_has_history(planner))
        GB_TRY(gb_one_day_prepare(
            planner, invocation->command->job != NULL,
            invocation->command->options & GB_OPTION_RESUME && !invocation->command->bids_only, error));
    GB_TRY(kind->load(planner, *job, error));
    GB_TRY(gb_plan_finish(planner, resolved_study, error));
    gb_cli_warn_of_inputs(planner->log);
    return gb_cli_heed_warnings(invocation->options.strict, error);
}

/* A checkpoint shows that the job which wrote it was allowed to replace what the folder holds. */
static gb_status open_folder(running *run, gb_error *error) {
    const gb_invocation *invocation = run->invocation;
    const gb_options *options = &invocation->options;
    const char *path;
    const char *checkpoint;
    const char *name = run->provenance.name;
    if (options->day) /* so that a daily job keeps each day's results */
        GB_TRY(gb_string_format(invocation->arena, &name, error, "%s-%s", name,
                                gb_study_text(&run->planner.study, "market.day")));
    GB_TRY(gb_cli_output_path(invocation, name, &path, error));
    GB_TRY(
        gb_string_format(invocation->arena, &checkpoint, error, "%s/%s", path, run->frame.checkpoint_file));
    const bool unfinished = invocation->command->options & GB_OPTION_RESUME && access(checkpoint, F_OK) == 0;
    run->found_checkpoint = unfinished;
    GB_TRY(gb_folder_open(invocation->arena, path, invocation->command->job->files,
                          options->force || unfinished, &run->frame.folder, error));
    if (unfinished && !options->resume && !options->force)
        return GB_REFUSE(
            error, "%s holds an unfinished run: add --resume to go on with it, or --force to start afresh",
            path);
    if (!options->resume)
        return GB_OK;
    gb_cli_note(unfinished ? "resuming from %s" : "there is no %s: starting afresh", checkpoint);
    const gb_job_kind *kind = invocation->command->job;
    return gb_frame_resume(&run->frame, kind->plan_of ? kind->plan_of(run->job) : NULL, error);
}

static gb_status start(running *run, gb_error *error) {
    const gb_job_kind *kind = run->invocation->command->job;
    if (!gb_team_rank() || kind->loads_on_every_rank)
        GB_TRY(gb_cli_load_study(run->invocation, kind->schema, &run->planner.study, error));
    GB_TRY(gb_cli_load_job(run->invocation, kind, &run->planner, &run->job, &run->provenance.study, error));
    if (gb_team_rank())
        return GB_OK;
    run->provenance.name = gb_study_name(&run->planner.study);
    GB_TRY(gb_plan_currency(&run->planner, &run->provenance.currency, error));
    GB_TRY(gb_plan_description(&run->planner, &run->provenance.description, error));
    run->frame.checkpoint_at_s = gb_clock_s() + run->frame.checkpoint_interval_s;
    GB_TRY(open_folder(run, error));
    return gb_cli_heed_warnings(run->invocation->options.strict, error); /* resuming may have warned */
}

/* Tells what the work has warned of. Under --strict that leaves no checkpoint, unless one was there before:
 * the work in it is not this job's to throw away. */
static gb_status heed_warnings(running *run, gb_error *error) {
    gb_cli_warn_of_inputs(run->planner.log);
    const gb_status status = gb_cli_heed_warnings(run->invocation->options.strict, error);
    if (status != GB_OK && run->invocation->command->options & GB_OPTION_RESUME && !run->found_checkpoint)
        gb_folder_remove(run->frame.folder, run->frame.checkpoint_file);
    return status;
}

/* On rank 0, when the work was stopped or has failed. */
static gb_status break_off(running *run, gb_status status, gb_error *error) {
    gb_cli_warn_of_inputs(run->planner.log);
    if (status != GB_STOPPED)
        return status;
    GB_TRY(heed_warnings(run, error));
    gb_cli_tell_file(run->frame.folder, run->frame.checkpoint_file);
    return status;
}

static gb_status finish(void *context, gb_error *error) {
    running *run = context;
    const bool shared = run->invocation->command->options & GB_OPTION_RESUME;
    const gb_job_kind *kind = run->invocation->command->job;
    const gb_provenance *facts = &run->provenance;
    gb_folder *folder = run->frame.folder;
    gb_printed printed = gb_printed_in(run->planner.arena);
    GB_TRY(heed_warnings(run, error));
    GB_TRY(gb_provenance_complete(run->planner.log, &run->provenance, error));
    GB_TRY(kind->write(run->job, facts, folder, &printed, error));
    GB_TRY(gb_text_status(&printed.terminal, error));
    GB_TRY(heed_warnings(run, error)); /* the files are only staged so far */
    GB_TRY(gb_cli_commit(folder, kind->files, error));
    if (shared)
        gb_folder_remove(folder, run->frame.checkpoint_file);
    GB_TRY(gb_cli_print(&printed, error));
    if (shared && !run->invocation->command->bids_only)
        gb_cli_note("computed in %.3g s on %zu rank%s (%s); %s in %s", facts->compute_seconds, facts->ranks,
                    facts->ranks == 1 ? "" : "s", gb_vector_name(), kind->outputs, gb_folder_path(folder));
    else if (kind->outputs)
        gb_cli_note("%s in %s", kind->outputs, gb_folder_path(folder));
    return GB_OK;
}

/* Bidding into the folder of an unfinished run leaves that run alone. */
static const char *checkpoint_file(const gb_command *command) {
    return command->bids_only ? "bid-checkpoint.bin" : "checkpoint.bin";
}

gb_status gb_cli_run_job(const gb_invocation *invocation, gb_error *error) {
    const gb_options *options = &invocation->options;
    const gb_job_kind *kind = invocation->command->job;
    const bool shared = invocation->command->options & GB_OPTION_RESUME;
    const double start_s = gb_clock_s();
    running run = {.invocation = invocation,
                   .frame = {.planner = &run.planner,
                             .checkpoint_file = checkpoint_file(invocation->command),
                             .checkpoint_interval_s = options->checkpoint_interval_s,
                             .warn = gb_cli_warn},
                   .provenance = {.command = kind->schema->name,
                                  .command_line = invocation->command_line,
                                  .ranks = gb_team_size()}};
    /* The last tenth of the time, or the last minute, is left for the checkpoint. */
    if (!gb_team_rank() || kind->loads_on_every_rank)
        gb_stop_at(invocation->started_s + fmax(0.9 * options->time_limit_s, options->time_limit_s - 60));
    gb_status status = start(&run, error);
    status = shared ? gb_team_agree(status, error) : status;
    if (status == GB_OK && kind->compute)
        status = kind->compute(run.job, &run.frame, error);
    status = shared ? gb_team_agree(status, error) : status;
    run.provenance.compute_seconds = gb_clock_s() - start_s;
    if (status == GB_OK)
        status = shared ? gb_summons_lead(finish, &run, error) : finish(&run, error);
    else if (run.frame.folder)
        status = break_off(&run, status, error);
    gb_folder_close(run.frame.folder);
    return status;
}

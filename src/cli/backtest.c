/* `gustbid backtest`. */
#include "backtest/judge/judge.h"
#include "backtest/report/report.h"
#include "cli/command.h"

typedef struct {
    gb_backtest_plan plan;
    gb_replay *replays;
    size_t count;
} backtest_job;

static gb_status load(const gb_planner *planner, void *job, gb_error *error) {
    return gb_backtest_plan_make(planner, &((backtest_job *)job)->plan, error);
}

static gb_status describe(const void *job, gb_text *text, gb_error *error) {
    const gb_backtest_plan *plan = &((const backtest_job *)job)->plan;
    gb_backtest_plan_describe(plan, text);
    return gb_replay_check(plan, error);
}

static gb_status replay(void *context, gb_frame *frame, gb_error *error) {
    backtest_job *job = context;
    return gb_replay_all(&job->plan, frame, &job->replays, &job->count, error);
}

static gb_status judge_and_write(void *context, const gb_provenance *provenance, gb_folder *folder,
                                 gb_printed *printed, gb_error *error) {
    const backtest_job *job = context;
    gb_backtest_record record;
    GB_TRY(gb_backtest_judge(printed->terminal.arena, &job->plan, job->replays, job->count, &record, error));
    record.provenance = *provenance;
    GB_TRY(gb_backtest_record_stage(printed->terminal.arena, &record, folder, error));
    return gb_backtest_publish(printed->terminal.arena, &record, folder, printed, error);
}

const gb_command gb_backtest_command = {
    .name = "backtest",
    .operand = "STUDY.yaml",
    .summary = "Replay offering strategies over history",
    .details =
        "Each strategy makes its offers day by day, from what was known at gate closure, and is settled\n"
        "against what happened. Writes backtest.csv, results.h5 and report.html. Runs alone or under\n"
        "mpirun. To start: gustbid example backtest-forecasts > study.yaml",
    .options = GB_OPTION_SET | GB_OPTION_OUTPUT | GB_OPTION_RESUME,
    .run = gb_cli_run_job,
    .job = &(const gb_job_kind){&gb_backtest_schema, gb_backtest_files, "results and report.html are",
                                sizeof(backtest_job), true, load, describe, replay, judge_and_write, NULL}};

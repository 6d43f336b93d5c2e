/* `gustbid backtest`. */
#include "backtest/judge.h"
#include "backtest/report.h"
#include "base/clock.h"
#include "cli/command.h"
#include "run/team.h"

static gb_status check(const gb_invocation *invocation, const gb_study *study, gb_text *description,
                       gb_error *error) {
    gb_backtest_plan plan;
    GB_TRY(gb_backtest_plan_make(invocation->arena, study, &plan, error));
    gb_cli_warn_of_inputs(&plan.log);
    gb_backtest_plan_describe(&plan, description);
    return gb_replay_check(&plan, error);
}

static gb_status prepare(const gb_invocation *invocation, gb_backtest_plan *plan, gb_folder **folder,
                         gb_error *error) {
    gb_study study;
    const char *path = NULL;
    GB_TRY(gb_cli_load_study(invocation, &gb_backtest_schema, &study, error));
    GB_TRY(gb_backtest_plan_make(invocation->arena, &study, plan, error));
    gb_cli_warn_of_inputs(&plan->log);
    if (gb_team_rank() != 0)
        return GB_OK;
    GB_TRY(gb_cli_output_path(invocation, plan->name, &path, error));
    return gb_folder_open(invocation->arena, path, gb_backtest_files, invocation->options.force, folder,
                          error);
}

static gb_status store(gb_arena *arena, const gb_backtest_record *record, double compute_s, gb_folder *folder,
                       gb_error *error) {
    gb_h5 *file = NULL;
    GB_TRY(gb_h5_create(arena, &file, error));
    gb_status status = gb_backtest_record_store(arena, record, file, error);
    gb_h5_put_number(file, "/run/compute_seconds", compute_s, "s");
    gb_h5_put_number(file, "/run/ranks", (double)gb_team_size(), "1");
    if (status == GB_OK)
        status = gb_h5_stage(file, folder, "results.h5", error);
    gb_h5_close(file);
    return status;
}

static gb_status replay_and_write(const gb_invocation *invocation, const gb_backtest_plan *plan,
                                  gb_folder *folder, gb_error *error) {
    gb_arena *arena = invocation->arena;
    const double started_s = gb_clock_s();
    gb_replay *replays = NULL;
    size_t count = 0;
    GB_TRY(gb_replay_all(arena, plan, invocation->progress, &replays, &count, error));
    if (gb_team_rank() != 0)
        return GB_OK;
    gb_backtest_record record;
    gb_text tables = {.arena = arena};
    GB_TRY(gb_backtest_judge(arena, plan, replays, count, &record, error));
    GB_TRY(gb_provenance_make(arena, "backtest", invocation->command_line, plan->name, plan->resolved_study,
                              &plan->log, &record.provenance, error));
    GB_TRY(store(arena, &record, gb_clock_s() - started_s, folder, error));
    GB_TRY(gb_backtest_publish(arena, &record, folder, &tables, error));
    GB_TRY(gb_cli_print_text(&tables, error));
    gb_cli_note("results and report.html are in %s", gb_folder_path(folder));
    return GB_OK;
}

static gb_status backtest(const gb_invocation *invocation, gb_error *error) {
    gb_backtest_plan plan;
    gb_folder *folder = NULL;
    gb_status status = gb_team_agree(prepare(invocation, &plan, &folder, error), error);
    if (status == GB_OK)
        status = replay_and_write(invocation, &plan, folder, error);
    gb_folder_close(folder);
    return status;
}

const gb_command gb_backtest_command = {
    .name = "backtest",
    .operand = "STUDY.yaml",
    .summary = "Replay offering strategies over history",
    .details =
        "Each strategy makes its offers day by day, from what was known at gate closure, and is settled\n"
        "against what happened. Writes backtest.csv, results.h5 and report.html. Runs alone or under\n"
        "mpirun. To start: gustbid example backtest-forecasts > study.yaml",
    .options = GB_OPTION_SET | GB_OPTION_OUTPUT,
    .on_every_rank = true,
    .run = backtest,
    .schema = &gb_backtest_schema,
    .check = check,
};

/* `gustbid bid`. */
#include "cli/command.h"
#include "output/results.h"

static gb_status solve_and_write(const gb_invocation *invocation, gb_plan *plan, gb_folder *folder,
                                 gb_error *error) {
    const size_t cases = plan->sweep->case_count;
    for (size_t i = 0; i < cases; i++) {
        GB_TRY(gb_plan_solve(plan, i, error));
        gb_progress_report(invocation->progress, "solving cases", (double)(i + 1) / (double)cases);
    }
    gb_cli_warn_of_inputs(plan->log);
    gb_text table = {.arena = invocation->arena};
    GB_TRY(gb_results_write_bids(invocation->arena, folder, plan, &table, error));
    GB_TRY(gb_cli_print_text(&table, error));
    gb_cli_note("bids.csv is in %s", gb_folder_path(folder));
    return GB_OK;
}

static gb_status bid(const gb_invocation *invocation, gb_error *error) {
    gb_plan plan;
    const char *path;
    gb_folder *folder = NULL;
    GB_TRY(gb_cli_load_plan(invocation, &plan, error));
    GB_TRY(gb_cli_output_path(invocation, plan.name, &path, error));
    gb_status status =
        gb_folder_open(invocation->arena, path, gb_results_files, invocation->options.force, &folder, error);
    if (status == GB_OK)
        status = solve_and_write(invocation, &plan, folder, error);
    gb_folder_close(folder);
    return status;
}

const gb_command gb_bid_command = {
    .name = "bid",
    .operand = "STUDY.yaml",
    .summary = "Solve the bids, and settle nothing",
    .details = "Writes bids.csv: the best bid for each case, period and risk limit, and what it promises.",
    .options = GB_OPTION_SET | GB_OPTION_OUTPUT | GB_OPTION_VECTOR,
    .run = bid,
};

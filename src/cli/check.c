/* `gustbid check`. */
#include <string.h>

#include "cli/command.h"

/* As comments, so that all of the output is a study again. */
static void add_comments(gb_text *text, const char *lines) {
    while (*lines) {
        const int length = (int)strcspn(lines, "\r\n");
        gb_text_add(text, "#%s%.*s\n", length ? " " : "", length, lines);
        lines += length + (lines[length] != '\0');
    }
}

static gb_status check(const gb_invocation *invocation, gb_error *error) {
    gb_planner planner;
    GB_TRY(gb_cli_load_study(invocation, NULL, &planner.study, error));
    const gb_schema *schema =
        gb_study_has(&planner.study, "market.day") ? &gb_run_schema : gb_study_schema(&planner.study);
    const gb_command *command = schema == &gb_run_schema     ? &gb_run_command
                                : schema == &gb_train_schema ? &gb_train_command
                                                             : &gb_backtest_command;
    void *job;
    const char *resolved;
    GB_TRY(gb_cli_load_job(invocation, command->job, &planner, &job, &resolved, error));
    gb_text description = {.arena = invocation->arena};
    gb_input_log_describe(planner.log, &description);
    GB_TRY(command->job->describe(job, &description, error));
    gb_cli_warn_of_inputs(planner.log); /* describing may have added some */
    GB_TRY(gb_cli_heed_warnings(invocation->options.strict, error));
    gb_printed printed = gb_printed_in(invocation->arena);
    gb_text_add(&printed.answer, "The study is valid for 'gustbid %s'.", schema->name);
    gb_text_add(&description, "%s", gb_text_string(&printed.answer));
    GB_TRY(gb_text_status(&description, error));
    gb_text_add(&printed.terminal, "%s\n", resolved);
    add_comments(&printed.terminal, gb_text_string(&description));
    return gb_cli_print(&printed, error);
}

const gb_command gb_check_command = {
    .name = "check",
    .operand = "STUDY.yaml",
    .summary = "Validate a study, and show how it is read",
    .details =
        "Takes a study for run, backtest or train. Reads every file and checks every case, but solves\n"
        "and writes nothing. The output is itself a study, which gives the same results from any folder.",
    .options = GB_OPTION_SET | GB_OPTION_DAY,
    .run = check,
};

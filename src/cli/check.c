/* `gustbid check`. */
#include <string.h>

#include "cli/command.h"

gb_status gb_cli_check_run(const gb_invocation *invocation, const gb_study *study, gb_text *description,
                           gb_error *error) {
    gb_plan plan;
    GB_TRY(gb_plan_load(invocation->arena, study, invocation->progress, &plan, error));
    gb_cli_warn_of_inputs(plan.log);
    gb_input_log_describe(plan.log, description);
    gb_plan_describe(&plan, description);
    return GB_OK;
}

/* As comments, so that all of the output is a study again. */
static void add_comments(gb_text *text, const char *lines) {
    while (*lines) {
        const int length = (int)strcspn(lines, "\r\n");
        gb_text_add(text, "#%s%.*s\n", length ? " " : "", length, lines);
        lines += length + (lines[length] != '\0');
    }
}

static gb_status check(const gb_invocation *invocation, gb_error *error) {
    gb_study study;
    GB_TRY(gb_cli_load_study(invocation, NULL, &study, error));
    const gb_schema *schema = gb_study_schema(&study);
    gb_text description = {.arena = invocation->arena};
    for (size_t i = 0; i < gb_command_count; i++)
        if (gb_commands[i]->schema == schema)
            GB_TRY(gb_commands[i]->check(invocation, &study, &description, error));
    gb_text_add(&description, "The study is valid for 'gustbid %s'.", schema->name);
    GB_TRY(gb_text_status(&description, error));

    const char *resolved;
    GB_TRY(gb_study_resolve(&study, &resolved, error));
    gb_text text = {.arena = invocation->arena};
    gb_text_add(&text, "%s\n", resolved);
    add_comments(&text, gb_text_string(&description));
    return gb_cli_print_text(&text, error);
}

const gb_command gb_check_command = {
    .name = "check",
    .operand = "STUDY.yaml",
    .summary = "Validate a study, and show how it is read",
    .details =
        "Takes a study for run, backtest or train. Reads every file and checks every case, but solves\n"
        "and writes nothing. The output is itself a study, which gives the same results from any folder.",
    .options = GB_OPTION_SET,
    .run = check,
};

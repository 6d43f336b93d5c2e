/* `gustbid keys`. */
#include <string.h>

#include "cli/command.h"

static gb_status print_keys(const gb_invocation *invocation, gb_error *error) {
    const char *name = invocation->options.operand;
    const gb_schema *const *kind = gb_schemas;
    while (*kind && !(name && strcmp((*kind)->name, name) == 0))
        kind++;
    if (name && !*kind)
        return GB_REFUSE(error, "no kind of study is called '%.60s': they are run, backtest and train", name);
    gb_text markdown = {.arena = invocation->arena};
    gb_schema_describe(*kind, &markdown);
    return gb_cli_print_text(&markdown, error);
}

const gb_command gb_keys_command = {
    .name = "keys",
    .operand = "[KIND]",
    .summary = "Print the reference of study keys, in Markdown",
    .details = "KIND is run, backtest or train; without it, all three.",
    .run = print_keys,
};

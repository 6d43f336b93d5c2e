/* `gustbid keys`. */
#include <string.h>

#include "cli/command.h"

static gb_status print_keys(const gb_invocation *invocation, gb_error *error) {
    const char *name = invocation->options.operand;
    const gb_schema *const *kind = gb_schemas;
    while (*kind && !(name && strcmp((*kind)->name, name) == 0))
        kind++;
    gb_text text = {.arena = invocation->arena};
    if (name && !*kind)
        GB_TRY(gb_schema_look_up(name, &text, error));
    else
        gb_schema_describe(*kind, &text);
    return gb_cli_print_text(&text, error);
}

const gb_command gb_keys_command = {
    .name = "keys",
    .operand = "[NAME]",
    .summary = "Look up a section or a key of a study, or print them all",
    .details =
        "NAME is a section such as wind, a key such as wind.turbulence, or a key's last part.\n"
        "Without it the whole reference is printed, in Markdown; run, backtest or train gives that of one\n"
        "kind of study.",
    .run = print_keys,
};

/* Finds the command, runs it on the right ranks, and reports its outcome once. */
#include <malloc.h>
#include <signal.h>
#include <string.h>

#include <gsl/gsl_errno.h>

#include "base/clock.h"
#include "base/stop.h"
#include "base/vector.h"
#include "base/version.h"
#include "cli/options.h"
#include "cli/terminal.h"
#include "run/launcher.h"
#include "run/team.h"

/* In the order of the help. */
static const gb_command *const commands[] = {&gb_example_command,  &gb_check_command,   &gb_run_command,
                                             &gb_bid_command,      &gb_signals_command, &gb_report_command,
                                             &gb_backtest_command, &gb_train_command,   &gb_keys_command};

static void describe_program(gb_text *text) {
    gb_text_add(text, "Usage: gustbid COMMAND [ARGUMENT] [OPTION]...\n\n"
                      "Solves a wind producer's energy and reserve bids, and settles them against turbulent "
                      "wind\nand grid frequency to show the risk that they really carry.\n\nCommands:\n");
    for (size_t i = 0; i < GB_COUNT(commands); i++)
        gb_text_add(text, "  %-9s %-11s %s\n", commands[i]->name, commands[i]->operand, commands[i]->summary);
    gb_text_add(text,
                "\nTo start:  gustbid example > study.yaml && gustbid run study.yaml\n"
                "'gustbid COMMAND --help' shows a command's options, and 'gustbid --version' the version.\n"
                "Exit status: 0 done, 1 failed while running, 2 bad usage or input, 75 stopped and "
                "resumable.");
}

static const gb_command *command_named(const char *name) {
    for (size_t i = 0; i < GB_COUNT(commands); i++)
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    return NULL;
}

static gb_status find_command(const char *name, const gb_command **command, gb_error *error) {
    *command = command_named(name);
    if (*command)
        return GB_OK;
    if (gb_cli_names_study(name))
        return GB_REFUSE(error, "a command comes first, as in 'gustbid run %s'", name);
    if (*name == '-')
        return GB_REFUSE(error, "a command comes before '%.60s': see 'gustbid --help'", name);
    return GB_REFUSE(error, "unknown command '%.60s': 'gustbid --help' lists them", name);
}

static gb_status print_help(gb_arena *arena, const gb_command *command, gb_error *error) {
    gb_printed printed = gb_printed_in(arena);
    if (command) {
        gb_options_describe(command, &printed.terminal);
    } else {
        describe_program(&printed.terminal);
        gb_text_add(&printed.terminal, "\n");
    }
    return gb_cli_print(&printed, error);
}

static gb_status print_version(gb_arena *arena, gb_error *error) {
    gb_printed printed = gb_printed_in(arena);
    gb_text_add(&printed.terminal, "gustbid %s (commit %s)\n", gb_version(), gb_commit());
    return gb_cli_print(&printed, error);
}

static gb_status run_command(gb_invocation *invocation, char *const *words, size_t count, gb_error *error) {
    const gb_command *command;
    GB_TRY(find_command(words[0], &command, error));
    invocation->command = command;
    GB_TRY(gb_options_parse(invocation->arena, command, words + 1, count - 1, &invocation->options, error));
    if (invocation->options.help)
        return print_help(invocation->arena, command, error);
    if (invocation->options.version)
        return print_version(invocation->arena, error);
    GB_TRY(gb_options_quote(invocation->arena, words, count, &invocation->command_line, error));
    /* Nodes may differ in their processors. */
    GB_TRY(gb_team_agree(gb_vector_choose(invocation->options.vector, error), error));
    invocation->progress = gb_terminal_start(invocation->options.quiet);
    return command->options & GB_OPTION_RESUME || !gb_team_rank() ? command->run(invocation, error) : GB_OK;
}

static gb_status dispatch(gb_invocation *invocation, char *const *words, size_t count, gb_error *error) {
    if (!count) {
        gb_text text = {.arena = invocation->arena};
        describe_program(&text);
        return GB_REFUSE(error, "a command is missing\n\n%s", gb_text_string(&text));
    }
    if (strcmp(words[0], "--version") == 0 || strcmp(words[0], "version") == 0)
        return print_version(invocation->arena, error);
    if (strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 || strcmp(words[0], "help") == 0) {
        const gb_command *command = NULL;
        if (count > 1)
            GB_TRY(find_command(words[1], &command, error));
        return print_help(invocation->arena, command, error);
    }
    return run_command(invocation, words, count, error);
}

int main(int argc, char **argv) {
#ifdef M_MMAP_THRESHOLD
    /* Each bid takes and frees some megabytes, which would otherwise be faulted in anew every time. Larger
     * blocks stay mapped by themselves, so that a day's histograms take memory only where they are touched.
     */
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
    static gb_arena arena; /* left to the system, which frees a large sweep much faster */
    gb_invocation invocation = {.arena = &arena, .started_s = gb_clock_s()};
    gb_error error = {""};
    gb_terminal_guard_streams();
    gsl_set_error_handler_off();
    /* A limit on file size is then a failed write like any other. */
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Starting the ranks takes a while, and a signal that comes meanwhile must not kill the job. */
    const gb_command *command = argc > 1 ? command_named(argv[1]) : NULL;
    if (command && command->options & GB_OPTION_RESUME)
        gb_stop_listen();
    /* A command that only prints needs no MPI, and is left to the first copy. */
    const bool writes = command && command->options & GB_OPTION_OUTPUT;
    if (!writes && gb_launch_detect().copy > 0)
        return GB_OK;
    const size_t count = argc > 1 ? (size_t)argc - 1 : 0;
    gb_cli_outcome_start(&arena, argv + 1, count);
    gb_status status = writes ? gb_team_start(&error) : GB_OK;
    if (status == GB_OK) {
        status = dispatch(&invocation, argv + 1, count, &error);
        gb_terminal_finish();
        status = gb_team_agree(status, &error);
    }
    /* Before the ranks part: a launcher may end the others as soon as one exits with a fault. */
    status = gb_cli_outcome_finish(status, &error);
    gb_team_finish();
    return (int)status;
}

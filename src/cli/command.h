/* What main gives a command, and what commands share. */
#ifndef GB_CLI_COMMAND_H
#define GB_CLI_COMMAND_H

#include "plan/plan.h"

/* The options that a command takes; --quiet, --help and --version go with all. */
enum {
    GB_OPTION_SET = 1 << 0,
    GB_OPTION_OUTPUT = 1 << 1, /* -o and --force */
    GB_OPTION_RESUME = 1 << 2, /* --resume, --time-limit and --checkpoint-interval */
    GB_OPTION_VECTOR = 1 << 3
};

typedef struct {
    const char *operand; /* the study, results file or name; NULL only where it is optional */
    const char *output;  /* NULL without -o */
    const char *const *settings;
    size_t setting_count;
    bool force, resume, quiet, help, version;
    double time_limit_s;          /* infinite without the option */
    double checkpoint_interval_s; /* 300 without the option */
    const char *vector;           /* "auto" without the option; main has already chosen it */
} gb_options;

typedef struct {
    gb_options options;
    gb_arena *arena;             /* freed by main */
    const gb_progress *progress; /* to standard error; silent on other ranks than 0, and with --quiet */
    double started_s;            /* gb_clock_s when the program began */
    const char *command_line;    /* quoted for a shell */
} gb_invocation;

typedef struct {
    const char *name;
    const char *operand; /* "STUDY.yaml"; in brackets if it is optional */
    const char *summary; /* one line, for the list of commands */
    const char *details; /* for the command's --help; may be NULL */
    unsigned options;
    /* If set, every rank calls `run`; if not, rank 0 alone. Either way main makes the ranks agree on the
     * status afterwards, and prints the message once, unless it is empty. */
    bool on_every_rank;
    gb_status (*run)(const gb_invocation *invocation, gb_error *error);
    /* For the command that runs a kind of study, its part of `gustbid check`: read every case and file as
     * `run` would, warn, and describe the files and the size of the work. `check` adds the resolved study. */
    const gb_schema *schema;
    gb_status (*check)(const gb_invocation *invocation, const gb_study *study, gb_text *description,
                       gb_error *error);
} gb_command;

extern const gb_command gb_run_command, gb_bid_command, gb_check_command, gb_signals_command,
    gb_report_command, gb_example_command, gb_keys_command, gb_backtest_command, gb_train_command;

/* In the order of the help. */
extern const gb_command *const gb_commands[];
extern const size_t gb_command_count;

/* By its extension. */
bool gb_cli_names_study(const char *path);
/* The operand with its --set options. */
gb_status gb_cli_load_study(const gb_invocation *invocation, const gb_schema *schema, gb_study *study,
                            gb_error *error);
/* The same for a `run` study, planned and with its warnings printed. */
gb_status gb_cli_load_plan(const gb_invocation *invocation, gb_plan *plan, gb_error *error);
/* The `check` of a `run` study. */
gb_status gb_cli_check_run(const gb_invocation *invocation, const gb_study *study, gb_text *description,
                           gb_error *error);

/* -o, or else results/NAME. */
gb_status gb_cli_output_path(const gb_invocation *invocation, const char *study_name, const char **path,
                             gb_error *error);

/* These print on rank 0 alone, and first take the progress bar off the screen. */

/* To standard output. Fails if the text is incomplete, or the write is lost. */
gb_status gb_cli_print_text(const gb_text *text, gb_error *error);
/* A line on standard error, unless --quiet. */
void gb_cli_note(const char *format, ...) GB_PRINTF(1, 2);
/* A line on standard error, even with --quiet. */
void gb_cli_warn(const char *format, ...) GB_PRINTF(1, 2);
/* Warns of what the log has gained since the last call with it. */
void gb_cli_warn_of_inputs(const gb_input_log *log);

#endif

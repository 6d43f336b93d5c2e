/* What main gives a command, and what commands share. */
#ifndef GB_CLI_COMMAND_H
#define GB_CLI_COMMAND_H

#include "cli/outcome.h"
#include "output/provenance.h"
#include "run/frame.h"

/* The options that a command takes; --quiet, --help and --version go with all. */
enum {
    GB_OPTION_SET = 1 << 0,
    GB_OPTION_OUTPUT = 1 << 1, /* -o and --force */
    GB_OPTION_RESUME = 1 << 2, /* --resume, --time-limit and --checkpoint-interval */
    GB_OPTION_VECTOR = 1 << 3,
    GB_OPTION_DAY = 1 << 4
};

typedef struct {
    const char *operand; /* the study, results file or name; NULL only where it is optional */
    const char *output;  /* NULL without -o */
    const char *day;     /* NULL without --day */
    const char *const *settings;
    size_t setting_count;
    bool force, resume, strict, quiet, help, version;
    double time_limit_s;          /* infinite without the option */
    double checkpoint_interval_s; /* 300 without the option */
    const char *vector;           /* "auto" without the option; main has already chosen it */
} gb_options;

typedef struct gb_command gb_command;

typedef struct {
    const gb_command *command;
    gb_options options;
    gb_arena *arena;             /* freed by main */
    const gb_progress *progress; /* to standard error; silent on other ranks than 0, and with --quiet */
    double started_s;            /* gb_clock_s when the program began */
    const char *command_line;    /* quoted for a shell */
} gb_invocation;

/* What a command that works on a study brings to gb_cli_run_job. `job` is `job_bytes` of zeroed memory. */
typedef struct {
    const gb_schema *schema;
    const char *const *files; /* all that it can write; ends with NULL */
    const char *outputs;      /* for the closing line: "results and report.html are" */
    size_t job_bytes;
    bool loads_on_every_rank;
    /* Reads every key and file, and makes every refusal. */
    gb_status (*load)(const gb_planner *planner, void *job, gb_error *error);
    /* Its part of `gustbid check`: the size of the work. Only for the command that the schema is named after.
     */
    gb_status (*describe)(const void *job, gb_text *text, gb_error *error);
    gb_status (*compute)(void *job, gb_frame *frame, gb_error *error); /* may be NULL */
    /* On rank 0: stages the files, and fills `printed`. */
    gb_status (*write)(void *job, const gb_provenance *provenance, gb_folder *folder, gb_printed *printed,
                       gb_error *error);
    const gb_plan *(*plan_of)(const void *job); /* NULL unless the job is `run` or `bid` */
} gb_job_kind;

struct gb_command {
    const char *name;
    const char *operand; /* "STUDY.yaml"; in brackets if it is optional */
    const char *summary; /* one line, for the list of commands */
    const char *details; /* for the command's --help; may be NULL */
    /* With GB_OPTION_RESUME every rank calls `run`, and else rank 0 alone. Either way main makes the ranks
     * agree on the status afterwards, and prints the message once, unless it is empty. */
    unsigned options;
    gb_status (*run)(const gb_invocation *invocation, gb_error *error);
    const gb_job_kind *job;
    bool bids_only; /* it settles nothing */
};

extern const gb_command gb_run_command, gb_bid_command, gb_check_command, gb_signals_command,
    gb_report_command, gb_example_command, gb_keys_command, gb_backtest_command, gb_train_command;

/* The `run` of a command that has a job: loads, opens the folder, computes, writes and prints. */
gb_status gb_cli_run_job(const gb_invocation *invocation, gb_error *error);

/* Loads the job from the study, and prints the warnings. */
gb_status gb_cli_load_job(const gb_invocation *invocation, const gb_job_kind *kind, gb_planner *planner,
                          void **job, const char **resolved_study, gb_error *error);
/* The operand with its --set and --day options. With a NULL schema, its keys decide its kind. */
gb_status gb_cli_load_study(const gb_invocation *invocation, const gb_schema *schema, gb_study *study,
                            gb_error *error);
/* By its extension. */
bool gb_cli_names_study(const char *path);

/* -o, or else results/NAME. */
gb_status gb_cli_output_path(const gb_invocation *invocation, const char *study_name, const char **path,
                             gb_error *error);

/* These print on rank 0 alone, and first take the progress bar off the screen. */

/* To standard output. Fails if the text is incomplete, or the write is lost. */
gb_status gb_cli_print_text(const gb_text *text, gb_error *error);
/* A line on standard error, unless --quiet. */
void gb_cli_note(const char *format, ...) GB_PRINTF(1, 2);

#endif

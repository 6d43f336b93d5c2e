/* What a command has to tell whoever started it. Every warning passes through here, so that --strict and
 * --json miss none. Only rank 0 gathers anything. */
#ifndef GB_CLI_OUTCOME_H
#define GB_CLI_OUTCOME_H

#include "input/log.h"
#include "output/page.h"

/* Call before anything can fail. `words` are those after the program's name: --json holds even if they are
 * refused. */
void gb_cli_outcome_start(gb_arena *arena, char *const *words, size_t count);
/* With --json, prints the object. Gives the status to exit with, and prints the message of a fault. */
gb_status gb_cli_outcome_finish(gb_status status, gb_error *error);

/* A line on standard error, even with --quiet. */
void gb_cli_warn(const char *format, ...) GB_PRINTF(1, 2);
/* Warns of what the log has gained since the last call with it. */
void gb_cli_warn_of_inputs(const gb_input_log *log);
/* Refuses to go on if `strict` is set and there has been a warning. */
gb_status gb_cli_heed_warnings(bool strict, gb_error *error);

/* The delivery day, in days since 1970. */
void gb_cli_tell_day(int64_t date);
/* Lists `name` among the files written, if the folder holds it. */
void gb_cli_tell_file(const gb_folder *folder, const char *name);
/* Puts the staged files in place, and lists them. `names` is what the folder was opened with. */
gb_status gb_cli_commit(gb_folder *folder, const char *const *names, gb_error *error);

/* Prints the text for the terminal, or with --json keeps the answer. A text without one is its own answer. */
gb_status gb_cli_print(const gb_printed *printed, gb_error *error);

#endif

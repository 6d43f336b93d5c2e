/* main's side of the printing that command.h offers. */
#ifndef GB_CLI_TERMINAL_H
#define GB_CLI_TERMINAL_H

#include "cli/command.h"

/* Call first. A closed pipe must not end a run, nor a closed stream's number pass to a file of results. */
void gb_terminal_guard_streams(void);

/* Progress is a bar where standard error is a terminal, and occasional plain lines elsewhere. */
const gb_progress *gb_terminal_start(bool quiet);

/* Takes the bar off the screen. */
void gb_terminal_finish(void);

/* To standard error, on rank 0 alone. */
void gb_terminal_print_line(const char *prefix, const char *message);

#endif

/* The command line. */
#ifndef GB_CLI_OPTIONS_H
#define GB_CLI_OPTIONS_H

#include "cli/command.h"

/* `words` follow the command's name. */
gb_status gb_options_parse(gb_arena *arena, const gb_command *command, char *const *words, size_t count,
                           gb_options *options, gb_error *error);

/* A command's --help. */
void gb_options_describe(const gb_command *command, gb_text *text);

/* The words as a shell would take them again. */
gb_status gb_options_quote(gb_arena *arena, char *const *words, size_t count, const char **line,
                           gb_error *error);

#endif

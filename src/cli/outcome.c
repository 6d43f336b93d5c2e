#include "cli/outcome.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <jansson.h>

#include "base/utf8.h"
#include "cli/terminal.h"
#include "input/calendar.h"
#include "run/team.h"

static struct {
    gb_arena *arena;
    bool as_json, out_of_memory;
    json_t *day, *answer, *warnings, *files;
    size_t warning_count;
    const gb_input_log *log;
    size_t log_warnings_seen;
} outcome;

/* JSON must be valid UTF-8, which a user's names need not be. */
static json_t *text_of(const char *text) {
    json_t *string = json_string(gb_utf8_repair(outcome.arena, text));
    outcome.out_of_memory |= !string;
    return string;
}

static void replace(json_t **field, const char *text) {
    json_decref(*field);
    *field = text_of(text);
}

static void append(json_t *list, const char *text) {
    outcome.out_of_memory |= json_array_append_new(list, text_of(text)) != 0;
}

void gb_cli_outcome_start(gb_arena *arena, char *const *words, size_t count) {
    outcome.arena = arena;
    outcome.warnings = json_array();
    outcome.files = json_array();
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        outcome.as_json |= strcmp(words[i], "--json") == 0;
}

void gb_cli_warn(const char *format, ...) {
    if (gb_team_rank())
        return;
    gb_error line;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line.message, sizeof line.message, format, arguments);
    va_end(arguments);
    outcome.warning_count++;
    append(outcome.warnings, line.message);
    gb_terminal_print_line("warning: ", line.message);
}

void gb_cli_warn_of_inputs(const gb_input_log *log) {
    if (outcome.log != log)
        outcome.log_warnings_seen = 0;
    outcome.log = log;
    while (outcome.log_warnings_seen < log->warning_count)
        gb_cli_warn("%s", log->warnings[outcome.log_warnings_seen++]);
}

gb_status gb_cli_heed_warnings(bool strict, gb_error *error) {
    if (!strict || !outcome.warning_count)
        return GB_OK;
    return GB_REFUSE(error,
                     "--strict allows no warning, and there %s %zu, so nothing is written: remove the cause, "
                     "or leave out --strict",
                     outcome.warning_count > 1 ? "are" : "is", outcome.warning_count);
}

void gb_cli_tell_day(int64_t date) {
    replace(&outcome.day, gb_day_format(date).text);
}

void gb_cli_tell_file(const gb_folder *folder, const char *name) {
    const char *directory = gb_folder_path(folder);
    gb_text path = {.arena = outcome.arena};
    gb_text_add(&path, "%s%s%s", directory, directory[strlen(directory) - 1] == '/' ? "" : "/", name);
    outcome.out_of_memory |= path.failed;
    if (access(gb_text_string(&path), F_OK) == 0)
        append(outcome.files, gb_text_string(&path));
}

/* A commit removes the outputs that were not written anew, so those that are there are this command's. */
gb_status gb_cli_commit(gb_folder *folder, const char *const *names, gb_error *error) {
    GB_TRY(gb_folder_commit(folder, error));
    for (; *names; names++)
        gb_cli_tell_file(folder, *names);
    return GB_OK;
}

gb_status gb_cli_print(const gb_printed *printed, gb_error *error) {
    if (!outcome.as_json)
        return gb_cli_print_text(&printed->terminal, error);
    const gb_text *answer = printed->answer.length ? &printed->answer : &printed->terminal;
    GB_TRY(gb_text_status(answer, error));
    const char *sentences = gb_text_string(answer);
    const size_t length = answer->length - (answer->length && sentences[answer->length - 1] == '\n');
    GB_TRY(gb_string_format(outcome.arena, &sentences, error, "%.*s", (int)length, sentences));
    replace(&outcome.answer, sentences);
    return GB_OK;
}

/* In ASCII, so that neither a terminal nor a reader's locale can change what it says. */
static gb_status print_object(gb_status status, const char *message, gb_error *error) {
    json_t *object =
        json_pack("{s:i, s:O?, s:o, s:O, s:O, s:o*}", "status", (int)status, "day", outcome.day, "answer",
                  outcome.answer ? json_incref(outcome.answer) : text_of(""), "warnings", outcome.warnings,
                  "files", outcome.files, "error", status == GB_OK ? NULL : text_of(message));
    char *bytes = outcome.out_of_memory ? NULL : json_dumps(object, JSON_ENSURE_ASCII);
    gb_text line = {.arena = outcome.arena, .failed = !bytes};
    gb_text_add(&line, "%s\n", bytes ? bytes : "");
    free(bytes);
    json_decref(object);
    return gb_cli_print_text(&line, error);
}

gb_status gb_cli_outcome_finish(gb_status status, gb_error *error) {
    if (status != GB_OK && *error->message)
        gb_terminal_print_line("gustbid: ", error->message);
    /* Copies that could not connect all have rank 0, and only the first has the message. */
    const bool speaks = !gb_team_rank() && (status == GB_OK || *error->message);
    gb_error lost;
    if (outcome.as_json && speaks && print_object(status, error->message, &lost) != GB_OK) {
        gb_terminal_print_line("gustbid: ", lost.message);
        status = status == GB_OK ? GB_FAILED : status;
    }
    json_decref(outcome.day);
    json_decref(outcome.answer);
    json_decref(outcome.warnings);
    json_decref(outcome.files);
    return status;
}

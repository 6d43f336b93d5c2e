#include "cli/options.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum {
    OUTPUT,
    SET,
    DAY,
    FORCE,
    RESUME,
    TIME_LIMIT,
    CHECKPOINT_INTERVAL,
    VECTOR,
    STRICT,
    JSON,
    QUIET,
    HELP,
    VERSION
} option_id;

typedef struct {
    const char *name, *letter, *value;
    unsigned group; /* 0 for all commands */
    const char *help;
} option;

/* The commands that work on a study, or on its results. */
enum { ON_STUDIES = GB_OPTION_SET | GB_OPTION_OUTPUT };

static const option known[] = {
    [OUTPUT] = {"--output", "-o", "DIR", GB_OPTION_OUTPUT, "the folder to write; results/NAME by default"},
    [SET] = {"--set", NULL, "KEY=VALUE", GB_OPTION_SET, "override a key with a YAML value; null removes it"},
    [DAY] = {"--day", NULL, "DATE", GB_OPTION_DAY, "decide that day at its gate; a date, today or tomorrow"},
    [FORCE] = {"--force", NULL, NULL, GB_OPTION_OUTPUT, "replace finished results"},
    [RESUME] = {"--resume", NULL, NULL, GB_OPTION_RESUME, "continue from the folder's checkpoint, if any"},
    [TIME_LIMIT] = {"--time-limit", NULL, "TIME", GB_OPTION_RESUME,
                    "stop in time, resumably; seconds or [D-]HH:MM:SS"},
    [CHECKPOINT_INTERVAL] = {"--checkpoint-interval", NULL, "TIME", GB_OPTION_RESUME,
                             "between checkpoints; 300 seconds by default"},
    [VECTOR] = {"--vector", NULL, "PATH", GB_OPTION_VECTOR, "auto, avx512, avx2 or portable"},
    [STRICT] = {"--strict", NULL, NULL, ON_STUDIES, "at any warning, write nothing and end with status 2"},
    [JSON] = {"--json", NULL, NULL, ON_STUDIES, "print the outcome as one JSON object"},
    [QUIET] = {"--quiet", "-q", NULL, 0, "show no progress, only warnings and errors"},
    [HELP] = {"--help", "-h", NULL, 0, "show this help"},
    [VERSION] = {"--version", NULL, NULL, 0, "show the version and commit"},
};

static bool takes(const gb_command *command, const option *candidate) {
    return !candidate->group || command->options & candidate->group;
}

/* Seconds, with s, m or h if wished, or what Slurm prints: MM:SS, HH:MM:SS, D-HH[:MM[:SS]]. Else NaN. */
static double parse_duration_s(const char *text) {
    static const double field_s[] = {86400, 3600, 60, 1};
    if (strcasecmp(text, "unlimited") == 0)
        return INFINITY;
    const char *colon = strchr(text, ':');
    size_t field = strchr(text, '-') ? 0 : !colon ? 3 : strchr(colon + 1, ':') ? 1 : 2;
    double total_s = 0;
    for (; field < GB_COUNT(field_s) && (isdigit((unsigned char)*text) || *text == '.'); field++) {
        char *end;
        const double value = strtod(text, &end);
        if (!colon && field == 3 && *end && !end[1] && strchr("smh", *end))
            return value * (*end == 'h' ? 3600 : *end == 'm' ? 60 : 1);
        total_s += value * field_s[field];
        if (!*end)
            return total_s;
        if (*end != (field ? ':' : '-'))
            break;
        text = end + 1;
    }
    return NAN;
}

static gb_status read_duration(option_id id, const char *text, double *seconds, gb_error *error) {
    *seconds = parse_duration_s(text);
    if (isnan(*seconds))
        return GB_REFUSE(error, "%s takes seconds or [D-]HH:MM:SS, not '%.60s'", known[id].name, text);
    return GB_OK;
}

static gb_status apply(option_id id, const char *value, const char **settings, gb_options *options,
                       gb_error *error) {
    switch (id) {
    case OUTPUT:
        options->output = value;
        break;
    case SET:
        settings[options->setting_count++] = value;
        break;
    case DAY:
        options->day = value;
        break;
    case FORCE:
        options->force = true;
        break;
    case RESUME:
        options->resume = true;
        break;
    case TIME_LIMIT:
        return read_duration(id, value, &options->time_limit_s, error);
    case CHECKPOINT_INTERVAL:
        return read_duration(id, value, &options->checkpoint_interval_s, error);
    case VECTOR:
        options->vector = value;
        break;
    case STRICT:
        options->strict = true;
        break;
    case JSON: /* gb_cli_outcome_start has seen it */
        break;
    case QUIET:
        options->quiet = true;
        break;
    case HELP:
        options->help = true;
        break;
    case VERSION:
        options->version = true;
        break;
    }
    return GB_OK;
}

/* `value` is what the word holds after the name, as in --output=DIR and -oDIR; else NULL. */
static gb_status find_option(const gb_command *command, const char *word, option_id *id, const char **value,
                             gb_error *error) {
    const bool letter = word[1] != '-';
    const size_t length = letter ? 2 : strcspn(word, "=");
    for (size_t i = 0; i < GB_COUNT(known); i++) {
        const char *name = letter ? known[i].letter : known[i].name;
        if (!name || strncmp(name, word, length) != 0 || name[length] || (word[length] && !known[i].value))
            continue;
        if (!takes(command, &known[i]))
            return GB_REFUSE(error, "'gustbid %s' does not take %s", command->name, name);
        *id = (option_id)i;
        *value = word[length] ? word + length + (word[length] == '=') : NULL;
        return GB_OK;
    }
    return GB_REFUSE(error, "unknown option '%.60s': see 'gustbid %s --help'", word, command->name);
}

static gb_status take_operand(const gb_command *command, const char *word, gb_options *options,
                              gb_error *error) {
    if (options->operand && command->options & GB_OPTION_SET && strchr(word, '='))
        return GB_REFUSE(error, "unexpected '%.80s': put --set before each setting", word);
    const bool lacks_output = command->options & GB_OPTION_OUTPUT && !options->output;
    const char *advice = options->setting_count ? "; quote a value that has spaces"
                         : lacks_output         ? ", and a folder to write after -o"
                                                : "";
    if (options->operand)
        return GB_REFUSE(error, "unexpected '%.80s': 'gustbid %s' takes one %s%s", word, command->name,
                         command->operand, advice);
    options->operand = word;
    return GB_OK;
}

gb_status gb_options_parse(gb_arena *arena, const gb_command *command, char *const *words, size_t count,
                           gb_options *options, gb_error *error) {
    const char **settings;
    GB_NEW(arena, settings, count, error);
    *options = (gb_options){
        .settings = settings, .time_limit_s = INFINITY, .checkpoint_interval_s = 300, .vector = "auto"};
    bool options_ended = false;
    for (size_t i = 0; i < count && !options->help; i++) {
        if (options_ended || words[i][0] != '-' || !words[i][1]) {
            GB_TRY(take_operand(command, words[i], options, error));
            continue;
        }
        options_ended = strcmp(words[i], "--") == 0;
        if (options_ended)
            continue;
        option_id id;
        const char *value;
        GB_TRY(find_option(command, words[i], &id, &value, error));
        if (known[id].value && !value && i + 1 < count && words[i + 1][0] != '-')
            value = words[++i];
        if (known[id].value && (!value || !*value))
            return GB_REFUSE(error, "%s needs a value: %s %s", known[id].name, known[id].name,
                             known[id].value);
        GB_TRY(apply(id, value ? value : "", settings, options, error));
    }
    if (!options->operand && !options->help && !options->version && *command->operand != '[')
        return GB_REFUSE(error, "usage: gustbid %s %s [OPTION]...: see 'gustbid %s --help'", command->name,
                         command->operand, command->name);
    return GB_OK;
}

void gb_options_describe(const gb_command *command, gb_text *text) {
    enum { HELP_COLUMN = 34 };
    gb_text_add(text, "Usage: gustbid %s %s [OPTION]...\n\n%s\n", command->name, command->operand,
                command->summary);
    if (command->details)
        gb_text_add(text, "\n%s%s", command->details,
                    command->details[strlen(command->details) - 1] == '\n' ? "" : "\n");
    gb_text_add(text, "\nOptions:\n");
    for (const option *row = known; row < known + GB_COUNT(known); row++) {
        if (!takes(command, row))
            continue;
        const size_t start = text->length;
        gb_text_add(text, "  %2s%s %s %s", row->letter ? row->letter : "", row->letter ? "," : " ", row->name,
                    row->value ? row->value : "");
        gb_text_add(text, "%*s%s\n", HELP_COLUMN - (int)(text->length - start), "", row->help);
    }
}

gb_status gb_options_quote(gb_arena *arena, char *const *words, size_t count, const char **line,
                           gb_error *error) {
    gb_text text = {.arena = arena};
    gb_text_add(&text, "gustbid");
    for (size_t i = 0; i < count; i++) {
        bool plain = *words[i];
        for (const char *at = words[i]; *at; at++)
            plain = plain && (isalnum((unsigned char)*at) || strchr("_-./=:,+@", *at));
        gb_text_add(&text, plain ? " " : " '");
        for (const char *at = words[i]; *at; at++)
            gb_text_add(&text, *at == '\'' ? "'\\'%c" : "%c", *at);
        gb_text_add(&text, "%s", plain ? "" : "'");
    }
    *line = gb_text_string(&text);
    return gb_text_status(&text, error);
}

/* `gustbid example`. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"

typedef struct {
    const char *name;
    const unsigned char *yaml; /* its first line is a comment that sums it up */
} example;

static const example examples[] = {
#include "examples.inc"
};

/* Beside an installed program, wherever its prefix has been moved, or in a build folder. */
static gb_status find_data_folder(char folder[PATH_MAX], gb_error *error) {
    static const char *const places[] = {GUSTBID_CONFIGS_FROM_PROGRAM, "configs"};
    char program[PATH_MAX];
    const char *slash = realpath("/proc/self/exe", program) ? strrchr(program, '/') : NULL;
    for (size_t i = 0; slash && i < GB_COUNT(places); i++) {
        char path[2 * PATH_MAX];
        (void)snprintf(path, sizeof path, "%.*s/%s/data", (int)(slash - program), program, places[i]);
        if (realpath(path, folder))
            return GB_OK;
    }
    return GB_FAIL(error,
                   "this example reads bundled data, which is not in %s/data from the program's folder: "
                   "install gustbid with 'cmake --install'",
                   places[0]);
}

/* Paths into data/ become absolute, so that the study runs wherever it is saved. */
static gb_status anchor_data(const char *yaml, gb_text *text, gb_error *error) {
    char folder[PATH_MAX] = "";
    bool comment = false;
    for (const char *at = yaml; *at;) {
        comment = *at == '#' || (comment && *at != '\n');
        const size_t quoted = *at == '"' || *at == '\'';
        if (comment || at == yaml || !strchr(" [", at[-1]) || strncmp(at + quoted, "data/", 5) != 0) {
            gb_text_append(text, at++, 1);
            continue;
        }
        if (!*folder)
            GB_TRY(find_data_folder(folder, error));
        const char *file = at + quoted + 5;
        const size_t length = strcspn(file, " ,]}\"'\n");
        gb_text_add(text, "'");
        for (const char *letter = folder; *letter; letter++)
            gb_text_add(text, *letter == '\'' ? "'%c" : "%c", *letter);
        gb_text_add(text, "/%.*s'", (int)length, file);
        at = file + length + quoted;
    }
    return GB_OK;
}

static void list_examples(gb_text *text) {
    size_t width = 0;
    for (size_t i = 0; i < GB_COUNT(examples); i++)
        width = gb_size_max(width, strlen(examples[i].name));
    for (size_t i = 0; i < GB_COUNT(examples); i++) {
        const char *yaml = (const char *)examples[i].yaml;
        const char *summary = yaml + strspn(yaml, "# ");
        gb_text_add(text, "%-*s  %.*s\n", (int)width, examples[i].name, (int)strcspn(summary, "\n"), summary);
    }
}

/* With - and _ alike, and also as its file's name. */
static bool is_called(const example *candidate, const char *name) {
    for (const char *at = candidate->name; *at; at++, name++)
        if (*at != *name && !(strspn(at, "-_") && strspn(name, "-_")))
            return false;
    return !*name || strcmp(name, ".yaml") == 0;
}

static gb_status print_example(const gb_invocation *invocation, gb_error *error) {
    const char *name = invocation->options.operand ? invocation->options.operand : "base";
    gb_text text = {.arena = invocation->arena};
    if (strcmp(name, "list") == 0) {
        list_examples(&text);
        return gb_cli_print_text(&text, error);
    }
    if (strcmp(name, "data") == 0) {
        char folder[PATH_MAX];
        GB_TRY(find_data_folder(folder, error));
        gb_text_add(&text, "%s\n", folder);
        return gb_cli_print_text(&text, error);
    }
    for (size_t i = 0; i < GB_COUNT(examples); i++) {
        if (is_called(&examples[i], name)) {
            GB_TRY(anchor_data((const char *)examples[i].yaml, &text, error));
            return gb_cli_print_text(&text, error);
        }
    }
    for (size_t i = 0; i < GB_COUNT(examples); i++)
        gb_text_add(&text, "%s%s", i ? ", " : "", examples[i].name);
    return GB_REFUSE(error, "no example is called '%.60s': there are %s", name, gb_text_string(&text));
}

const gb_command gb_example_command = {
    .name = "example",
    .operand = "[NAME]",
    .summary = "Print a bundled study to start from; 'list' names them",
    .details =
        "Without a NAME it prints the base study. Paths to bundled data are made absolute, so the study\n"
        "runs wherever it is saved. The NAME 'data' prints the folder of those synthetic files.",
    .run = print_example,
};

#include "cli/command.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

bool gb_cli_names_study(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && (strcmp(dot, ".yaml") == 0 || strcmp(dot, ".yml") == 0);
}

/* `today` and `tomorrow` are on the market's clock. */
static gb_status read_day(gb_arena *arena, const gb_study *study, const char *text, int64_t *date,
                          gb_error *error) {
    const bool tomorrow = !strcasecmp(text, "tomorrow");
    if (!tomorrow && strcasecmp(text, "today") != 0) {
        const gb_status status = gb_day_parse(text, date, error);
        if (status != GB_OK)
            gb_error_set(error, "--day: %s, or write today or tomorrow", error->message);
        return status;
    }
    const gb_zone *zone;
    GB_TRY(gb_study_blame_status(study, "market.timezone",
                                 gb_zone_load(arena, gb_study_text(study, "market.timezone"), &zone, error),
                                 error));
    *date = gb_time_local(zone, (double)time(NULL)).day_number + tomorrow;
    return GB_OK;
}

/* --day becomes settings, so that the study in the results names the date and decides alike on any later day.
 */
gb_status gb_cli_load_study(const gb_invocation *invocation, const gb_schema *schema, gb_study *study,
                            gb_error *error) {
    const gb_options *options = &invocation->options;
    gb_arena *arena = invocation->arena;
    size_t count = options->setting_count;
    if (!options->day)
        return gb_study_load(arena, schema, options->operand, options->settings, count, study, error);
    const char **settings;
    int64_t date;
    GB_NEW(arena, settings, count + 1, error);
    memcpy(settings, options->settings, count * sizeof *settings);
    settings[count] = "market.day=1970-01-01"; /* until the market's clock is known */
    GB_TRY(gb_study_load(arena, schema, options->operand, settings, count + 1, study, error));
    GB_TRY(read_day(arena, study, options->day, &date, error));
    GB_TRY(gb_string_format(arena, &settings[count++], error, "market.day=%s", gb_day_format(date).text));
    const gb_study written = gb_study_unswept(study);
    const bool unsaid =
        gb_study_schema(study) == &gb_run_schema && !gb_study_given(&written, "bidding.known_prices");
    return gb_study_reload(study, settings, count, unsaid ? "bidding.known_prices=false" : NULL, error);
}

gb_status gb_cli_output_path(const gb_invocation *invocation, const char *study_name, const char **path,
                             gb_error *error) {
    *path = invocation->options.output;
    /* A shell leaves the tilde of --output=~/DIR alone. */
    const char *home = getenv("HOME");
    if (*path && home && strncmp(*path, "~/", 2) == 0)
        return gb_string_format(invocation->arena, path, error, "%s%s", home, *path + 1);
    if (*path)
        return GB_OK;
    /* A name is a title, and must not lead out of results/. */
    gb_text text = {.arena = invocation->arena};
    gb_text_add(&text, "results/%s", *study_name ? "" : "study");
    for (const char *at = study_name; *at; at++) {
        const bool unsafe = *at == '/' || (unsigned char)*at < ' ' || (*at == '.' && at == study_name);
        gb_text_add(&text, "%c", unsafe ? '_' : *at);
    }
    *path = gb_text_string(&text);
    return gb_text_status(&text, error);
}

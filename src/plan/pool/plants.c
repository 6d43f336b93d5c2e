#include "plan/pool/plants.h"

#include <string.h>

enum { LONGEST_NAME_BYTES = 60 };

const char *gb_plan_plant_name(const gb_planner *planner, size_t index) {
    const gb_study item = gb_study_item(&planner->study, "plants", index);
    return gb_study_text(&item, "name");
}

/* Names the plant in the lines from `first` on. Those that were said before are dropped. */
static gb_status name_in_lines(gb_arena *arena, const char *name, const char **lines, size_t first,
                               size_t *count, gb_error *error) {
    const size_t end = *count;
    *count = first;
    for (size_t line = first; line < end; line++) {
        GB_TRY(gb_string_format(arena, &lines[*count], error, "%s (plant %s)", lines[line], name));
        size_t twin = 0;
        while (strcmp(lines[twin], lines[*count]) != 0)
            twin++;
        *count += twin == *count;
    }
    return GB_OK;
}

gb_status gb_plan_visit_plants(const gb_planner *planner, gb_plant_visit *visit, void *context,
                               gb_error *error) {
    if (!gb_plan_is_pool(planner))
        return visit(planner, 0, context, error);
    gb_input_log *log = planner->log;
    for (size_t index = 0; index < gb_plan_plant_count(planner); index++) {
        const gb_planner plant = gb_plan_of_plant(planner, index);
        const char *name = gb_plan_plant_name(planner, index);
        const size_t warnings = log->warning_count, notes = log->note_count;
        const gb_status status = visit(&plant, index, context, error);
        if (status == GB_BAD_INPUT && !strstr(error->message, " (plant "))
            gb_error_set(error, "%s (plant %s)", error->message, name);
        GB_TRY(status);
        GB_TRY(name_in_lines(log->arena, name, log->warnings, warnings, &log->warning_count, error));
        GB_TRY(name_in_lines(log->arena, name, log->notes, notes, &log->note_count, error));
    }
    return GB_OK;
}

static gb_status check_name(const gb_planner *planner, const char *const *names, size_t index,
                            gb_error *error) {
    const gb_study item = gb_study_item(&planner->study, "plants", index);
    const char *name = names[index];
    if (!name || !*name || strlen(name) > LONGEST_NAME_BYTES)
        return GB_REFUSE_KEY(&item, "name", error, "must have 1 to %d bytes", LONGEST_NAME_BYTES);
    if (!strcmp(name, "pool"))
        return GB_REFUSE_KEY(&item, "name", error, "'pool' names all the plants together: choose another");
    for (size_t earlier = 0; earlier < index; earlier++)
        if (!strcmp(names[earlier], name))
            return GB_REFUSE_KEY(&item, "name", error,
                                 "'%s' is the name of plants[%zu] too: give each its own", name, earlier);
    return GB_OK;
}

typedef struct {
    const char *key, *why;
} barred_key;

static gb_status refuse_barred(const gb_study *study, const barred_key *barred, gb_error *error) {
    for (; barred->key; barred++)
        if (gb_study_has(study, barred->key))
            return GB_REFUSE_KEY(study, barred->key, error, "%s", barred->why);
    return GB_OK;
}

static gb_status check_keys(const gb_planner *plant, size_t index, void *pool, gb_error *error) {
    static const char recording[] =
        "a pool cannot join recordings: give the plant wind.site or wind.turbulence, "
        "or replay its measured production with 'gustbid backtest'";
    static const char histogram[] =
        "a histogram is of the power within one period, and those of several plants "
        "do not add up: give a forecast of the period's mean";
    static const char shared[] = "holds for the whole pool: give it at the top of the study";
    static const barred_key of_any[] = {{"wind.file", recording},           {"wind.power", recording},
                                        {"wind.in_sample.file", recording}, {"forecast.histogram", histogram},
                                        {"forecast.model", histogram},      {0}};
    static const barred_key of_own[] = {{"wind.signals", shared},
                                        {"wind.period_correlation", shared},
                                        {"forecast.activation", shared},
                                        {"forecast.plant_correlation", shared},
                                        {0}};
    const gb_study item = gb_study_item(pool, "plants", index);
    GB_TRY(refuse_barred(&item, of_own, error));
    return refuse_barred(&plant->study, of_any, error);
}

gb_status gb_plan_check_plants(const gb_planner *planner, gb_error *error) {
    static const char own[] = "in a pool each plant has its own: move this key into the items of `plants`";
    static const barred_key of_pool[] = {{"backtest.production", own},
                                         {"backtest.point_forecast", own},
                                         {"backtest.quantile_forecast", own},
                                         {0}};
    gb_study study = planner->study;
    const size_t count = gb_study_plant_count(&study);
    const char *names[GB_MAX_PLANTS];
    if (count > GB_MAX_PLANTS)
        return GB_REFUSE_KEY(&study, "plants", error,
                             "has %zu plants, and the limit is %d: join neighbours into one", count,
                             GB_MAX_PLANTS);
    for (size_t index = 0; index < count; index++) {
        names[index] = gb_plan_plant_name(planner, index);
        GB_TRY(check_name(planner, names, index, error));
    }
    if (count < 2)
        return GB_OK;
    GB_TRY(refuse_barred(&study, of_pool, error));
    return gb_plan_visit_plants(planner, check_keys, &study, error);
}

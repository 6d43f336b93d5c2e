#include "plan/pool/plants.h"

#include <string.h>

enum { LONGEST_NAME_BYTES = 60, MOST_NAMED = 5 };

const char *gb_plan_plant_name(const gb_planner *planner, size_t index) {
    const gb_study item = gb_study_item(&planner->study, "plants", index);
    return gb_study_text(&item, "name");
}

/* A warning or note, and the plants that gave it. */
typedef struct {
    const char *words;
    size_t plant_count, named[MOST_NAMED];
} remark;

typedef struct {
    size_t first; /* the log's lines before the visits */
    remark *items;
    size_t count, capacity;
} remarks;

/* Takes one plant's lines out of the log. */
static gb_status take_lines(gb_arena *arena, size_t plant, const char **lines, size_t *count, remarks *all,
                            gb_error *error) {
    for (size_t line = all->first; line < *count; line++) {
        size_t twin = 0;
        while (twin < all->count && strcmp(all->items[twin].words, lines[line]) != 0)
            twin++;
        GB_RESERVE(arena, all->items, all->capacity, twin + 1, error);
        if (twin == all->count)
            all->items[all->count++] = (remark){.words = lines[line]};
        remark *given = &all->items[twin];
        if (given->plant_count++ < MOST_NAMED)
            given->named[given->plant_count - 1] = plant;
    }
    *count = all->first;
    return GB_OK;
}

/* Puts each back once, with its plants' names, unless it was said before. */
static gb_status return_lines(const gb_planner *planner, const remarks *all, const char ***lines,
                              size_t *count, size_t *capacity, gb_error *error) {
    for (size_t i = 0; i < all->count; i++) {
        const remark *given = &all->items[i];
        gb_text text = {.arena = planner->log->arena};
        gb_text_add(&text, "%s (plant%s ", given->words, given->plant_count > 1 ? "s" : "");
        for (size_t n = 0; n < gb_size_min(given->plant_count, MOST_NAMED); n++)
            gb_text_add(&text, "%s%s", n ? ", " : "", gb_plan_plant_name(planner, given->named[n]));
        if (given->plant_count > MOST_NAMED)
            gb_text_add(&text, " and %zu more", given->plant_count - MOST_NAMED);
        gb_text_add(&text, ")");
        GB_TRY(gb_text_status(&text, error));
        GB_RESERVE(planner->log->arena, *lines, *capacity, *count + 1, error);
        (*lines)[*count] = gb_text_string(&text);
        size_t twin = 0;
        while (strcmp((*lines)[twin], (*lines)[*count]) != 0)
            twin++;
        *count += twin == *count;
    }
    return GB_OK;
}

gb_status gb_plan_visit_plants(const gb_planner *planner, gb_plant_visit *visit, void *context,
                               gb_error *error) {
    if (!gb_plan_is_pool(planner))
        return visit(planner, 0, context, error);
    GB_SCRATCH(scratch);
    gb_input_log *log = planner->log;
    remarks warnings = {.first = log->warning_count}, notes = {.first = log->note_count};
    for (size_t index = 0; index < gb_plan_plant_count(planner); index++) {
        const gb_planner plant = gb_plan_of_plant(planner, index);
        const gb_status status = visit(&plant, index, context, error);
        if (status == GB_BAD_INPUT && !strstr(error->message, " (plant "))
            gb_error_set(error, "%s (plant %s)", error->message, gb_plan_plant_name(planner, index));
        GB_TRY(status);
        GB_TRY(take_lines(&scratch, index, log->warnings, &log->warning_count, &warnings, error));
        GB_TRY(take_lines(&scratch, index, log->notes, &log->note_count, &notes, error));
    }
    GB_TRY(
        return_lines(planner, &warnings, &log->warnings, &log->warning_count, &log->warning_capacity, error));
    return return_lines(planner, &notes, &log->notes, &log->note_count, &log->note_capacity, error);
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
    static const char shared[] = "holds for the whole pool: give it at the top of the study";
    static const barred_key of_own[] = {{"wind.signals", shared},
                                        {"wind.period_correlation", shared},
                                        {"forecast.activation", shared},
                                        {"forecast.plant_correlation", shared},
                                        {0}};
    const gb_study item = gb_study_item(pool, "plants", index);
    (void)plant;
    return refuse_barred(&item, of_own, error);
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

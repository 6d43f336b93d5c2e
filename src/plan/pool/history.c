#include "plan/pool/history.h"

#include <string.h>

#include "input/series_sum.h"
#include "plan/pool/plants.h"

typedef struct {
    const char *path;
    gb_plan_series_reader *read;
    gb_series *series; /* [plant] */
    gb_source *sources;
} reading;

/* A column that was found by its name, or as the only one, must not serve twice. */
static gb_status refuse_shared_column(const gb_planner *plant, const char *path, const gb_key_series *own,
                                      const gb_source *other, const gb_series *others, gb_error *error) {
    const gb_source *mine = &own->source;
    if ((mine->columns.count && other->columns.count) || own->levels || others->column_count > 1 ||
        mine->filter_count || mine->sheet || mine->member ||
        strcmp(own->series.names[0], others->names[0]) != 0 ||
        strcmp(mine->files.items[0], other->files.items[0]) != 0)
        return GB_OK;
    return GB_REFUSE_KEY(&plant->study, path, error,
                         "would read the column '%s', as %s does: set `column` in both", others->names[0],
                         other->key);
}

/* Its forecast is checked here too, since no sum of the forecasts may be asked for. */
static gb_status check_forecast(const gb_planner *plant, const reading *all, const gb_key_series *production,
                                gb_error *error) {
    const bool of_quantiles = gb_study_given(&plant->study, "backtest.quantile_forecast");
    const char *path = of_quantiles ? "backtest.quantile_forecast" : "backtest.point_forecast";
    const gb_key_series *forecast;
    if (!gb_study_given(&plant->study, path))
        return GB_OK;
    GB_TRY(all->read(plant, path, &forecast, error));
    const gb_series *a = &forecast->series, *b = &production->series;
    if (a->dated != b->dated || a->end_s[a->rows - 1] <= b->start_s[0] ||
        a->start_s[0] >= b->end_s[b->rows - 1])
        return GB_REFUSE_KEY(&plant->study, path, error,
                             "shares no time with the plant's production: give files that overlap");
    return of_quantiles ? GB_OK : refuse_shared_column(plant, path, forecast, &production->source, b, error);
}

static gb_status read_plant(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    const reading *all = context;
    const gb_key_series *whole;
    const bool lacks_quantiles =
        !strcmp(all->path, "backtest.quantile_forecast") && !gb_study_given(&plant->study, all->path);
    GB_TRY(all->read(plant, lacks_quantiles ? "backtest.point_forecast" : all->path, &whole, error));
    all->series[index] = whole->series;
    all->sources[index] = whole->source;
    if (whole->series.dated != all->series->dated)
        return GB_REFUSE_KEY(&plant->study, all->path, error,
                             "a file without dates cannot be joined to one that has them, and %s has %s",
                             all->sources->key, all->series->dated ? "them" : "none");
    for (size_t other = 0; other < index; other++)
        GB_TRY(
            refuse_shared_column(plant, all->path, whole, &all->sources[other], &all->series[other], error));
    return strcmp(all->path, "backtest.production") ? GB_OK : check_forecast(plant, all, whole, error);
}

static double last_s(const gb_series *series) {
    return series->end_s[series->rows - 1];
}

static gb_status refuse_apart(const gb_planner *planner, const reading *all, gb_error *error) {
    const gb_series *series = all->series;
    size_t latest = 0, earliest = 0;
    for (size_t index = 1; index < gb_plan_plant_count(planner); index++) {
        latest = series[index].start_s[0] > series[latest].start_s[0] ? index : latest;
        earliest = last_s(&series[index]) < last_s(&series[earliest]) ? index : earliest;
    }
    const gb_planner plant = gb_plan_of_plant(planner, latest);
    return GB_REFUSE_KEY(
        &plant.study, all->path, error,
        "the plants share no time: %s begins at %s, and %s ends at %s. Give histories that overlap",
        gb_plan_plant_name(planner, latest), gb_time_format(series->zone, series[latest].start_s[0]).text,
        gb_plan_plant_name(planner, earliest), gb_time_format(series->zone, last_s(&series[earliest])).text);
}

gb_status gb_plan_sum_series(const gb_planner *planner, const char *path, gb_plan_series_reader *read,
                             gb_key_series *sum, gb_error *error) {
    const size_t count = gb_plan_plant_count(planner);
    reading all = {.path = path, .read = read};
    GB_NEW(planner->arena, all.series, count, error);
    GB_NEW(planner->arena, all.sources, count, error);
    GB_TRY(gb_plan_visit_plants(planner, read_plant, &all, error));
    sum->source = *all.sources;
    GB_TRY(gb_series_sum(planner->arena, all.series, count, &sum->series, error));
    return sum->series.rows ? GB_OK : refuse_apart(planner, &all, error);
}

/* Prices have spikes and power has bounds, so the model is one of normal scores, less their daily shape. */
#include "backtest/strategies/paths.h"

#include <string.h>

#include "forecast/marginal.h"
#include "forecast/reduce.h"

/* With fewer days, the daily shape would swallow the noise. */
enum { DAYS_FOR_SHAPE = 7 };

typedef struct {
    gb_marginal marginal;
    double *shape; /* [time of day] */
    gb_arima_outlook outlook;
    double *scores; /* room for one path */
} path_model;

static gb_status remove_shape(gb_arena *arena, const size_t *time_of_day, size_t times_of_day, double *scores,
                              size_t count, double *shape, gb_error *error) {
    size_t *days = NULL;
    GB_NEW(arena, days, times_of_day, error);
    for (size_t i = 0; i < count; i++) {
        if (!isnan(scores[i])) {
            shape[time_of_day[i]] += scores[i];
            days[time_of_day[i]]++;
        }
    }
    for (size_t s = 0; s < times_of_day; s++)
        shape[s] = days[s] >= DAYS_FOR_SHAPE ? shape[s] / (double)days[s] : 0;
    for (size_t i = 0; i < count; i++)
        scores[i] -= shape[time_of_day[i]];
    return GB_OK;
}

static gb_status fit(gb_arena *arena, const gb_curve_settings *settings, const gb_known *known,
                     gb_track_name track, gb_track_name baseline, path_model *model, gb_error *error) {
    const gb_history *history = &known->history;
    size_t from = gb_known_window_start(known, settings->history_days);
    double *series = NULL;
    GB_NEW(arena, series, known->day->gate - from, error);
    size_t count = 0;
    size_t length = 0;
    for (size_t period = from; period < known->day->gate; period++) {
        series[length] = gb_history_mean(history, track, period) -
                         (baseline == GB_HISTORY_TRACKS ? 0 : gb_history_mean(history, baseline, period));
        if (!isnan(series[length]))
            count = ++length;
        else if (length > 0)
            length++;
        else
            from++;
    }
    if (count == 0)
        return GB_REFUSE(error, "nothing is known of the %zu days before", settings->history_days);
    double *scores = NULL;
    gb_arima arima;
    const size_t horizon = known->day->first + known->day->periods - (from + count);
    GB_NEW(arena, scores, count, error);
    GB_NEW(arena, model->shape, history->times_of_day, error);
    GB_NEW(arena, model->scores, horizon, error);
    GB_TRY(gb_marginal_fit(arena, series, count, &model->marginal, scores, error));
    GB_TRY(remove_shape(arena, history->time_of_day + from, history->times_of_day, scores, count,
                        model->shape, error));
    GB_TRY(gb_arima_fit(scores, count, settings->order, &arima, error));
    return gb_arima_predict(arena, &arima, scores, count, horizon, &model->outlook, error);
}

static void draw(const path_model *model, const gb_known *known, gb_random random, size_t count,
                 double *paths) {
    const gb_delivery_day *day = known->day;
    const double *scores = model->scores + model->outlook.horizon - day->periods;
    for (size_t path = 0; path < count; path++) {
        gb_arima_simulate(&model->outlook, &random, model->scores);
        for (size_t i = 0; i < day->periods; i++)
            paths[path * day->periods + i] = gb_marginal_value(
                &model->marginal, scores[i] + model->shape[known->history.time_of_day[day->first + i]]);
    }
}

gb_status gb_paths_make(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                        gb_track_name track, gb_track_name baseline, gb_paths *paths, gb_error *error) {
    const gb_curve_settings *sizes = &settings->curves;
    const size_t periods = known->day->periods;
    const uint64_t date = (uint32_t)known->day->date;
    path_model model = {0};
    double *drawn = NULL;
    GB_TRY(fit(arena, sizes, known, track, baseline, &model, error));
    GB_NEW(arena, drawn, sizes->draws * periods, error);
    GB_NEW(arena, paths->fresh, sizes->fresh_draws * periods, error);
    draw(&model, known, gb_random_start(settings->seed, GB_STREAM_BACKTEST, GB_DRAW_PLAIN, date, track),
         sizes->draws, drawn);
    draw(&model, known, gb_random_start(settings->seed, GB_STREAM_OUT_OF_SAMPLE, GB_DRAW_PLAIN, date, track),
         sizes->fresh_draws, paths->fresh);

    gb_reduction kept;
    GB_TRY(gb_reduce(arena, drawn, NULL, sizes->draws, periods, sizes->scenarios, &kept, error));
    GB_NEW(arena, paths->values, kept.count * periods, error);
    for (size_t i = 0; i < kept.count; i++)
        memcpy(paths->values + i * periods, drawn + kept.index[i] * periods, periods * sizeof *drawn);
    paths->count = kept.count;
    paths->probability = kept.probability;
    return GB_OK;
}

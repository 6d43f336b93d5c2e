/* A forecast from an ARMA model of the hourly mean speed (thesis 4.4.2). */
#include <math.h>

#include <gsl/gsl_cdf.h>

#include "forecast/arima.h"
#include "forecast/marginal.h"
#include "plan/blame.h"
#include "plan/forecast/source.h"
#include "plan/wind/shares.h"

/* A longer history is more likely a wrong date than meant. */
enum { MOST_HOURS = 100 * 8766, SHORT_HISTORY_H = 14 * 24, LAW_POINTS = 1000 };

typedef struct {
    gb_wind_history history;
    size_t hours;   /* from the first known hour to the last */
    double *series; /* [hour]: speeds or their scores; NaN in gaps */
    bool transformed;
    gb_marginal marginal;
    gb_arima model;
} fitted_history;

static gb_status lay_out(const gb_planner *planner, fitted_history *fitted, gb_error *error) {
    const gb_recorded_signals *known = &fitted->history.hours;
    const double first_s = gb_signal_start_s(known, 0);
    fitted->hours = 1 + (size_t)lround((gb_signal_start_s(known, known->count - 1) - first_s) / GB_HOUR_S);
    if (fitted->hours > MOST_HOURS)
        return GB_REFUSE(error, "the history spans more than a hundred years: check its time stamps");
    double *speed;
    GB_NEW(planner->arena, speed, fitted->hours, error);
    for (size_t hour = 0; hour < fitted->hours; hour++)
        speed[hour] = NAN;
    for (size_t signal = 0; signal < known->count; signal++)
        speed[lround((gb_signal_start_s(known, signal) - first_s) / GB_HOUR_S)] =
            known->recording.values[known->first[signal]];
    fitted->series = speed;
    fitted->transformed = gb_study_is(&planner->study, "forecast.arma.transform", "normal_scores");
    if (!fitted->transformed)
        return GB_OK;
    return gb_marginal_fit(planner->arena, speed, fitted->hours, &fitted->marginal, speed, error);
}

static gb_status fit_model(const gb_study *study, fitted_history *fitted, gb_error *error) {
    const double *terms;
    const size_t count = gb_study_numbers(study, "forecast.arma.order", &terms);
    if (!count) {
        const gb_criterion criterion =
            gb_study_is(study, "forecast.arma.criterion", "aic") ? GB_CRITERION_AIC : GB_CRITERION_BIC;
        return gb_arima_choose(fitted->series, fitted->hours, (gb_arima_order){.p = 3, .q = 2}, criterion,
                               &fitted->model, error);
    }
    if (count != 2 && count != 3)
        return GB_REFUSE(error, "write the order as [p, q] or [p, d, q], such as [2, 1]");
    const gb_arima_order order = {
        .p = (size_t)terms[0], .d = count == 3 ? (size_t)terms[1] : 0, .q = (size_t)terms[count - 1]};
    return gb_arima_fit(fitted->series, fitted->hours, order, &fitted->model, error);
}

static void list_terms(gb_text *text, const char *name, const double *terms, size_t count) {
    for (size_t i = 0; i < count; i++)
        gb_text_add(text, "%s %.4f%s", i ? "" : name, terms[i], i + 1 == count ? "; " : "");
}

static gb_status describe(const gb_planner *planner, const fitted_history *fitted, gb_error *error) {
    const gb_arima *model = &fitted->model;
    const size_t known = fitted->history.hours.count;
    gb_text text = {.arena = planner->arena};
    if (model->order.d)
        gb_text_add(&text, "ARIMA(%zu,%zu,%zu)", model->order.p, model->order.d, model->order.q);
    else
        gb_text_add(&text, "ARMA(%zu,%zu)", model->order.p, model->order.q);
    gb_text_add(&text, " fitted to %s%zu hourly means, %zu missing: ",
                fitted->transformed ? "the normal scores of " : "", known, fitted->hours - known);
    list_terms(&text, "AR", model->ar, model->order.p);
    list_terms(&text, "MA", model->ma, model->order.q);
    gb_text_add(&text, "mean %.4f; noise %.4f; log likelihood %.2f", model->mean, model->noise_std,
                model->log_likelihood);
    GB_TRY(gb_text_status(&text, error));
    if (known < SHORT_HISTORY_H)
        GB_TRY(gb_input_log_warn(
            planner->log, error,
            "forecast.arma: %zu hours are a short history; the forecast will be too sure of itself", known));
    return gb_input_log_note(planner->log, "forecast.arma", error, "%s", gb_text_string(&text));
}

static gb_status make_fit(const gb_planner *planner, void *part, gb_error *error) {
    fitted_history *fitted = part;
    GB_TRY(gb_plan_history(planner, &fitted->history, error));
    gb_status status = lay_out(planner, fitted, error);
    if (status == GB_OK)
        status = fit_model(&planner->study, fitted, error);
    GB_TRY(gb_plan_blame(planner, "forecast.arma", status, error));
    return describe(planner, fitted, error);
}

/* The model's law is normal, so its quantiles are known without simulating any path. */
static gb_status law_at(gb_arena *arena, const fitted_history *fitted, double mean, double std,
                        gb_speed_law *law, gb_error *error) {
    *law = (gb_speed_law){.kind = GB_SPEED_NORMAL, .mean = mean, .std = std};
    if (!fitted->transformed)
        return GB_OK;
    double *speed;
    double *level;
    GB_NEW(arena, speed, LAW_POINTS, error);
    GB_NEW(arena, level, LAW_POINTS, error);
    for (size_t i = 0; i < LAW_POINTS; i++) {
        level[i] = ((double)i + 0.5) / LAW_POINTS;
        speed[i] = gb_marginal_value(&fitted->marginal, mean + std * gsl_cdf_ugaussian_Pinv(level[i]));
    }
    *law =
        (gb_speed_law){.kind = GB_SPEED_QUANTILES, .points = LAW_POINTS, .speed = speed, .cumulative = level};
    return GB_OK;
}

/* From the end of the last known hour to the first period. */
static gb_status find_wait(const gb_forecast_job *job, const gb_wind_history *history, double *wait_h,
                           gb_error *error) {
    const double end_s = gb_signal_start_s(&history->hours, history->hours.count - 1) + GB_HOUR_S;
    *wait_h = (isnan(history->delivery_s) ? history->lead_s : history->delivery_s - end_s) / GB_HOUR_S;
    const double stale_h = *wait_h - history->lead_s / GB_HOUR_S;
    if (stale_h > 24)
        GB_TRY(
            gb_input_log_warn(job->planner->log, error,
                              "forecast.arma: the history ends %.0f days before gate closure for %s, so the "
                              "forecast is little more than its climate",
                              stale_h / 24, job->calendar->day));
    /* By then a stationary model has long forgotten where it started. */
    *wait_h = fmin(*wait_h, 8766);
    return GB_OK;
}

/* The hour that holds the period's middle. */
static size_t hour_of(const gb_timing *timing, double wait_h, size_t period) {
    return (size_t)(wait_h + ((double)period + 0.5) * gb_timing_period_h(timing));
}

gb_status gb_plan_forecast_arma(const gb_forecast_job *job, gb_error *error) {
    const gb_planner *planner = job->planner;
    const gb_timing *timing = &job->calendar->timing;
    const void *part;
    double wait_h;
    gb_arima_outlook outlook;
    GB_TRY(gb_plan_once(planner, make_fit, sizeof(fitted_history), &part, error));
    const fitted_history *fitted = part;
    GB_TRY(find_wait(job, &fitted->history, &wait_h, error));
    GB_TRY(gb_arima_predict(planner->arena, &fitted->model, fitted->series, fitted->hours,
                            hour_of(timing, wait_h, timing->periods - 1) + 1, &outlook, error));
    for (size_t period = 0; period < timing->periods; period++) {
        const size_t hour = hour_of(timing, wait_h, period);
        if (period && hour == hour_of(timing, wait_h, period - 1)) {
            job->forecasts[period] = job->forecasts[period - 1];
            continue;
        }
        gb_speed_law law;
        GB_TRY(law_at(planner->arena, fitted, outlook.mean[hour], outlook.std[hour], &law, error));
        GB_TRY(gb_forecast_from_law(planner->arena, job->curve, &law, job->sizes, &job->forecasts[period],
                                    error));
    }
    const gb_speed_law *first = &job->forecasts[0].law;
    const double score = gsl_cdf_ugaussian_Pinv(0.95);
    return gb_input_log_note(
        planner->log, "forecast.arma", error,
        "%g h after the history: median %.2f m/s, 90%% within %.2f to %.2f m/s; %zu scenarios kept", wait_h,
        gb_speed_law_at(first, 0), gb_speed_law_at(first, -score), gb_speed_law_at(first, score),
        job->forecasts[0].scenarios.count);
}

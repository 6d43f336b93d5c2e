#include "plan/forecast/forecast.h"

#include <string.h>

#include "plan/bidding/needs.h"
#include "plan/blame.h"
#include "plan/day/gate.h"
#include "plan/forecast/history.h"
#include "plan/forecast/source.h"
#include "plan/pool/plants.h"

static gb_status from_list(const gb_forecast_job *job, const char *path, gb_forecast_quantity quantity,
                           gb_error *error) {
    const gb_study *study = &job->planner->study;
    const double *values;
    const double *probability = NULL;
    const size_t count = gb_study_numbers(study, path, &values);
    if (gb_study_given(study, "forecast.probability") &&
        gb_study_numbers(study, "forecast.probability", &probability) != count)
        return GB_REFUSE_KEY(study, "forecast.probability", error,
                             "has %zu values for the %zu scenarios of %s",
                             gb_study_length(study, "forecast.probability"), count, path);
    if (probability)
        GB_TRY(gb_plan_blame(job->planner, "forecast.probability",
                             gb_plan_check_probability(probability, count, error), error));
    GB_TRY(gb_plan_blame(job->planner, path,
                         gb_plan_scenarios(job, quantity, values, probability, count, job->forecasts, error),
                         error));
    gb_plan_repeat_forecast(job);
    return GB_OK;
}

static gb_status from_normal_law(const gb_forecast_job *job, gb_error *error) {
    const double *mean;
    const double *std;
    GB_TRY(gb_plan_per_period(job->planner, "forecast.speed.mean", &mean, error));
    GB_TRY(gb_plan_per_period(job->planner, "forecast.speed.std", &std, error));
    return gb_plan_normal_speeds(job, mean, std, error);
}

static gb_status from_histogram(const gb_forecast_job *job, gb_error *error) {
    const gb_study *study = &job->planner->study;
    const double *probability;
    const double *edges_mw;
    const size_t bins = gb_study_numbers(study, "forecast.histogram.probability", &probability);
    const size_t edges = gb_study_numbers(study, "forecast.histogram.edges_mw", &edges_mw);
    if (!edges) {
        double *even_mw;
        GB_NEW(job->planner->arena, even_mw, bins + 1, error);
        for (size_t edge = 0; edge <= bins; edge++)
            even_mw[edge] = job->curve->rated_mw * ((double)edge / (double)bins);
        edges_mw = even_mw;
    } else if (edges != bins + 1) {
        return GB_REFUSE_KEY(study, "forecast.histogram.edges_mw", error,
                             "has %zu values, and %zu bins need %zu", edges, bins, bins + 1);
    }
    GB_TRY(gb_plan_blame(job->planner, "forecast.histogram",
                         gb_plan_histogram(job, edges_mw, probability, bins, job->forecasts, error), error));
    gb_plan_repeat_forecast(job);
    return GB_OK;
}

static gb_status from_history(const gb_forecast_job *job, gb_error *error) {
    const gb_planner *planner = job->planner;
    const gb_power_quantiles *quantiles;
    GB_TRY(gb_plan_power_quantiles(planner, &quantiles, error));
    for (size_t period = 0; period < job->calendar->timing.periods; period++) {
        const double *mw = quantiles->mw + period * quantiles->count;
        gb_forecast *forecast = &job->forecasts[period];
        if (period && !memcmp(mw, mw - quantiles->count, quantiles->count * sizeof *mw))
            *forecast = forecast[-1];
        else if (quantiles->count == 1)
            GB_TRY(gb_forecast_from_scenarios(planner->arena, job->curve, GB_FORECAST_POWER, mw, NULL, 1, 1,
                                              forecast, error));
        else
            GB_TRY(gb_forecast_from_quantiles(planner->arena, job->curve, GB_FORECAST_POWER,
                                              quantiles->levels, mw, quantiles->count, job->sizes, forecast,
                                              error));
        if (quantiles->errors) {
            forecast->members = quantiles->errors;
            forecast->lowest_level = 1 / (double)(quantiles->errors + 1);
        }
    }
    return GB_OK;
}

static gb_status bids_on_scenarios(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = !gb_study_is(&planner->study, "bidding.model", "multi_resolution");
    return GB_OK;
}

/* `multi_resolution` and a pool draw from the law, so choosing scenarios for them is wasted time. The cases
 * of a sweep share one forecast, and so do a pool and its plant alone, except in a replay. */
static gb_status choose_sizes(gb_forecast_job *job, gb_error *error) {
    const gb_planner *planner = job->planner;
    bool used = false;
    if (!planner->day)
        GB_TRY(gb_plan_in_any_case(planner, bids_on_scenarios, &used, error));
    else if (!gb_study_plant(&planner->study) || planner->pool_share > 0)
        GB_TRY(bids_on_scenarios(planner, &used, error));
    job->sizes = gb_plan_forecast_sizes(planner);
    job->sizes.draws = used ? job->sizes.draws : job->sizes.scenarios;
    return GB_OK;
}

/* Both parts are a pointer to the forecasts. */
static gb_status start_job(const gb_planner *planner, void *part, gb_forecast_job *job, gb_error *error) {
    job->planner = planner;
    GB_TRY(gb_plan_calendar(planner, &job->calendar, error));
    GB_TRY(gb_plan_curve(planner, &job->curve, error));
    GB_NEW(planner->arena, job->forecasts, job->calendar->timing.periods, error);
    *(const gb_forecast **)part = job->forecasts;
    return choose_sizes(job, error);
}

static gb_status make_forecast(const gb_planner *planner, void *part, gb_error *error) {
    const gb_study *study = &planner->study;
    gb_forecast_job job;
    GB_TRY(start_job(planner, part, &job, error));
    if (gb_plan_has_history(planner))
        return from_history(&job, error);
    if (gb_study_given(study, "forecast.power_mw"))
        return from_list(&job, "forecast.power_mw", GB_FORECAST_POWER, error);
    if (gb_study_form(study, "forecast.speed") == GB_KEY_MAPPING)
        return from_normal_law(&job, error);
    if (gb_study_given(study, "forecast.speed"))
        return from_list(&job, "forecast.speed", GB_FORECAST_SPEED, error);
    if (gb_study_given(study, "forecast.file"))
        return gb_plan_forecast_file(&job, error);
    if (gb_study_given(study, "forecast.arma"))
        return gb_plan_forecast_arma(&job, error);
    if (gb_study_given(study, "forecast.histogram"))
        return from_histogram(&job, error);
    return GB_REFUSE_KEY(
        study, "forecast", error,
        "bids need a forecast of the wind: give power_mw, speed, file or arma under `forecast`, "
        "such as `speed: {mean: 9, std: 1.5}`");
}

static gb_status make_distribution(const gb_planner *planner, void *part, gb_error *error) {
    gb_forecast_job job;
    GB_TRY(start_job(planner, part, &job, error));
    if (gb_study_given(&planner->study, "forecast.histogram"))
        return from_histogram(&job, error);
    if (!gb_study_given(&planner->study, "forecast.model"))
        return gb_plan_forecast(planner, part, error);
    const gb_forecast *given;
    GB_TRY(gb_plan_forecast(planner, &given, error));
    return gb_plan_forecast_learned(&job, given, error);
}

static gb_status plan_part(const gb_planner *planner, gb_plan_make *make, const gb_forecast **forecasts,
                           gb_error *error) {
    const void *part;
    GB_TRY(gb_plan_once(planner, make, sizeof(const gb_forecast *), &part, error));
    *forecasts = *(const gb_forecast *const *)part;
    return GB_OK;
}

bool gb_plan_has_forecast(const gb_planner *planner) {
    static const char *const sources[] = {"forecast.power_mw", "forecast.speed", "forecast.file",
                                          "forecast.arma", "forecast.histogram"};
    if (gb_plan_is_pool(planner)) {
        bool all = true;
        for (size_t i = 0; i < gb_plan_plant_count(planner); i++) {
            const gb_planner plant = gb_plan_of_plant(planner, i);
            all = all && gb_plan_has_forecast(&plant);
        }
        return all;
    }
    for (size_t i = 0; i < GB_COUNT(sources); i++)
        if (gb_study_given(&planner->study, sources[i]))
            return true;
    return gb_plan_has_history(planner);
}

gb_status gb_plan_forecast(const gb_planner *planner, const gb_forecast **forecasts, gb_error *error) {
    GB_TRY(plan_part(planner, make_forecast, forecasts, error));
    return gb_plan_warn_of_reduction(planner, *forecasts, error);
}

gb_status gb_plan_forecast_to_bid_on(const gb_planner *planner, const gb_forecast **forecasts,
                                     gb_error *error) {
    return gb_study_is(&planner->study, "bidding.model", "distribution")
               ? plan_part(planner, make_distribution, forecasts, error)
               : gb_plan_forecast(planner, forecasts, error);
}

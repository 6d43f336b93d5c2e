#include "plan/forecast/source.h"

#include <math.h>

enum { USUAL_SCENARIOS = 20, MOST_DRAWS_KEPT = 1000 };

/* Lets through thirds written as 0.333, and powers that exceed a curve's peak by a hair. */
#define PROBABILITY_TOLERANCE 1.001e-3
#define RATED_TOLERANCE 0.01

/* A threshold lies where the bid jumps from one scenario to the next, so a few scenarios misplace it. */
static bool searches_over_scenarios(const gb_study *study) {
    return gb_study_schema(study) == &gb_run_schema && gb_study_given(study, "search") &&
           gb_study_is(study, "bidding.model", "chance_constrained");
}

gb_forecast_sizes gb_plan_forecast_sizes(const gb_planner *planner) {
    const gb_study *study = &planner->study;
    const size_t draws = gb_study_size(study, "forecast.draws");
    const size_t usual =
        searches_over_scenarios(study) ? gb_size_min(draws, MOST_DRAWS_KEPT) : USUAL_SCENARIOS;
    return (gb_forecast_sizes){
        .draws = draws, .scenarios = (size_t)gb_study_number_or(study, "forecast.scenarios", (double)usual)};
}

gb_status gb_plan_warn_of_reduction(const gb_planner *planner, const gb_forecast *forecast, gb_error *error) {
    const gb_study *study = &planner->study;
    if (!searches_over_scenarios(study) || !gb_study_given(study, "forecast.scenarios"))
        return GB_OK;
    const size_t kept = forecast->scenarios.count;
    const size_t all = forecast->law.kind == GB_SPEED_DISCRETE ? forecast->law.points
                                                               : gb_study_size(study, "forecast.draws");
    if (kept >= gb_size_min(all, MOST_DRAWS_KEPT))
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "forecast.scenarios: the thresholds hold for bids on just these scenarios, and their "
        "intervals do not cover the error of the reduction: leave the key out to keep all");
}

gb_status gb_plan_check_probability(const double *probability, size_t count, gb_error *error) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (probability[i] < 0)
            return GB_REFUSE(error, "a probability is negative, %g", probability[i]);
        sum += probability[i];
    }
    if (!(fabs(sum - 1) <= PROBABILITY_TOLERANCE))
        return GB_REFUSE(error, "the probabilities sum to %.9g: they must sum to 1", sum);
    return GB_OK;
}

gb_status gb_plan_bound_values(const gb_forecast_job *job, gb_forecast_quantity quantity,
                               const double *values, size_t count, double **bounded, gb_error *error) {
    const double highest = quantity == GB_FORECAST_POWER ? job->curve->rated_mw : INFINITY;
    GB_NEW(job->planner->arena, *bounded, count, error);
    for (size_t i = 0; i < count; i++) {
        if (values[i] > highest * (1 + RATED_TOLERANCE))
            return GB_REFUSE(
                error,
                "%g MW is more than the rated power, %g MW: check the unit, turbine.rated_mw and "
                "turbine.count",
                values[i], highest);
        (*bounded)[i] = gb_clamp(values[i], 0, highest);
    }
    return GB_OK;
}

gb_status gb_plan_scenarios(const gb_forecast_job *job, gb_forecast_quantity quantity, const double *values,
                            const double *probability, size_t count, gb_forecast *forecast, gb_error *error) {
    const size_t kept =
        (size_t)gb_study_number_or(&job->planner->study, "forecast.scenarios", GB_MAX_SCENARIOS);
    if (count > GB_MAX_SCENARIOS || (count > kept && count > GB_MAX_REDUCED))
        return GB_REFUSE(
            error, "there are %zu scenarios; the limit is %d, or %d where forecast.scenarios reduces them",
            count, GB_MAX_SCENARIOS, GB_MAX_REDUCED);
    if (probability)
        GB_TRY(gb_plan_check_probability(probability, count, error));
    double *bounded;
    GB_TRY(gb_plan_bound_values(job, quantity, values, count, &bounded, error));
    return gb_forecast_from_scenarios(job->planner->arena, job->curve, quantity, bounded, probability, count,
                                      kept, forecast, error);
}

gb_status gb_plan_histogram(const gb_forecast_job *job, const double *edges_mw, const double *probability,
                            size_t bins, gb_forecast *forecast, gb_error *error) {
    GB_TRY(gb_plan_check_probability(probability, bins, error));
    double *bounded_mw;
    GB_TRY(gb_plan_bound_values(job, GB_FORECAST_POWER, edges_mw, bins + 1, &bounded_mw, error));
    double *share;
    GB_NEW(job->planner->arena, share, bins, error);
    const double sum = gb_mean(probability, bins) * (double)bins;
    for (size_t bin = 0; bin < bins; bin++) {
        if (edges_mw[bin + 1] < edges_mw[bin])
            return GB_REFUSE(error, "the edges of the bins must rise, but %g MW follows %g MW",
                             edges_mw[bin + 1], edges_mw[bin]);
        share[bin] = probability[bin] / sum;
    }
    const gb_power_histogram histogram = {.bins = bins, .edges_mw = bounded_mw, .probability = share};
    return gb_forecast_from_histogram(job->planner->arena, job->curve, &histogram, forecast, error);
}

gb_status gb_plan_normal_speeds(const gb_forecast_job *job, const double *mean, const double *std,
                                gb_error *error) {
    for (size_t period = 0; period < job->calendar->timing.periods; period++) {
        const gb_speed_law law = {.kind = GB_SPEED_NORMAL, .mean = mean[period], .std = std[period]};
        if (period && law.mean == mean[period - 1] && law.std == std[period - 1])
            job->forecasts[period] = job->forecasts[period - 1];
        else
            GB_TRY(gb_forecast_from_law(job->planner->arena, job->curve, &law, job->sizes,
                                        &job->forecasts[period], error));
    }
    return GB_OK;
}

void gb_plan_repeat_forecast(const gb_forecast_job *job) {
    for (size_t period = 1; period < job->calendar->timing.periods; period++)
        job->forecasts[period] = job->forecasts[0];
}

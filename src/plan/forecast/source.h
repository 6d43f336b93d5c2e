/* The sources of a forecast. Each fills `forecasts`, [period]. */
#ifndef GB_PLAN_FORECAST_SOURCE_H
#define GB_PLAN_FORECAST_SOURCE_H

#include "forecast/forecast.h"
#include "plan/planner.h"

/* Of the scenarios that a user gives for one period. */
enum { GB_MAX_SCENARIOS = 1000000, GB_MAX_REDUCED = 20000 };

typedef struct {
    const gb_planner *planner;
    const gb_calendar *calendar;
    const gb_curve *curve;
    gb_forecast_sizes sizes;
    gb_forecast *forecasts;
} gb_forecast_job;

gb_status gb_plan_forecast_file(const gb_forecast_job *job, gb_error *error);
gb_status gb_plan_forecast_arma(const gb_forecast_job *job, gb_error *error);
/* `given` is the forecast of the mean speeds. */
gb_status gb_plan_forecast_learned(const gb_forecast_job *job, const gb_forecast *given, gb_error *error);

/* What the sources share. Their refusals name no place: the caller puts one before them. */

gb_forecast_sizes gb_plan_forecast_sizes(const gb_planner *planner);
/* Warns where a search rests on a forecast that `forecast.scenarios` has reduced. */
gb_status gb_plan_warn_of_reduction(const gb_planner *planner, const gb_forecast *forecast, gb_error *error);

gb_status gb_plan_check_probability(const double *probability, size_t count, gb_error *error);

/* A copy from 0 to the rated power; refuses a power clearly above that. */
gb_status gb_plan_bound_values(const gb_forecast_job *job, gb_forecast_quantity quantity,
                               const double *values, size_t count, double **bounded, gb_error *error);

/* `probability` is NULL for equal ones. */
gb_status gb_plan_scenarios(const gb_forecast_job *job, gb_forecast_quantity quantity, const double *values,
                            const double *probability, size_t count, gb_forecast *forecast, gb_error *error);

gb_status gb_plan_histogram(const gb_forecast_job *job, const double *edges_mw, const double *probability,
                            size_t bins, gb_forecast *forecast, gb_error *error);

/* `mean` and `std` are [period]. */
gb_status gb_plan_normal_speeds(const gb_forecast_job *job, const double *mean, const double *std,
                                gb_error *error);

/* Gives every period the first one's forecast. */
void gb_plan_repeat_forecast(const gb_forecast_job *job);

#endif

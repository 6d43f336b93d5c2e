/* The planner's one source of a day's data: the series that a study's keys name, cut at the gate.
 *
 *     Production; real-time prices, and a shortfall penalty               up to the gate
 *     Day-ahead prices of energy and reserve; a premium; the volume       to the end of the day before
 *     The same two prices, where the study knows them                     to the end of the day
 *     Forecasts of power, `bidding.prices`, the activation limit          to the end of the day */
#ifndef GB_PLAN_DAY_SERIES_H
#define GB_PLAN_DAY_SERIES_H

#include "input/series.h"
#include "plan/day/gate.h"

enum { GB_MAX_QUANTILES = 101 };

typedef enum {
    GB_SERIES_REAL_TIME,
    GB_SERIES_DAY_AHEAD,
    GB_SERIES_CONTRACT,
    GB_SERIES_FORECAST
} gb_series_role;

gb_series_role gb_series_role_of(const char *path);

typedef struct {
    gb_series series;     /* a constant is one endless row */
    gb_source source;     /* without files for a constant */
    const double *levels; /* [column] of a forecast's quantiles; else NULL */
} gb_key_series;

/* All that the key holds. It is read once, whichever days are taken from it. No bid may rest on this. */
gb_status gb_plan_whole_series(const gb_planner *planner, const char *path, const gb_key_series **whole,
                               gb_error *error);

/* The rows that are known at the gate, of which there may be none. */
gb_status gb_plan_known_series(const gb_planner *planner, const char *path, gb_series *known,
                               gb_error *error);

/* Whether the file is for the delivery day alone, and so stands for it as a list would. */
gb_status gb_plan_series_is_of_day(const gb_planner *planner, const char *path, bool *of_day,
                                   gb_error *error);

/* The delivery day's known values as [period][per_period][column]. Where one is lacking, it refuses if they
 * are `required`, and else gives NULL. */
gb_status gb_plan_day_values(const gb_planner *planner, const char *path, size_t per_period, bool required,
                             const double **values, gb_error *error);

#endif

/* The last whole days before the gate, from which what is not known is expected. */
#ifndef GB_PLAN_DAY_PAST_DAYS_H
#define GB_PLAN_DAY_PAST_DAYS_H

#include "plan/day/series.h"

enum { GB_MAX_PAST_SERIES = 16 };

typedef struct {
    const char *path;
    size_t per_period;
    double *values; /* out: [day][period][per_period][column], at the delivery day's times on the clock */
} gb_past_series;

typedef struct {
    size_t series_count;
    gb_past_series series[GB_MAX_PAST_SERIES];
    bool needs_all; /* refuses fewer days than the study asks for; else only none at all */
    bool quiet;     /* warns of nothing, since those series have had their warnings */
    size_t days;    /* out */
    int64_t *dates; /* out: [day] */
} gb_past_days;

/* The last `market.price_history_days` days on which all the series are known and whole, the latest first.
 * Once the day is delivered, it is the only one. */
gb_status gb_plan_past_days(const gb_planner *planner, gb_past_days *past, gb_error *error);

/* A series on any days up to the delivery day, as [day][period][per_period][column]. What is not known is
 * NaN. */
gb_status gb_plan_values_on(const gb_planner *planner, const char *path, size_t per_period,
                            const int64_t *dates, size_t days, double **values, gb_error *error);

#endif

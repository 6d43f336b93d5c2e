/* Time series kept row by row: prices, forecasts, production, histories. */
#ifndef GB_INPUT_SERIES_H
#define GB_INPUT_SERIES_H

#include "input/calendar.h"
#include "input/log.h"
#include "input/source.h"

/* Each row holds over [start_s, end_s). Rows ascend and never overlap; those with no value are left out. */
typedef struct {
    const char *key; /* the source's */
    size_t rows, column_count;
    const double *start_s, *end_s;
    double *const *values;    /* [request][row]; NaN where missing */
    const char *const *names; /* [request], as in the header */
    double step_s;            /* the usual length of a row */
    bool dated;               /* false: the file has no dates, and time counts from 0 */
    bool zoned;               /* false: neither the file nor `timezone` names a zone, so one was assumed */
    const gb_zone *zone;      /* the one that was named, or NULL */
    const double *known_s;    /* of a sum: when the last of each row's parts ends; else NULL */
} gb_series;

/* [row]: when its value can be known. */
static inline const double *gb_series_known_s(const gb_series *series) {
    return series->known_s ? series->known_s : series->end_s;
}

gb_status gb_series_read(gb_arena *arena, const gb_source *source, const gb_column_request *requests,
                         size_t request_count, gb_input_log *log, gb_series *series, gb_error *error);

/* The mean over [from_s, to_s), weighted by time: coarser rows are held and finer ones averaged.
 * NaN unless values cover the whole span. */
double gb_series_mean(const gb_series *series, size_t column, double from_s, double to_s);

/* That mean for `count` steps from `start_s`: how series are joined. Returns how many are NaN. */
size_t gb_series_resample(const gb_series *series, size_t column, double start_s, double step_s, size_t count,
                          double *values);

/* The same, but a step with no value is refused, with its time in `zone` and the span of the series. */
gb_status gb_series_require(const gb_series *series, size_t column, const gb_zone *zone, double start_s,
                            double step_s, size_t count, double *values, gb_error *error);

#endif

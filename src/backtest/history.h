/* A history: production, forecasts and prices on one time grid, cut into delivery days. */
#ifndef GB_BACKTEST_HISTORY_H
#define GB_BACKTEST_HISTORY_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "plan/day/series.h"

enum { GB_MAX_HISTORY_INTERVALS = 60 /* in a period */ };

typedef enum {
    /* Outcomes: known once their period has ended. */
    GB_HISTORY_PRODUCTION,
    GB_HISTORY_ENERGY_PRICE,
    GB_HISTORY_SURPLUS_PRICE,
    GB_HISTORY_DEFICIT_PRICE,
    GB_HISTORY_RESERVE_PRICE,
    GB_HISTORY_SHORTFALL_PENALTY,
    GB_HISTORY_ACTIVATION_PRICE,
    GB_HISTORY_ACTIVATION_PENALTY,
    GB_HISTORY_DOWN_ACTIVATION_PRICE,
    GB_HISTORY_PREMIUM,
    GB_HISTORY_REGULATING_PRICE,
    GB_HISTORY_PROCURED,
    /* Forecasts: known at the gate closure of their day. */
    GB_HISTORY_POINT_FORECAST,
    GB_HISTORY_QUANTILE_FORECAST,
    GB_HISTORY_SPEED_FORECAST,
    GB_HISTORY_ACTIVATION_LIMIT,
    GB_HISTORY_TRACKS
} gb_track_name;

/* A period holds `width` values: one, or one per imbalance interval or quantile. NaN is unknown. */
typedef struct {
    double *values;
    size_t width;  /* 0 where the study has no such data */
    bool constant; /* a number in the study, which every bidder knows */
} gb_track;

typedef struct {
    size_t first, periods;
    size_t gate;   /* how many periods of the history have ended at this day's gate closure */
    int64_t date;  /* days since 1970 */
    size_t season; /* 0 for January and February, up to 5 */
    size_t known[GB_HISTORY_TRACKS]; /* how many periods of each track are known at the gate closure */
} gb_delivery_day;

typedef struct {
    double rated_mw, period_h;
    double start_s; /* since 1970 UTC */
    const gb_zone *zone;
    size_t periods, times_of_day, day_count;
    const size_t *time_of_day; /* [period] its place on the local clock; repeats or skips at a clock change */
    const gb_delivery_day *days;
    const double *quantile_levels;
    gb_track tracks[GB_HISTORY_TRACKS];
} gb_history;

static inline double *gb_history_at(const gb_history *history, gb_track_name name, size_t period) {
    return history->tracks[name].values + period * history->tracks[name].width;
}

static inline double gb_history_time_s(const gb_history *history, size_t period) {
    return history->start_s + (double)period * round(history->period_h * GB_HOUR_S);
}

/* Over the period's intervals; NaN if one is unknown. */
double gb_history_mean(const gb_history *history, gb_track_name name, size_t period);

/* The forecast's quantiles, between 0 and the rated power. Those that cross are sorted. */
void gb_history_quantiles(const gb_history *history, size_t period, double *quantile_mw);

/* Whether the track has every value of the day. */
bool gb_history_covers(const gb_history *history, gb_track_name name, const gb_delivery_day *day);

/* What a producer knows at a gate closure. It is a separate copy of the history that starts out unknown and
 * is filled in as time passes, so nothing that is handed one can look ahead. */
typedef struct {
    gb_history history;
    const gb_delivery_day *day; /* the day to be offered; NULL before the first */
} gb_known;

/* Where the last `days` days before the gate begin. */
static inline size_t gb_known_window_start(const gb_known *known, size_t days) {
    const size_t length = days * known->history.times_of_day;
    return known->day->gate > length ? known->day->gate - length : 0;
}

gb_status gb_known_start(gb_arena *arena, const gb_history *history, gb_known *known, gb_error *error);

/* Moves forward to the gate closure of `day`. */
void gb_known_advance(gb_known *known, const gb_history *history, size_t day);

#endif

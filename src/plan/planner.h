/* The parts of a case, each made from its section of the study.
 *
 * A part is asked for, never passed: whatever needs the power curve calls gb_plan_curve. Each part is made
 * within gb_plan_once, so it is made once for all cases that agree in the keys behind it, and asking again
 * is free. Ask only for what is needed: it is what keeps a price sweep from reading the wind twice. */
#ifndef GB_PLAN_PLANNER_H
#define GB_PLAN_PLANNER_H

#include "base/progress.h"
#include "input/calendar.h"
#include "input/log.h"
#include "input/study.h"
#include "settle/case.h"

typedef struct gb_planner gb_planner;

/* One of many days that a study is planned for. Only plan/day/ and the calendar look into it. */
typedef struct {
    const gb_planner *whole; /* the study's own planner */
    int64_t date;            /* days since 1970 */
    bool delivered;
    const gb_zone *zone; /* of the market; loading it takes milliseconds */
} gb_planned_day;

#define GB_LOWEST_RISK_LEVEL (-0.2) /* at which no reserve is sold */

/* Moves each risk limit to the level at which it is bid for, by what came of earlier days' bids. A level
 * below 0 stands for a bid under the forecast's lowest quantile. */
typedef struct {
    gb_status (*steer)(const void *context, const gb_planner *planner, double *levels, gb_error *error);
    const void *context;
} gb_steering;

struct gb_planner {
    gb_study study; /* one case, from its top */
    gb_arena *arena;
    gb_input_log *log;
    const gb_progress *progress; /* may be NULL */
    const gb_planned_day *day;   /* NULL for the study's own `market.day` */
    gb_steering steering;        /* may be empty */
    bool skips_free_bid;         /* to save time, unless a level is below 0. It changes no other bid */
    double pool_share; /* of a plant that is planned alone: its part of the pool's battery; else 0 */
};

/* gb_study_once for a part: `make` fills `part_bytes` of zeroed memory. */
typedef gb_status gb_plan_make(const gb_planner *planner, void *part, gb_error *error);
gb_status gb_plan_once(const gb_planner *planner, gb_plan_make *make, size_t part_bytes, const void **part,
                       gb_error *error);

/* The body of a part's function: `GB_PLAN_ONCE(planner, make_curve, curve, error);` */
#define GB_PLAN_ONCE(planner, make, part, error)                                                             \
    do {                                                                                                     \
        const void *made_ = NULL;                                                                            \
        GB_TRY(gb_plan_once((planner), (make), sizeof **(part), &made_, (error)));                           \
        *(part) = made_;                                                                                     \
        return GB_OK;                                                                                        \
    } while (0)

/* The periods: one, a number of them, or those of the date `market.day` in `market.timezone`. */
typedef struct {
    gb_timing timing;
    const char *day, *timezone; /* `day` is NULL without a date, `timezone` where none is given */
    const gb_zone *zone;
    int64_t date;              /* of `day`, in days since 1970 */
    double start_s;            /* of a dated first period, since 1970 UTC; the others follow evenly */
    const char *const *labels; /* [period]: "2017-10-29T02:00+01:00", or "02:00" undated; NULL for one */
} gb_calendar;

static inline double gb_calendar_period_s(const gb_calendar *calendar) {
    return round(1e6 * calendar->timing.step_s * (double)calendar->timing.steps) / 1e6;
}

/* Without a date, time counts from 0. */
static inline double gb_calendar_period_start_s(const gb_calendar *calendar, size_t period) {
    return calendar->start_s + (double)(period * calendar->timing.steps) * calendar->timing.step_s;
}

gb_status gb_plan_calendar(const gb_planner *planner, const gb_calendar **calendar, gb_error *error);
/* The calendar of some day that has the same periods at the same times on the clock. What is made from it
 * serves all such days of a replay, so its date must not be used. */
gb_status gb_plan_clock(const gb_planner *planner, const gb_calendar **calendar, gb_error *error);

/* A key that is a number, or a list with one for each period or hour: `values` is [period]. */
gb_status gb_plan_per_period(const gb_planner *planner, const char *path, const double **values,
                             gb_error *error);

typedef struct {
    gb_rules rules;
    const gb_prices *prices; /* [period] */
    const size_t *block;     /* [period]: which reserve bid it shares, rising from 0 */
} gb_market;

gb_status gb_plan_market(const gb_planner *planner, const gb_market **market, gb_error *error);

/* The least that all turbines together can be turned down to. */
gb_status gb_plan_floor(const gb_planner *planner, double *floor_mw, gb_error *error);

gb_status gb_plan_activation_curve(const gb_planner *planner, gb_activation_curve *curve, gb_error *error);

/* Of the whole study; "" if it names none. */
gb_status gb_plan_currency(const gb_planner *planner, const char **currency, gb_error *error);
/* "" where the study has none. */
gb_status gb_plan_description(const gb_planner *planner, const char **description, gb_error *error);

uint64_t gb_plan_seed(const gb_planner *planner);
/* Of each generated wind set: `wind.signals`, or the cap of a study that asks for a precision. */
size_t gb_plan_signal_count(const gb_planner *planner);
gb_status gb_plan_precision(const gb_planner *planner, gb_precision *precision, gb_error *error);
gb_battery gb_plan_battery(const gb_planner *planner);

gb_status gb_plan_curve(const gb_planner *planner, const gb_curve **curve, gb_error *error);
/* The deviation of the mean of the farm's equally correlated gusts, over that of one. */
double gb_plan_farm_smoothing(const gb_planner *planner);
/* The out-of-sample signals. */
gb_status gb_plan_wind(const gb_planner *planner, gb_wind *wind, gb_error *error);
/* Whether the study asks for stratified sampling, and this wind is one that is drawn. */
bool gb_plan_stratifies(const gb_planner *planner, const gb_wind *wind);
gb_status gb_plan_frequency(const gb_planner *planner, const gb_frequency **frequency, gb_error *error);

/* A case's bidding problem, checked and not yet solved. */
typedef struct {
    size_t limit_count;
    const double *risk_limits;    /* NaN for fixed bids */
    const double *steered_levels; /* [limit]: what the planner's steering made of them; else NULL */
    bool bids_per_set;
    bool counts_on_battery; /* so the limits hold over the day's time sold, and not in each period */
    bool limit_periods;     /* for the case's rules */
    double solving_bytes;
    const void *problem; /* what gb_plan_bids needs */
} gb_bidding;

/* Reads every key and file that solving needs, and makes every refusal; leaves the heavy work. */
gb_status gb_plan_bidding(const gb_planner *planner, const gb_bidding **bidding, gb_error *error);

/* Without `bids_per_set` there is one set here, so that bids need not depend on the wind. */
typedef struct {
    const gb_bid *bids;          /* [period][set][limit] */
    const gb_bid *free_bids;     /* [period][set]; NULL for fixed bids */
    const char *too_few_signals; /* in words, if that is why some bid has no certified reserve; else NULL */
    /* [set][limit]: the looser level that a battery allowed, or NaN. NULL unless the bids count on one. */
    const double *battery_levels;
} gb_solved_bids;

gb_status gb_plan_bids(const gb_planner *planner, const gb_solved_bids **solved, gb_error *error);

#endif

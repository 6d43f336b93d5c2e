/* A backtest study, read and checked. */
#ifndef GB_BACKTEST_PLAN_H
#define GB_BACKTEST_PLAN_H

#include "backtest/judge/bootstrap.h"
#include "backtest/strategies/strategy.h"
#include "plan/memory_need.h"
#include "plan/planner.h"

enum { GB_MAX_STRATEGIES = 11 };

typedef struct {
    const gb_history *history;
    size_t first_day, end_day; /* the days that are replayed */
    const bool *judged;        /* [day]: replayed, and every track is complete */
    size_t judged_days, judged_periods;
    size_t strategy_count;
    const gb_strategy *strategies[GB_MAX_STRATEGIES];
    gb_strategy_settings settings;
    gb_bootstrap bootstrap;
    size_t audit_days;
    double audit_limit;
    double battery_cost_per_h; /* NaN if the study gives none */
} gb_backtest_case;

typedef struct {
    const gb_sweep *sweep;
    const gb_backtest_case
        *cases; /* the sweep's, and then case by case the plants of their pools, each alone */
    size_t alone_count;
    gb_memory_need memory;
} gb_backtest_plan;

gb_status gb_backtest_plan_make(const gb_planner *planner, gb_backtest_plan *plan, gb_error *error);

/* The replay of `optimised` alone, up to and including `last_date`. It may have no days. */
gb_status gb_backtest_case_until(const gb_planner *planner, int64_t last_date, gb_backtest_case *study_case,
                                 gb_error *error);

/* The size of the work. */
void gb_backtest_plan_describe(const gb_backtest_plan *plan, gb_text *text);

/* How many offers a strategy makes for each period. */
static inline size_t gb_backtest_variants(const gb_backtest_case *study_case, const gb_strategy *strategy) {
    if (strategy->follows_limits && study_case->settings.season)
        return study_case->settings.season->limit_count;
    return strategy->offers_curves ? study_case->settings.curves.beta_count : 1;
}

/* How many judged periods are of days that have ended at a day's gate closure. The day begins at `position`
 * among them. */
static inline size_t gb_backtest_periods_ended(const gb_backtest_case *study_case, size_t day,
                                               size_t position) {
    for (size_t back = 1; back < GB_DAYS_BEFORE_DELIVERY && back <= day; back++)
        position -= study_case->judged[day - back] ? study_case->history->days[day - back].periods : 0;
    return position;
}

#endif

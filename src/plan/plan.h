/* From a study to its cases as plain data. Only rank 0 plans. */
#ifndef GB_PLAN_PLAN_H
#define GB_PLAN_PLAN_H

#include "plan/planner.h"

enum { GB_MAX_ROWS = 10000000 };

typedef struct {
    gb_case study_case;   /* `bids` and `free_bids` are NULL until gb_plan_solve */
    size_t conditions_id; /* equal where no key behind the conditions differs; counts from 0 in order of first
                             use */
    const gb_calendar *calendar;
    const gb_bidding *bidding;
    double battery_cost_per_h; /* NaN if the study gives none */
    const gb_planner *alone;   /* of one plant of a pool on its own; else NULL */
} gb_planned_case;

typedef struct {
    const gb_sweep *sweep;  /* the number of cases, and the swept keys' values in each */
    gb_planned_case *cases; /* the sweep's, and then case by case the plants of their pools, each alone */
    size_t case_count;      /* of both kinds */
    size_t conditions_count, swept_conditions_count; /* of all cases, and of the sweep's */
    size_t row_count, most_steps;                    /* over all cases */
    gb_planner planner;
} gb_plan;

/* The planner's one case, without its bids. */
gb_status gb_plan_case(const gb_planner *planner, gb_case *study_case, gb_error *error);

/* Checks every case and reads every file, so that nothing is refused once the work has begun. */
gb_status gb_plan_load(const gb_planner *planner, gb_plan *plan, gb_error *error);

gb_planner gb_plan_case_planner(const gb_plan *plan, size_t case_index);

/* Fills one case's bids. Cases with one bidding problem share one solution. */
gb_status gb_plan_solve(gb_plan *plan, size_t case_index, gb_error *error);

/* What a case's bids rest on, to follow "The bids assume": their prices, and recalibrated levels. It is ""
 * for a case without a date. */
gb_status gb_plan_assumptions(const gb_plan *plan, size_t case_index, const char **words, gb_error *error);

/* gb_plan_caveats for a case whose bids are filled. */
gb_status gb_plan_case_caveats(const gb_plan *plan, size_t case_index, const char **sentences,
                               gb_error *error);

/* The size of the work, as lines of text. */
void gb_plan_describe(const gb_plan *plan, gb_text *text);

#endif

/* The gate closure of the delivery day: when it is, and how much a study may know by then.
 *
 * `bid`, `run` and each day of a replay plan their day alike. They differ only in where the date comes from,
 * and a replay plans each day a second time, once it is delivered, to settle it. */
#ifndef GB_PLAN_DAY_GATE_H
#define GB_PLAN_DAY_GATE_H

#include "plan/planner.h"

enum {
    /* Bids are due on the day before delivery, so the last whole day is the one before that. */
    GB_DAYS_BEFORE_DELIVERY = 2,
    /* Data that ends this long before the gate gets a warning. */
    GB_STALE_AFTER_DAYS = 7
};

typedef struct {
    /* What is not known is expected from earlier days. Otherwise the files hold the prices to bid on. */
    bool looks_back;
    bool knows_prices; /* the day's own day-ahead prices of energy and reserve, if the files hold them */
    bool delivered;    /* the day is over, so all of it is known */
    double closes_s;   /* since 1970 UTC */
} gb_gate;

gb_status gb_plan_gate(const gb_planner *planner, gb_gate *gate, gb_error *error);

/* Whether the study has a history of production and forecasts: whether it is a season's. */
bool gb_plan_has_history(const gb_planner *planner);

/* Whether a season says how gusty its plant is. */
bool gb_plan_has_plant_model(const gb_planner *planner);

/* Whether every dated series ends at the gate. That is so in a season, and beside `bidding.known_prices`. */
bool gb_plan_hides_future(const gb_planner *planner);

/* On the day before delivery. */
double gb_plan_gate_hour(const gb_planner *planner);

/* A planner for one of many days. It must not be moved once it is opened. */
typedef struct {
    gb_planner planner;
    gb_planned_day day;
    gb_study_day scope;
    gb_input_log log;
} gb_day_planner;

/* With the arena of `whole`, the day warns into that planner's log, and later days with the same periods
 * share what it makes. With any other arena it has a log of its own. */
void gb_day_planner_open(gb_arena *arena, const gb_planner *whole, const gb_zone *zone, int64_t date,
                         bool delivered, gb_day_planner *day);

/* The planner whose parts outlast the day. In a pool it sees the same plant. */
static inline gb_planner gb_plan_lasting(const gb_planner *planner) {
    gb_planner lasting = planner->day ? *planner->day->whole : *planner;
    lasting.study.plant = planner->study.plant;
    return lasting;
}

#endif

#include "plan/day/gate.h"

enum { USUAL_GATE_HOUR = 12 };

bool gb_plan_has_history(const gb_planner *planner) {
    return gb_study_schema(&planner->study) == &gb_backtest_schema;
}

bool gb_plan_has_plant_model(const gb_planner *planner) {
    static const char *const models[] = {"wind.site", "wind.generator", "wind.turbulence", "wind.file",
                                         "wind.model"};
    bool any = false;
    for (size_t i = 0; i < GB_COUNT(models); i++)
        any = any || gb_study_given(&planner->study, models[i]);
    return any;
}

bool gb_plan_hides_future(const gb_planner *planner) {
    return gb_study_has(&planner->study, "bidding.known_prices") || gb_plan_has_history(planner);
}

double gb_plan_gate_hour(const gb_planner *planner) {
    return gb_plan_has_history(planner) ? gb_study_number(&planner->study, "backtest.gate_closure_hour")
                                        : USUAL_GATE_HOUR;
}

static bool knows_prices(const gb_planner *planner) {
    if (gb_study_has(&planner->study, "bidding.known_prices"))
        return gb_study_flag(&planner->study, "bidding.known_prices");
    return !gb_plan_has_history(planner) || gb_study_flag(&planner->study, "backtest.known_prices");
}

gb_status gb_plan_gate(const gb_planner *planner, gb_gate *gate, gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    const bool counts_days = gb_study_given(&planner->study, "market.price_history_days");
    if (counts_days && !calendar->day)
        return GB_REFUSE_KEY(&planner->study, "market.price_history_days", error,
                             "counts back from a delivery day: give market.day, or --day");
    *gate =
        (gb_gate){.looks_back = calendar->day && (gb_plan_hides_future(planner) || counts_days),
                  .knows_prices = knows_prices(planner),
                  .delivered = planner->day && planner->day->delivered,
                  .closes_s = gb_day_time_s(calendar->zone, calendar->date - 1, gb_plan_gate_hour(planner))};
    return GB_OK;
}

void gb_day_planner_open(gb_arena *arena, const gb_planner *whole, const gb_zone *zone, int64_t date,
                         bool delivered, gb_day_planner *day) {
    const double start_s = gb_day_start_s(zone, date);
    const uint64_t length_s = (uint64_t)(gb_day_start_s(zone, date + 1) - start_s);
    *day = (gb_day_planner){.planner = *whole,
                            .day = {whole, date, delivered, zone},
                            .scope = {.shape = length_s << 32 | (uint32_t)gb_zone_offset_s(zone, start_s),
                                      .arena = arena,
                                      .lasting = arena == whole->arena},
                            .log = {.arena = arena}};
    day->planner.arena = arena;
    day->planner.study.day = &day->scope;
    day->planner.day = &day->day;
    day->planner.progress = NULL;
    if (!day->scope.lasting)
        day->planner.log = &day->log;
}

#include "plan/outlook/outlook.h"

#include <string.h>

#include "plan/market/balancing.h"
#include "plan/market/prices.h"

static gb_status make_drawn_prices(const gb_planner *planner, void *part, gb_error *error) {
    const gb_calendar *calendar;
    const gb_market *market;
    gb_gate gate;
    gb_past_days days = {.quiet = true};
    gb_past_imbalance past = {0};
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_market(planner, &market, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    *(const gb_prices **)part = market->prices;
    if (gate.looks_back)
        GB_TRY(gb_plan_list_balancing(planner, &days, error));
    if (gate.looks_back)
        GB_TRY(gb_plan_past_imbalance_beside(planner, &days, &past, error));
    if (!days.days)
        return GB_OK;
    const size_t periods = calendar->timing.periods, parts = periods * calendar->timing.intervals;
    gb_prices *prices, *drawn;
    GB_NEW(planner->arena, prices, periods, error);
    GB_NEW(planner->arena, drawn, periods * days.days, error);
    for (size_t day = 0; day < days.days; day++) {
        gb_price_scenario scenario = {.date = days.dates[day]};
        const gb_prices *of_day;
        for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++) {
            double *spreads = NULL;
            if (past.spreads[side])
                GB_NEW(planner->arena, spreads, parts, error);
            for (size_t i = 0; spreads && i < parts; i++)
                spreads[i] = past.spreads[side][i * days.days + day];
            scenario.spreads[side] = spreads;
        }
        GB_TRY(gb_plan_scenario_prices(planner, &market->rules, &scenario, &of_day, error));
        for (size_t period = 0; period < periods; period++)
            drawn[period * days.days + day] = of_day[period];
    }
    for (size_t period = 0; period < periods; period++) {
        prices[period] = market->prices[period];
        prices[period].draws = days.days;
        prices[period].drawn = drawn + period * days.days;
    }
    *(const gb_prices **)part = prices;
    return GB_OK;
}

gb_status gb_plan_drawn_prices(const gb_planner *planner, const gb_prices **prices, gb_error *error) {
    const void *made;
    GB_TRY(gb_plan_once(planner, make_drawn_prices, sizeof(const gb_prices *), &made, error));
    *prices = *(const gb_prices *const *)made;
    return GB_OK;
}

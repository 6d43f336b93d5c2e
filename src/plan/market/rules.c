/* The market's rules. */
#include "plan/market/blocks.h"
#include "plan/market/prices.h"
#include "plan/market/product.h"
#include "plan/wind/farm.h"

static gb_status make_rules(const gb_planner *planner, gb_rules *rules, gb_error *error) {
    const gb_market_reader reader = gb_plan_market_reader(planner);
    *rules = gb_market_read_rules(reader);
    rules->acts_late = gb_study_number(&planner->study, "market.price_delay_min") > 0;
    if (!gb_study_given(&planner->study, "turbine.min_power_mw"))
        return GB_OK;
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    size_t turbines;
    GB_TRY(gb_plan_turbine_count(planner, &turbines, error));
    return gb_market_read_floor(reader, curve->rated_mw, (double)turbines, &rules->floor_mw, error);
}

static gb_status make_market(const gb_planner *planner, void *part, gb_error *error) {
    gb_market *market = part;
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(make_rules(planner, &market->rules, error));
    GB_TRY(gb_plan_number_blocks(planner, calendar, market, error));
    return gb_plan_prices(planner, &market->rules, GB_PRICES_SETTLED, &market->prices, error);
}

gb_status gb_plan_market(const gb_planner *planner, const gb_market **market, gb_error *error) {
    GB_PLAN_ONCE(planner, make_market, market, error);
}

/* The market's rules. */
#include "plan/market/blocks.h"
#include "plan/market/prices.h"
#include "plan/market/product.h"
#include "plan/pool/plants.h"
#include "plan/wind/farm.h"

static gb_status add_floor(const gb_planner *planner, size_t index, void *sum_mw, gb_error *error) {
    (void)index;
    if (!gb_study_given(&planner->study, "turbine.min_power_mw"))
        return GB_OK;
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    size_t turbines;
    GB_TRY(gb_plan_turbine_count(planner, &turbines, error));
    double floor_mw;
    GB_TRY(gb_market_read_floor(gb_plan_market_reader(planner), curve->rated_mw, (double)turbines, &floor_mw,
                                error));
    *(double *)sum_mw += floor_mw;
    return GB_OK;
}

gb_status gb_plan_floor(const gb_planner *planner, double *floor_mw, gb_error *error) {
    *floor_mw = 0;
    return gb_plan_visit_plants(planner, add_floor, floor_mw, error);
}

static gb_status make_rules(const gb_planner *planner, gb_rules *rules, gb_error *error) {
    *rules = gb_market_read_rules(gb_plan_market_reader(planner));
    rules->acts_late = gb_study_number(&planner->study, "market.price_delay_min") > 0;
    return gb_plan_floor(planner, &rules->floor_mw, error);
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

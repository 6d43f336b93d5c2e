/* The market's rules. */
#include <math.h>

#include "plan/market/periods.h"
#include "plan/market/prices.h"
#include "plan/market/product.h"
#include "plan/wind/farm.h"

/* Blocks follow the clock, so one is longer or shorter on the day when it changes. */
static gb_status number_blocks(const gb_planner *planner, const gb_calendar *calendar, gb_market *market,
                               gb_error *error) {
    const double period_h = gb_timing_period_h(&calendar->timing);
    const bool several = calendar->timing.periods > 1;
    const gb_named_product *named = gb_plan_named_product(planner);
    const double usual_h = named ? fmax(named->block_hours, period_h) : period_h;
    const double block_h =
        several ? gb_study_number_or(&planner->study, "market.block_hours", usual_h) : period_h;
    market->rules.block_periods = gb_plan_divide(block_h, period_h);
    if (!market->rules.block_periods)
        return GB_REFUSE_KEY(&planner->study, "market.block_hours", error,
                             "%g h is not a whole number of periods of %g min", block_h, 60 * period_h);
    size_t *block;
    GB_NEW(planner->arena, block, calendar->timing.periods, error);
    market->block = block;
    const bool by_clock = calendar->day && block_h > 1;
    size_t previous = 0;
    for (size_t period = 0; period < calendar->timing.periods; period++) {
        const gb_local_time clock =
            gb_time_local(calendar->zone, gb_calendar_period_start_s(calendar, period));
        const size_t current = by_clock ? (size_t)((clock.hour + clock.minute / 60.0) / block_h + 1e-9)
                                        : period / market->rules.block_periods;
        block[period] = period ? block[period - 1] + (current > previous) : 0;
        previous = gb_size_max(previous, current);
    }
    return GB_OK;
}

static gb_status make_rules(const gb_planner *planner, gb_rules *rules, gb_error *error) {
    const gb_market_reader reader = gb_plan_market_reader(planner);
    *rules = gb_market_read_rules(reader);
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
    GB_TRY(number_blocks(planner, calendar, market, error));
    return gb_plan_prices(planner, &market->rules, GB_PRICES_SETTLED, &market->prices, error);
}

gb_status gb_plan_market(const gb_planner *planner, const gb_market **market, gb_error *error) {
    GB_PLAN_ONCE(planner, make_market, market, error);
}

#include "backtest/judge/plants.h"

#include "plan/pool/plants.h"

static gb_plant_row row_of(const gb_backtest_plan *plan, const gb_replay *replay) {
    const gb_backtest_case *own = &plan->cases[replay->case_index];
    const gb_planner *planner = &own->settings.season->planner;
    const size_t plant = planner->study.plant;
    gb_plant_row row = {(double)planner->study.case_index, "",
                        plant ? gb_plan_plant_name(planner, plant - 1) : GB_POOL_NAME, replay->risk_limit,
                        .rated_mw = own->history->rated_mw};
    double sold = 0;
    for (const gb_delivery *period = replay->deliveries; period < replay->deliveries + own->judged_periods;
         period++) {
        sold += period->reserve_mw > 0;
        row.mean_reserve_mw += period->reserve_mw;
        row.unavailability += period->reserve_mw > 0 ? period->unavailability : 0;
        row.revenue += period->revenue;
        row.reserve_gain += period->revenue - period->energy_only_revenue;
    }
    row.mean_reserve_mw /= (double)own->judged_periods;
    row.unavailability = sold > 0 ? row.unavailability / sold : NAN;
    return row;
}

gb_status gb_backtest_add_plants(gb_arena *arena, const gb_backtest_plan *plan, const gb_replay *replays,
                                 size_t shown, size_t count, gb_plant_table *table, gb_error *error) {
    const gb_replay *pool = replays;
    for (const gb_replay *alone = replays + shown; alone < replays + count;) {
        const size_t case_index = plan->cases[alone->case_index].settings.season->planner.study.case_index;
        const gb_season *season = plan->cases[case_index].settings.season;
        const size_t plants = gb_plan_plant_count(&season->planner), limits = season->limit_count;
        while (pool->case_index != case_index || !pool->strategy->follows_limits)
            pool++;
        for (size_t limit = 0; limit < limits; limit++)
            for (size_t plant = 0; plant <= plants; plant++)
                GB_TRY(gb_plant_table_add(
                    arena, table, row_of(plan, (plant < plants ? alone + plant * limits : pool) + limit),
                    error));
        alone += plants * limits;
    }
    return GB_OK;
}

#include "backtest/season/outlook.h"

#include "plan/outlook/outlook.h"
#include "plan/plan.h"
#include "settle/batch.h"

/* Gusts add little to the spread between whole days, so a signal or two for each past day will do. */
gb_status gb_season_outlook(const gb_season *season, const gb_planner *day, gb_revenue_outlook *outlooks,
                            gb_error *error) {
    const gb_solved_bids *solved;
    gb_case planned;
    gb_case_outcome settled;
    GB_TRY(gb_plan_case(day, &planned, error));
    GB_TRY(gb_plan_bids(day, &solved, error));
    planned.bids = solved->bids;
    planned.free_bids = solved->free_bids;
    if (planned.conditions.wind.past_days)
        GB_TRY(gb_outlook_set_signals(day->arena, gb_size_max(season->fill_blocks * GB_BLOCK, 1),
                                      &planned.conditions.wind, error));
    if (!season->frequency)
        planned.conditions.frequency.realisations = season->realisations;
    GB_TRY(gb_case_settle(day->arena, &planned, &settled, error));
    for (size_t limit = 0; limit < season->limit_count; limit++) {
        const gb_outcome *total =
            &settled.outcomes[gb_case_index(&planned, gb_case_period_rows(&planned) - 1, 0, limit)];
        outlooks[limit] = (gb_revenue_outlook){total->actual_total, total->total_p05, total->total_p95};
    }
    return GB_OK;
}

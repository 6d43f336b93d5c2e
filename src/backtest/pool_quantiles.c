#include "backtest/pool_quantiles.h"

#include "base/numbers.h"
#include "plan/pool/past_errors.h"
#include "plan/pool/total.h"

enum { LEVELS = 99 };

/* `mw` is [period][level]. */
static gb_status fill_day(const gb_planner *planner, const gb_history *history, const gb_delivery_day *day,
                          double *mw, gb_error *error) {
    GB_SCRATCH(arena);
    gb_day_planner opened;
    gb_day_lack lack;
    gb_power_quantiles law;
    gb_day_planner_open(&arena, planner, history->zone, day->date, false, &opened);
    GB_TRY(gb_plan_pool_lack(&opened.planner, &lack, error));
    if (lack.key)
        return GB_OK;
    GB_TRY(gb_plan_pool_law(&opened.planner, &law, error));
    for (size_t i = 0; i < day->periods * LEVELS; i++)
        mw[i] = gb_interpolate(law.levels, law.mw + i / LEVELS * law.count, law.count,
                               history->quantile_levels[i % LEVELS]);
    return GB_OK;
}

gb_status gb_history_add_pool_quantiles(const gb_planner *planner, gb_history *history, gb_error *error) {
    double *levels, *mw;
    GB_NEW(planner->arena, levels, LEVELS, error);
    GB_NEW(planner->arena, mw, history->periods * LEVELS, error);
    for (size_t i = 0; i < LEVELS; i++)
        levels[i] = (double)(i + 1) / (LEVELS + 1);
    for (size_t i = 0; i < history->periods * LEVELS; i++)
        mw[i] = NAN;
    history->quantile_levels = levels;
    for (const gb_delivery_day *day = history->days; day < history->days + history->day_count; day++)
        if (gb_history_covers(history, GB_HISTORY_QUANTILE_FORECAST, day))
            GB_TRY(fill_day(planner, history, day, mw + day->first * LEVELS, error));
    history->tracks[GB_HISTORY_QUANTILE_FORECAST] = (gb_track){mw, .width = LEVELS};
    return GB_OK;
}

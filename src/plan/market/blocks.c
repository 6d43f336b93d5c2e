#include "plan/market/blocks.h"

#include "plan/market/periods.h"
#include "plan/market/product.h"

/* Blocks follow the clock, so one is longer or shorter on the day when it changes. */
gb_status gb_plan_number_blocks(const gb_planner *planner, const gb_calendar *calendar, gb_market *market,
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

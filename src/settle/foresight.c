#include "settle/foresight.h"

#include "settle/settlement.h"

/* Both ways share their signals, so a few tell the difference. */
enum { FEWEST_SIGNALS = 4 * GB_BLOCK };

/* A plant curtails only at a negative price, while a battery may heed any. */
static bool misleads(const gb_prices *prices, size_t intervals, bool has_battery) {
    bool differs = false;
    for (size_t i = 0; prices->late_surplus && i < intervals; i++)
        differs |= (prices->late_surplus[i] != prices->surplus[i] ||
                    prices->late_deficit[i] != prices->deficit[i]) &&
                   (has_battery || fmin(prices->late_surplus[i], prices->surplus[i]) < 0);
    return differs;
}

bool gb_foresight_matters(const gb_case *study_case) {
    const gb_timing *timing = &study_case->conditions.timing;
    const bool has_battery = study_case->battery.capacity_mwh > 0;
    if (study_case->rules.acts_late || !(study_case->rules.curtail || has_battery))
        return false;
    for (const gb_prices *of = study_case->prices; of < study_case->prices + timing->periods; of++)
        for (size_t day = 0; day < gb_size_max(of->draws, 1); day++)
            if (misleads(of->draws ? &of->drawn[day] : of, timing->intervals, has_battery))
                return true;
    return false;
}

static gb_status estimate(gb_arena *arena, const gb_case *study_case, size_t set, size_t limit,
                          gb_foresight *found, gb_error *error) {
    const gb_conditions *conditions = &study_case->conditions;
    const size_t periods = conditions->timing.periods, rows = periods * conditions->wind.set_count;
    gb_bid *bids;
    GB_NEW(arena, bids, rows, error);
    for (size_t row = 0; row < rows; row++)
        bids[row] = study_case->bids[row * study_case->limit_count + limit];
    gb_case at_once = *study_case;
    at_once.limit_count = 1;
    at_once.bids = bids;
    gb_case late = at_once;
    late.rules.acts_late = true;
    gb_settlement settlement;
    GB_TRY(gb_settlement_create(arena, (const gb_case *[]){&at_once, &late}, 2, false, &settlement, error));
    const size_t days = gb_size_max(study_case->prices->draws, 1);
    const size_t signals =
        gb_size_min(gb_pieces(FEWEST_SIGNALS, days) * days, conditions->wind.sets[set].signals);
    size_t blocks[GB_MAX_WIND_SETS] = {0}, lanes[GB_MAX_WIND_SETS] = {0};
    for (; blocks[set] * GB_BLOCK < signals; blocks[set]++) {
        lanes[set] = gb_size_min(GB_BLOCK, signals - blocks[set] * GB_BLOCK);
        GB_TRY(gb_settlement_add_block(&settlement, blocks, lanes, error));
    }
    const size_t whole = gb_case_index(&late, gb_case_period_rows(&late) - 1, set, 0);
    double totals[2];
    for (size_t member = 0; member < 2; member++)
        totals[member] =
            gb_exact_sum_value(&settlement.tally.bids[settlement.layout.bid_of[member][whole]].total) /
            (double)signals;
    *found = (gb_foresight){totals[0], totals[0] - totals[1]};
    return GB_OK;
}

gb_status gb_foresight_estimate(const gb_case *study_case, size_t set, size_t limit, gb_foresight *found,
                                gb_error *error) {
    gb_arena arena = {0};
    const gb_status status = estimate(&arena, study_case, set, limit, found, error);
    gb_arena_free(&arena);
    return status;
}

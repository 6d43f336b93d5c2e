#include "settle/pairs/day_sums.h"

#include "settle/pairs/pairs_simd.h"

gb_status gb_day_sums_create(gb_arena *arena, const gb_settlement *settlement, gb_day_sums *sums,
                             gb_error *error) {
    const gb_layout *layout = &settlement->layout;
    const size_t days = layout->bid_count - layout->period_bid_count;
    const size_t periods = layout->conditions->timing.periods;
    *sums = (gb_day_sums){.settlement = settlement};
    GB_NEW(arena, sums->revenue, days * GB_BLOCK * settlement->activation->padded, error);
    GB_NEW(arena, sums->selected, days, error);
    GB_NEW(arena, sums->days, days * periods, error);
    GB_NEW(arena, sums->first_day, layout->period_bid_count + 1, error);
    for (size_t i = 0; i < days * periods; i++)
        sums->first_day[gb_layout_part(layout, layout->period_bid_count + i / periods, i % periods)]++;
    for (size_t bid = 0; bid < layout->period_bid_count; bid++)
        sums->first_day[bid + 1] += sums->first_day[bid];
    for (size_t i = 0; i < days * periods; i++) {
        const size_t day = layout->period_bid_count + i / periods;
        sums->days[--sums->first_day[gb_layout_part(layout, day, i % periods)]] = day;
    }
    return GB_OK;
}

gb_day_sum gb_day_sums_of(const gb_day_sums *sums, size_t day_bid) {
    const gb_settlement *settlement = sums->settlement;
    const gb_window window = gb_settlement_window(settlement, settlement->visits[day_bid].log2_windows);
    const size_t day = day_bid - settlement->layout.period_bid_count;
    return (gb_day_sum){window, gb_pieces(window.count, GB_TILE) * GB_TILE,
                        sums->revenue + day * GB_BLOCK * settlement->activation->padded};
}

int32_t gb_day_sums_widest(const gb_day_sums *sums, size_t first_bid, size_t end_bid) {
    int32_t widest = GB_UNVISITED;
    for (size_t i = sums->first_day[first_bid]; i < sums->first_day[end_bid]; i++)
        widest = gb_fewer_windows(widest, sums->settlement->visits[sums->days[i]].log2_windows);
    return widest;
}

int32_t gb_day_sums_select(gb_day_sums *sums, size_t first_bid, size_t end_bid) {
    sums->selected_count = 0;
    for (size_t i = sums->first_day[first_bid]; i < sums->first_day[end_bid]; i++)
        if (sums->settlement->visits[sums->days[i]].log2_windows != GB_UNVISITED)
            sums->selected[sums->selected_count++] = gb_day_sums_of(sums, sums->days[i]);
    return gb_day_sums_widest(sums, first_bid, end_bid);
}

void gb_day_sums_add(const gb_day_sums *sums, size_t first_lane, size_t end_lane, gb_window window,
                     const float *revenue, size_t stride) {
    for (const gb_day_sum *day = sums->selected; day < sums->selected + sums->selected_count; day++)
        GB_VECTOR(gb_pairs_accumulate, revenue + (day->window.first - window.first), stride,
                  end_lane - first_lane, day->window.count, day->revenue + first_lane * day->stride,
                  day->stride);
}

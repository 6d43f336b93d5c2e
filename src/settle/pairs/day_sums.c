#include "settle/pairs/day_sums.h"

gb_status gb_day_sums_create(gb_arena *arena, const gb_layout *layout, const gb_visit *visits,
                             size_t realisations, gb_day_sums *sums, gb_error *error) {
    const size_t days = layout->bid_count - layout->period_bid_count;
    const size_t periods = layout->conditions->timing.periods;
    *sums = (gb_day_sums){visits, realisations, .first_day_bid = layout->period_bid_count};
    GB_NEW(arena, sums->revenue, days * GB_BLOCK * gb_revenue_stride(realisations), error);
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

gb_window_revenue gb_day_sums_of(const gb_day_sums *sums, size_t day_bid, size_t turn) {
    const size_t day = day_bid - sums->first_day_bid;
    return (gb_window_revenue){gb_window_of(sums->realisations, sums->visits[day_bid].log2_windows, turn),
                               sums->revenue + day * GB_BLOCK * gb_revenue_stride(sums->realisations)};
}

int32_t gb_day_sums_log2_windows(const gb_day_sums *sums, size_t first_bid, size_t end_bid) {
    int32_t least = GB_UNVISITED;
    for (size_t i = sums->first_day[first_bid]; i < sums->first_day[end_bid]; i++)
        least = gb_fewer_windows(least, sums->visits[sums->days[i]].log2_windows);
    return least;
}

void gb_day_sums_add(const gb_day_sums *sums, size_t first_bid, size_t end_bid, gb_window_revenue part,
                     size_t turn, size_t first_lane, size_t end_lane) {
    for (size_t i = sums->first_day[first_bid]; i < sums->first_day[end_bid]; i++) {
        if (sums->visits[sums->days[i]].log2_windows == GB_UNVISITED)
            continue;
        const gb_window_revenue day = gb_day_sums_of(sums, sums->days[i], turn);
        GB_VECTOR(gb_pairs_accumulate, part.revenue + (day.window.first - part.window.first),
                  gb_revenue_stride(part.window.count), first_lane, end_lane, day.window.count, day.revenue);
    }
}

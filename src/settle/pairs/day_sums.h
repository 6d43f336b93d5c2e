/* A day's revenue in each pair of one block, less the signal's mean. It is summed as the periods are visited,
 * since the tails of a day do not follow from those of its periods. */
#ifndef GB_SETTLE_PAIRS_DAY_SUMS_H
#define GB_SETTLE_PAIRS_DAY_SUMS_H

#include "settle/pairs/pairs_simd.h"

typedef struct {
    gb_window window;
    float *revenue; /* [lane][gb_revenue_stride(window.count)] */
} gb_window_revenue;

typedef struct {
    const gb_visit *visits; /* [bid] */
    size_t realisations, first_day_bid;
    float *revenue;
    /* A period's bid is part of the days' bids from days[first_day[bid]] up to days[first_day[bid + 1]]. */
    size_t *days, *first_day;
} gb_day_sums;

gb_status gb_day_sums_create(gb_arena *arena, const gb_layout *layout, const gb_visit *visits,
                             size_t realisations, gb_day_sums *sums, gb_error *error);

gb_window_revenue gb_day_sums_of(const gb_day_sums *sums, size_t day_bid, size_t turn);

/* The least `log2_windows` among the days that these periods' bids are part of, or GB_UNVISITED. */
int32_t gb_day_sums_log2_windows(const gb_day_sums *sums, size_t first_bid, size_t end_bid);

/* Adds some lanes of the bids' common revenue to those days. Its window must contain theirs. */
void gb_day_sums_add(const gb_day_sums *sums, size_t first_bid, size_t end_bid, gb_window_revenue part,
                     size_t turn, size_t first_lane, size_t end_lane);

#endif

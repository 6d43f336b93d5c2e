/* The revenue of each day's bid in each pair of the block at hand, summed as its periods are settled. */
#ifndef GB_SETTLE_PAIRS_DAY_SUMS_H
#define GB_SETTLE_PAIRS_DAY_SUMS_H

#include "settle/settlement.h"

typedef struct {
    gb_window window;
    size_t stride;
    float *revenue; /* [GB_BLOCK][stride] */
} gb_day_sum;

typedef struct {
    const gb_settlement *settlement;
    float *revenue;
    size_t *days, *first_day; /* from `first_day[bid]` on, the days that a period's bid belongs to */
    gb_day_sum *selected;
    size_t selected_count;
} gb_day_sums;

gb_status gb_day_sums_create(gb_arena *arena, const gb_settlement *settlement, gb_day_sums *sums,
                             gb_error *error);

gb_day_sum gb_day_sums_of(const gb_day_sums *sums, size_t day_bid);

/* Both give the log2_windows of the widest window among the days of some periods' bids, or GB_UNVISITED. */
int32_t gb_day_sums_widest(const gb_day_sums *sums, size_t first_bid, size_t end_bid);
int32_t gb_day_sums_select(gb_day_sums *sums, size_t first_bid, size_t end_bid);

/* Adds the lanes' revenues, which lie `stride` apart, to the selected days. The window must hold theirs. */
void gb_day_sums_add(const gb_day_sums *sums, size_t first_lane, size_t end_lane, gb_window window,
                     const float *revenue, size_t stride);

#endif

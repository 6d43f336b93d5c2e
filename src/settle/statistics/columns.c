#include "settle/statistics/columns.h"

#include <string.h>

#include "settle/pairs/activation_simd.h"

enum { MOST_COLUMN_VALUES = 1 << 19 };

gb_column_spread gb_column_spread_of(const double *revenue, size_t realisations, bool in_time) {
    return (gb_column_spread){true, gb_deviation(revenue, realisations),
                              in_time ? gb_series_error(revenue, realisations) : (gb_mean_error){0}};
}

gb_status gb_columns_create(gb_arena *arena, const gb_settlement *settlement, gb_columns *columns,
                            gb_error *error) {
    const size_t padded = settlement->activation->padded;
    columns->settlement = settlement;
    columns->slots = gb_size_min(settlement->layout.threshold_count, gb_pieces(MOST_COLUMN_VALUES, padded));
    GB_NEW(arena, columns->held, columns->slots, error);
    GB_NEW(arena, columns->failed_theta, columns->slots * padded, error);
    GB_NEW(arena, columns->shares, settlement->activation->steps, error);
    GB_NEW(arena, columns->spreads, settlement->layout.bid_count, error);
    return GB_OK;
}

static const float *failed_theta_of(const gb_columns *columns, size_t index) {
    const gb_settlement *settlement = columns->settlement;
    const gb_distinct_bid *bid = &settlement->layout.bids[index];
    const size_t slot = bid->threshold % columns->slots;
    float *failed_theta = columns->failed_theta + slot * settlement->activation->padded;
    if (columns->held[slot] == bid->threshold + 1)
        return failed_theta;
    columns->held[slot] = bid->threshold + 1;
    for (size_t step = 0; step < settlement->activation->steps; step++)
        columns->shares[step] = (float)gb_bid_failing_share(settlement, index, step);
    GB_VECTOR(gb_activation_weigh, &settlement->activation[bid->period], columns->shares, failed_theta);
    return failed_theta;
}

void gb_columns_add(const gb_columns *columns, size_t bid, double sign, double *revenue) {
    const gb_layout *layout = &columns->settlement->layout;
    for (size_t i = 0; i < gb_layout_part_count(layout, bid); i++) {
        const gb_distinct_bid *part = &layout->bids[gb_layout_part(layout, bid, i)];
        const gb_activation *table = &columns->settlement->activation[part->period];
        if (!gb_bid_depends_on_frequency(part))
            continue;
        const float *failed_theta = failed_theta_of(columns, gb_layout_part(layout, bid, i));
        for (size_t f = 0; f < table->realisations; f++)
            revenue[f] +=
                sign * (part->rates.gain * table->centred_sum[f] - part->rates.loss * failed_theta[f]);
    }
}

gb_column_spread gb_columns_spread(const gb_columns *columns, size_t bid, double *scratch) {
    const gb_frequency *frequency = &columns->settlement->layout.conditions->frequency;
    if (!columns->spreads[bid].known) {
        memset(scratch, 0, frequency->realisations * sizeof *scratch);
        gb_columns_add(columns, bid, 1, scratch);
        columns->spreads[bid] = gb_column_spread_of(scratch, frequency->realisations, frequency->in_time);
    }
    return columns->spreads[bid];
}

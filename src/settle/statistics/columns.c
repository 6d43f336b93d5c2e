#include "settle/statistics/columns.h"

#include <string.h>

#include "settle/pairs/activation_simd.h"

enum { MOST_COLUMN_VALUES = 1 << 19 };

gb_column_spread gb_column_spread_of(const double *revenue, size_t realisations, bool in_time) {
    return (gb_column_spread){true, gb_deviation(revenue, realisations),
                              in_time ? gb_series_error(revenue, realisations) : (gb_mean_error){0}};
}

double gb_bid_to_expected(const gb_settlement *settlement, size_t bid) {
    const gb_layout *layout = &settlement->layout;
    double sum = 0;
    for (size_t i = 0; layout->conditions->frequency.exact_means && i < gb_layout_part_count(layout, bid);
         i++) {
        const size_t index = gb_layout_part(layout, bid, i);
        const gb_distinct_bid *part = &layout->bids[index];
        const gb_activation *table = &settlement->activation[part->period];
        for (const gb_activation_side *side = table->sides; side < table->sides + table->side_count; side++)
            for (size_t step = 0; gb_bid_depends_on_frequency(part) && step < table->steps; step++)
                sum += part->accepted_share * (side->expected[step] - side->mean[step]) *
                       (part->rates.gain * side->weight.paid -
                        part->rates.loss * side->weight.lost * gb_bid_failing_share(settlement, index, step));
    }
    return sum;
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
            revenue[f] += sign * part->accepted_share *
                          (part->rates.gain * table->centred_sum[f] - part->rates.loss * failed_theta[f]);
    }
}

static void note_spread(const gb_columns *columns, size_t bid, const double *revenue) {
    const gb_settlement *settlement = columns->settlement;
    columns->spreads[bid] = gb_column_spread_of(revenue, settlement->activation->realisations,
                                                settlement->layout.conditions->frequency.in_time);
}

gb_column_spread gb_columns_spread(const gb_columns *columns, size_t bid, double *scratch) {
    if (!columns->spreads[bid].known) {
        memset(scratch, 0, columns->settlement->activation->realisations * sizeof *scratch);
        gb_columns_add(columns, bid, 1, scratch);
        note_spread(columns, bid, scratch);
    }
    return columns->spreads[bid];
}

gb_status gb_columns_spread_days(gb_arena *arena, const gb_columns *columns, double *scratch,
                                 gb_error *error) {
    const gb_layout *layout = &columns->settlement->layout;
    const size_t realisations = columns->settlement->activation->realisations;
    const size_t days = layout->bid_count - layout->period_bid_count;
    double *revenue; /* [day][realisation] */
    GB_NEW(arena, revenue, days * realisations, error);
    for (size_t period = 0; period < layout->conditions->timing.periods; period++)
        for (size_t day = 0; day < days; day++) {
            const size_t part = gb_layout_part(layout, layout->period_bid_count + day, period);
            gb_columns_add(columns, part, 1, revenue + day * realisations);
            gb_columns_spread(columns, part, scratch);
        }
    for (size_t day = 0; day < days; day++)
        note_spread(columns, layout->period_bid_count + day, revenue + day * realisations);
    return GB_OK;
}

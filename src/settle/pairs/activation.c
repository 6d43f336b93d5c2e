#include "settle/pairs/activation.h"

#include "settle/pairs/activation_simd.h"

static gb_status allocate(gb_arena *arena, gb_activation *table, size_t steps, size_t realisations,
                          gb_error *error) {
    table->steps = steps;
    table->realisations = realisations;
    table->padded = gb_pieces(realisations, GB_TILE) * GB_TILE;
    GB_NEW(arena, table->quanta, table->padded * (steps + 1), error);
    gb_arena_prefault(table->quanta);
    GB_NEW(arena, table->all_quanta, table->padded, error);
    GB_NEW(arena, table->quantum, table->padded + GB_TILE, error);
    GB_NEW(arena, table->centred_sum, table->padded, error);
    GB_NEW(arena, table->biased_sum, table->padded + GB_TILE, error);
    GB_NEW(arena, table->lost_mean, steps, error);
    for (gb_activation_side *side = table->sides; side < table->sides + GB_SIDES; side++) {
        GB_NEW(arena, side->mean, steps, error);
        GB_NEW(arena, side->mean_square, steps, error);
    }
    table->sides->paid = table->sides->lost = 1;
    return GB_OK;
}

static void weigh_sides(gb_activation *table, const gb_prices *prices) {
    table->bias = 1 << 15;
    table->sides[0].paid = prices->activation;
    table->sides[0].lost = prices->activation + prices->activation_penalty;
    table->sides[1].paid = table->sides[1].lost = prices->down_activation;
}

static void turn_sums_into_means(gb_activation *table) {
    for (size_t step = 0; step < table->steps; step++)
        for (const gb_activation_side *side = table->sides; side < table->sides + GB_SIDES; side++) {
            side->mean[step] /= (double)table->realisations;
            side->mean_square[step] /= (double)table->realisations;
            table->mean_sum += side->paid * side->mean[step];
            table->lost_mean[step] += side->lost * side->mean[step];
        }
    double squares = 0;
    double fourths = 0;
    for (size_t realisation = 0; realisation < table->realisations; realisation++) {
        table->centred_sum[realisation] -= (float)table->mean_sum;
        table->biased_sum[realisation] =
            table->centred_sum[realisation] + (float)table->bias * table->quantum[realisation];
        const double square = (double)table->centred_sum[realisation] * table->centred_sum[realisation];
        squares += square;
        fourths += square * square;
    }
    table->sum_std = sqrt(squares / (double)table->realisations);
    table->sum_kurtosis =
        squares * squares > 0 ? (double)table->realisations * fourths / (squares * squares) : 1;
}

gb_status gb_activation_create(gb_arena *arena, const gb_case *study_case, gb_activation **tables,
                               gb_error *error) {
    const gb_frequency *frequency = &study_case->conditions.frequency;
    const gb_timing *timing = &study_case->conditions.timing;
    const bool both_sides = gb_case_pays_both_sides(study_case);
    gb_activation *made;
    double *deviation_hz;
    double *theta;
    GB_NEW(arena, made, timing->periods, error);
    GB_NEW(arena, deviation_hz, timing->periods * timing->steps, error);
    GB_NEW(arena, theta, GB_SIDES * timing->steps, error);
    for (size_t period = 0; period < timing->periods; period++) {
        GB_TRY(allocate(arena, &made[period], timing->steps, frequency->realisations, error));
        if (both_sides)
            weigh_sides(&made[period], &study_case->prices[period]);
    }
    for (size_t realisation = 0; realisation < frequency->realisations; realisation++) {
        gb_frequency_sample(frequency, timing, realisation, deviation_hz);
        for (size_t period = 0; period < timing->periods; period++)
            GB_VECTOR(gb_activation_add, &made[period], &frequency->curve, realisation,
                      deviation_hz + period * timing->steps, theta);
    }
    for (size_t period = 0; period < timing->periods; period++)
        turn_sums_into_means(&made[period]);
    *tables = made;
    return GB_OK;
}

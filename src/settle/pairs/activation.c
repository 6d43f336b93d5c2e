#include "settle/pairs/activation.h"

#include "settle/pairs/activation_simd.h"

static gb_status allocate(gb_arena *arena, gb_activation *table, size_t steps, size_t realisations,
                          const gb_side_weight *weights, gb_error *error) {
    table->steps = steps;
    table->realisations = realisations;
    table->padded = gb_pieces(realisations, GB_TILE) * GB_TILE;
    GB_NEW(arena, table->fixed_theta, table->padded * (steps + 1), error);
    gb_arena_prefault(table->fixed_theta);
    GB_NEW(arena, table->scale, table->padded + GB_TILE, error);
    GB_NEW(arena, table->centred_sum, table->padded, error);
    GB_NEW(arena, table->shifted_sum, table->padded + GB_TILE, error);
    GB_NEW(arena, table->lost_mean, steps, error);
    for (gb_activation_side *side = table->sides; side < table->sides + GB_SIDES; side++) {
        GB_NEW(arena, side->mean, steps, error);
        GB_NEW(arena, side->mean_square, steps, error);
        side->expected = side->mean;
    }
    table->side_count = weights ? GB_SIDES : 1;
    table->zero_point = weights ? 1 << 15 : 0;
    for (size_t side = 0; side < table->side_count; side++)
        table->sides[side].weight = weights ? weights[side] : (gb_side_weight){1, 1};
    return GB_OK;
}

static void turn_sums_into_means(gb_activation *table) {
    for (size_t step = 0; step < table->steps; step++)
        for (const gb_activation_side *side = table->sides; side < table->sides + GB_SIDES; side++) {
            side->mean[step] /= (double)table->realisations;
            side->mean_square[step] /= (double)table->realisations;
            table->mean_sum += side->weight.paid * side->mean[step];
            table->lost_mean[step] += side->weight.lost * side->mean[step];
        }
    double squares = 0;
    double fourths = 0;
    for (size_t realisation = 0; realisation < table->realisations; realisation++) {
        table->centred_sum[realisation] -= (float)table->mean_sum;
        table->shifted_sum[realisation] =
            table->centred_sum[realisation] + (float)table->zero_point * table->scale[realisation];
        const double square = (double)table->centred_sum[realisation] * table->centred_sum[realisation];
        squares += square;
        fourths += square * square;
    }
    table->sum_std = sqrt(squares / (double)table->realisations);
    table->sum_kurtosis =
        squares * squares > 0 ? (double)table->realisations * fourths / (squares * squares) : 1;
}

gb_status gb_activation_create(gb_arena *arena, const gb_timing *timing, const gb_frequency *frequency,
                               const gb_side_weight *weights, gb_activation **tables, gb_error *error) {
    gb_activation *made;
    double *deviation_hz;
    double *theta;
    GB_NEW(arena, made, timing->periods, error);
    GB_NEW(arena, deviation_hz, timing->periods * timing->steps, error);
    GB_NEW(arena, theta, GB_SIDES * timing->steps, error);
    for (size_t period = 0; period < timing->periods; period++)
        GB_TRY(allocate(arena, &made[period], timing->steps, frequency->realisations,
                        weights ? weights + period * GB_SIDES : NULL, error));
    for (size_t realisation = 0; realisation < frequency->realisations; realisation++) {
        gb_frequency_sample(frequency, timing, realisation, deviation_hz);
        for (size_t period = 0; period < timing->periods; period++)
            GB_VECTOR(gb_activation_add, &made[period], &frequency->curve, realisation,
                      deviation_hz + period * timing->steps, theta);
    }
    for (size_t period = 0; period < timing->periods; period++)
        turn_sums_into_means(&made[period]);
    for (size_t period = 0; frequency->exact_means && period < timing->periods; period++)
        for (size_t side = 0; side < made->side_count; side++) {
            GB_NEW(arena, made[period].sides[side].expected, timing->steps, error);
            gb_frequency_expected_theta(frequency, timing, period,
                                        side ? -frequency->curve.fall_sign : frequency->curve.fall_sign,
                                        made[period].sides[side].expected);
        }
    *tables = made;
    return GB_OK;
}

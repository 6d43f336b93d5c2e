#include "settle/activation.h"

#include "settle/activation_simd.h"

static gb_status allocate(gb_arena *arena, gb_activation *table, size_t steps, size_t realisations,
                          gb_error *error) {
    table->steps = steps;
    table->realisations = realisations;
    table->padded = gb_pieces(realisations, GB_TILE) * GB_TILE;
    GB_NEW(arena, table->quanta, table->padded * (steps + 1), error);
    gb_arena_prefault(table->quanta);
    GB_NEW(arena, table->quantum, table->padded, error);
    GB_NEW(arena, table->centred_sum, table->padded, error);
    GB_NEW(arena, table->step_mean, steps, error);
    GB_NEW(arena, table->step_mean_square, steps, error);
    return GB_OK;
}

static void turn_sums_into_means(gb_activation *table) {
    for (size_t step = 0; step < table->steps; step++) {
        table->step_mean[step] /= (double)table->realisations;
        table->step_mean_square[step] /= (double)table->realisations;
        table->mean_sum += table->step_mean[step];
    }
    for (size_t realisation = 0; realisation < table->realisations; realisation++)
        table->centred_sum[realisation] -= (float)table->mean_sum;
}

gb_status gb_activation_create(gb_arena *arena, const gb_frequency *frequency, const gb_timing *timing,
                               gb_activation **tables, gb_error *error) {
    gb_activation *made;
    double *deviation_hz;
    GB_NEW(arena, made, timing->periods, error);
    GB_NEW(arena, deviation_hz, timing->periods * timing->steps, error);
    for (size_t period = 0; period < timing->periods; period++)
        GB_TRY(allocate(arena, &made[period], timing->steps, frequency->realisations, error));
    for (size_t realisation = 0; realisation < frequency->realisations; realisation++) {
        gb_frequency_sample(frequency, timing, realisation, deviation_hz);
        for (size_t period = 0; period < timing->periods; period++) {
            double *period_hz = deviation_hz + period * timing->steps;
            GB_VECTOR(gb_activation_add, &made[period], frequency, realisation, period_hz);
        }
    }
    for (size_t period = 0; period < timing->periods; period++)
        turn_sums_into_means(&made[period]);
    *tables = made;
    return GB_OK;
}

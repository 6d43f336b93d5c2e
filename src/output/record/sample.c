/* Chooses the signals that the report shows. */
#include <math.h>

#include "output/record/record.h"

static size_t period_with_most_reserve(const gb_record_case *of, size_t limit) {
    size_t best = 0;
    for (size_t period = 1; period < of->periods; period++)
        if (gb_record_front(of, GB_COL_RESERVE_BID, period, 0)[limit] >
            gb_record_front(of, GB_COL_RESERVE_BID, best, 0)[limit])
            best = period;
    return best;
}

/* Of a set's first block of signals, the one whose share of failed steps is nearest to the set's mean. */
static size_t typical_lane(const gb_record_case *of, gb_block_place at, size_t limit,
                           const double *block_mw) {
    const double needed_mw =
        gb_record_needed_mw(of, gb_record_front(of, GB_COL_RESERVE_BID, at.period, at.set)[limit]);
    const double typical = gb_record_front(of, GB_COL_UNAVAILABILITY, at.period, at.set)[limit];
    double least = INFINITY;
    size_t best = 0;
    for (size_t lane = 0; lane < GB_BLOCK && (double)lane < of->winds[at.set].signals; lane++) {
        double failed = 0;
        for (size_t step = 0; step < of->steps; step++)
            failed += block_mw[step * GB_BLOCK + lane] < needed_mw;
        const double distance = fabs(failed / (double)of->steps - typical);
        best = distance < least ? lane : best;
        least = fmin(least, distance);
    }
    return best;
}

gb_status gb_record_sample_draw(gb_arena *arena, const gb_record_case *of, const gb_case *study_case,
                                gb_record_sample *sample, gb_error *error) {
    const gb_conditions *conditions = &study_case->conditions;
    const size_t limit = gb_record_focus(of, true);
    const size_t period = period_with_most_reserve(of, limit);
    gb_power_sampler *sampler;
    double *block_mw = NULL;
    double *speed = NULL;
    double *power_mw = NULL;
    double *deviation_hz = NULL;
    GB_NEW(arena, block_mw, of->steps * GB_BLOCK, error);
    GB_NEW(arena, speed, of->sets * of->steps, error);
    GB_NEW(arena, power_mw, of->sets * of->steps, error);
    GB_NEW(arena, deviation_hz, of->periods * of->steps, error);
    GB_TRY(gb_power_sampler_create(arena, &conditions->wind, &conditions->timing, &conditions->curve,
                                   &sampler, error));
    for (gb_block_place at = {.period = period}; at.set < of->sets; at.set++) {
        GB_TRY(gb_power_sampler_draw(sampler, at, NULL, block_mw, error));
        const size_t lane = typical_lane(of, at, limit, block_mw);
        gb_block_copy_lane(gb_power_sampler_speed(sampler), of->steps, lane, speed + at.set * of->steps);
        gb_block_copy_lane(block_mw, of->steps, lane, power_mw + at.set * of->steps);
    }
    for (size_t i = 0; i < of->sets * of->steps && gb_wind_source(&conditions->wind)->speed_unknown; i++)
        speed[i] = NAN;
    gb_frequency_sample(&conditions->frequency, &conditions->timing, 0, deviation_hz);
    *sample = (gb_record_sample){.period = period,
                                 .limit = limit,
                                 .speed = speed,
                                 .power_mw = power_mw,
                                 .deviation_hz = deviation_hz + period * of->steps};
    return GB_OK;
}

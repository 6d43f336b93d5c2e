#include "signal/wind/scores.h"

static bool shares_hour_with_previous(const gb_timing *timing, size_t period) {
    return period && gb_timing_hour_of(timing, period * timing->steps) ==
                         gb_timing_hour_of(timing, (period - 1) * timing->steps);
}

void gb_wind_draw_scores(const gb_wind *wind, const gb_timing *timing, bool hourly, size_t block,
                         double *scores) {
    const double kept = wind->period_correlation;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        gb_random random =
            gb_random_start(wind->seed, wind->stream, GB_DRAW_MEAN_SPEED, block * GB_BLOCK + lane, 0);
        double score = 0;
        for (size_t period = 0; period < timing->periods; period++) {
            if (!hourly || !shares_hour_with_previous(timing, period)) {
                const double fresh = gb_random_normal(&random);
                score = period ? kept * score + sqrt(1 - kept * kept) * fresh : fresh;
            }
            scores[period * GB_BLOCK + lane] = score;
        }
    }
}

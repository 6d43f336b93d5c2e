#include "signal/wind/scores.h"

#include <string.h>

#include "signal/wind/strata.h"

static bool shares_hour_with_previous(const gb_timing *timing, size_t period) {
    return period && gb_timing_hour_of(timing, period * timing->steps) ==
                         gb_timing_hour_of(timing, (period - 1) * timing->steps);
}

static void stratify(gb_strata strata, bool hourly, double *scores) {
    const gb_timing *timing = strata.timing;
    size_t draws = 0;
    for (size_t period = 0; period < timing->periods; period++)
        draws += !hourly || !shares_hour_with_previous(timing, period);
    gb_strata_process(strata, GB_STRATA_MEAN_SPEED, strata.wind->period_correlation, draws, scores);
    for (size_t period = timing->periods - 1; period >= draws; period--) {
        memcpy(scores + period * GB_BLOCK, scores + (draws - 1) * GB_BLOCK, GB_BLOCK * sizeof *scores);
        draws -= !shares_hour_with_previous(timing, period);
    }
}

void gb_wind_draw_scores(const gb_wind *wind, const gb_timing *timing, bool hourly, size_t block,
                         double *scores) {
    if (wind->replicates) {
        stratify((gb_strata){wind, timing, block}, hourly, scores);
        return;
    }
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

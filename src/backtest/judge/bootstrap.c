#include "backtest/judge/bootstrap.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#include "backtest/judge/block_length.h"
#include "base/numbers.h"
#include "base/random.h"

enum { FEWEST_BLOCKS = 4 };

static double resampled_sum(const gb_bootstrap *bootstrap, const double *daily, size_t days,
                            size_t resample) {
    gb_random random = gb_random_start(bootstrap->seed, GB_STREAM_BOOTSTRAP, GB_DRAW_PLAIN, resample, 0);
    double sum = 0;
    for (size_t taken = 0; taken < days;) {
        size_t day = gb_random_below(&random, days);
        for (size_t i = 0; i < bootstrap->block_days && taken < days; i++, taken++) {
            sum += daily[day];
            day = day + 1 < days ? day + 1 : 0;
        }
    }
    return sum;
}

size_t gb_bootstrap_block_days(const gb_bootstrap *bootstrap, const double *daily, size_t days) {
    if (bootstrap->block_days)
        return bootstrap->block_days;
    const size_t longest = days / FEWEST_BLOCKS;
    return (size_t)fmax(fmin(ceil(gb_block_length(daily, days)), (double)longest), GB_USUAL_BLOCK_DAYS);
}

gb_status gb_bootstrap_sum(const gb_bootstrap *bootstrap, const double *daily, size_t days,
                           gb_confidence_interval *interval, gb_error *error) {
    gb_bootstrap chosen = *bootstrap;
    chosen.block_days = gb_bootstrap_block_days(bootstrap, daily, days);
    *interval = (gb_confidence_interval){NAN, NAN};
    if (days < FEWEST_BLOCKS * chosen.block_days)
        return GB_OK;
    gb_arena scratch = {0};
    double *sums = NULL;
    GB_NEW(&scratch, sums, bootstrap->resamples, error);
    for (size_t r = 0; r < bootstrap->resamples; r++)
        sums[r] = resampled_sum(&chosen, daily, days, r);
    gb_sort(sums, bootstrap->resamples);
    /* Plain percentiles are too narrow for few blocks, as a normal interval is beside Student's. */
    const double blocks = (double)days / (double)chosen.block_days;
    const double widening =
        sqrt(blocks / (blocks - 1)) * gsl_cdf_tdist_Pinv(0.975, blocks - 1) / gsl_cdf_ugaussian_Pinv(0.975);
    const double sum = gb_mean(daily, days) * (double)days;
    interval->low = sum + widening * (gb_sorted_quantile(sums, bootstrap->resamples, 0.025) - sum);
    interval->high = sum + widening * (gb_sorted_quantile(sums, bootstrap->resamples, 0.975) - sum);
    gb_arena_free(&scratch);
    return GB_OK;
}

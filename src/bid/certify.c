/* Periods fail or do not, so their test is the exact binomial one. Steps are tested by a bet.
 *
 * A gambler stakes a share of her wealth on each signal failing less than the limit: it grows by the factor
 * 1 + stake x (limit - failed share). Where the true risk breaks the limit the game is against her, so by
 * Markov's inequality she ends with 1 / (1 - confidence) times her start no more often than 1 - confidence.
 * The best stake depends on the unknown variance, so the wealth is split evenly over several. */
#include "bid/certify.h"

#include <math.h>

#include <gsl/gsl_cdf.h>

#include "base/persistence.h"

/* Stakes halve from just under 1 to about 4 / sqrt(draws), which suits the largest variance there can be. */
void gb_risk_test_set(gb_risk_test *test, double limit, double persistence) {
    const double root_draws = sqrt((double)test->signals / persistence);
    double stakes[GB_MOST_STAKES] = {0.99};
    size_t count = 1;
    for (; count < GB_MOST_STAKES && stakes[count - 1] * root_draws > 8; count++)
        stakes[count] = stakes[count - 1] / 2;
    test->limit = limit;
    test->persistence = persistence;
    test->stake_count = count;
    for (size_t failed = 0; failed <= test->steps; failed++)
        for (size_t stake = 0; stake < count; stake++)
            test->log_factors[failed * count + stake] =
                log1p(stakes[stake] * (limit - (double)failed / (double)test->steps));
}

static bool gambler_wins(const gb_risk_test *test, const int64_t *failing) {
    const double log_goal = log((double)test->stake_count / (1 - test->confidence));
    double share_of_goal = 0;
    for (size_t stake = 0; stake < test->stake_count; stake++) {
        double log_wealth = 0;
        for (size_t failed = 0; failed <= test->steps; failed++)
            log_wealth += (double)failing[failed] * test->log_factors[failed * test->stake_count + stake];
        share_of_goal += exp(fmin(log_wealth / test->persistence - log_goal, 0));
    }
    return share_of_goal >= 1;
}

/* Would so few failed periods be unlikely if the true share were the limit? */
static bool few_periods_fail(const gb_risk_test *test, const int64_t *failing) {
    const double clean = (double)failing[0] / test->persistence;
    const double failed = (double)failing[1] / test->persistence;
    return test->limit > 0 && clean > 0 &&
           gsl_cdf_beta_Q(test->limit, failed + 1, clean) <= 1 - test->confidence;
}

bool gb_risk_test_passes(const gb_risk_test *test, const int64_t *failing) {
    return (test->limit_periods ? few_periods_fail : gambler_wins)(test, failing);
}

double gb_risk_test_failed_share(const gb_risk_test *test, const int64_t *failing) {
    int64_t failed_steps = 0;
    for (size_t failed = 1; failed <= test->steps; failed++)
        failed_steps += (int64_t)failed * failing[failed];
    return (double)failed_steps / (double)(test->signals * test->steps);
}

/* It is widened as if half of the allowed error went on this estimate. */
double gb_risk_test_persistence(const gb_risk_test *test, const int64_t *failing,
                                const int64_t *subseries_failed) {
    double sums[GB_SUBSERIES], mean = 0, variance = 0;
    for (size_t i = 0; i < GB_SUBSERIES; i++)
        mean += sums[i] = (double)subseries_failed[i];
    mean /= (double)test->signals;
    for (size_t failed = 0; failed <= test->steps; failed++)
        variance += (double)failing[failed] * ((double)failed - mean) * ((double)failed - mean);
    variance /= (double)test->signals;
    const gb_mean_error of_mean = gb_subseries_error(sums, test->signals, variance);
    const double level = fmax(test->confidence, 0.6);
    const double doubt =
        gsl_cdf_tdist_Pinv((1 + level) / 2, fmax(of_mean.freedom, 1)) / gsl_cdf_ugaussian_Pinv(level);
    return gb_persistence_of(of_mean, test->signals, variance) * doubt * doubt;
}

/* More signals of the same kind are these, each with more weight. */
gb_status gb_risk_test_needed_signals(gb_risk_test *test, const int64_t *failing, double *needed,
                                      gb_error *error) {
    const double draws_worth = test->persistence * (double)test->signals;
    const double risk = gb_risk_test_failed_share(test, failing);
    *needed = 0;
    if (risk >= test->limit || gb_risk_test_passes(test, failing))
        return GB_OK;
    /* Signals too few to pass even unfailed cannot tell the risk either, so they are taken as unfailed. */
    GB_SCRATCH(arena);
    int64_t *unfailed;
    GB_NEW(&arena, unfailed, test->steps + 1, error);
    unfailed[0] = (int64_t)test->signals;
    const int64_t *assumed = gb_risk_test_passes(test, unfailed) ? failing : unfailed;
    size_t refused = test->signals, passed = GB_MOST_CALIBRATION_SIGNALS + 1;
    while (refused + 1 < passed) {
        const size_t tried = gb_size_min(2 * refused, (refused + passed) / 2);
        gb_risk_test_set(test, test->limit, draws_worth / (double)tried);
        *(gb_risk_test_passes(test, assumed) ? &passed : &refused) = tried;
    }
    *needed = passed <= GB_MOST_CALIBRATION_SIGNALS ? (double)passed : risk == 0 ? INFINITY : 0;
    return GB_OK;
}
